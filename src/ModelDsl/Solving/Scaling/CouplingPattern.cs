using ModelDsl.Nlp;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Sorts the derivatives of a program by the scale groups that they join.</summary>
internal sealed class CouplingPattern
{
    private CouplingPattern(NlpStructure structure)
    {
        var layout = structure.Layout;
        Groups = new(structure.Spec);
        Tied = structure.Spec.Model.Projections;
        int cost = Groups.Cost;
        int[] ofVariables = structure.Facts.Quantities;
        var places = new Dictionary<long, int>();
        List<(int, int)> slopes = new(layout.Lengths.Jacobian),
            curvatures = [];
        List<(int, int)> growths = [];
        bool[] isNonzero = structure.Nonzeros().Jacobian;

        // Most stages join the same groups as the one before, entry for entry, and that spares the search.
        var recent = new (long Key, int Place)[layout.Stages.Max(stage => stage.Lengths.Jacobian)];
        Array.Fill(recent, (-1, 0));
        foreach (var stage in layout.Stages)
        {
            var entries = layout.Jacobian.AsSpan(stage.Offsets.Jacobian, stage.Lengths.Jacobian);
            for (int i = 0; i < entries.Length; i++)
            {
                var (row, column, index) = entries[i];
                int group = row == BlockLayout.Objective ? cost : structure.RowKeys[row].ScaleGroup,
                    slot = ofVariables[column];
                if (slot >= cost || !isNonzero[index])
                    continue;
                if (slot == group)
                {
                    growths.Add((slot, index));
                    continue;
                }

                long key = (long)group * cost + slot;
                if (recent[i].Key != key)
                    recent[i] = (key, places.TryAdd(key, places.Count) ? places.Count - 1 : places[key]);
                slopes.Add((recent[i].Place, index));
            }
        }

        foreach (var (row, column, index) in layout.Hessian)
            if (row == column && ofVariables[row] < cost)
                curvatures.Add((ofVariables[row], index));

        long[] keys = [.. places.Keys];
        Array.Sort(keys);
        Pairs = Array.ConvertAll(keys, key => ((int)(key / cost), (int)(key % cost), places[key]));
        Slopes = [.. slopes];
        Growths = [.. growths];
        PolynomialSlope = structure.Collocation?.Slopes.Max(slopes => slopes.Max(Math.Abs));
        Curvatures = [.. curvatures];
        Constraints = Array.FindAll(structure.Rows, row => row.Key.ScaleGroup > cost && row.Defines is null);
        Slots = [.. ofVariables.Where(group => group < cost).Distinct().Order()];
    }

    public ScaleGroups Groups { get; }

    /// <inheritdoc cref="CompilerServices.ModelDescriptor.Projections"/>
    public IReadOnlyDictionary<int, int> Tied { get; }

    /// <summary>The input slots that have variables, ascending.</summary>
    public int[] Slots { get; }

    /// <summary>The group of a row and the slot of a variable that the Jacobian joins, in ascending order, each with a number.</summary>
    public (int Row, int Slot, int Place)[] Pairs { get; }

    /// <summary>The nonzeros of the Jacobian, each with the number of its pair.</summary>
    public (int Place, int Index)[] Slopes { get; }

    /// <summary>Apart from those, the entries that join a state with itself.</summary>
    public (int Slot, int Index)[] Growths { get; }

    /// <summary>The largest of those that an element of collocation has where the model has none. Null for shooting.</summary>
    public double? PolynomialSlope { get; }

    /// <summary>The entries on the Hessian's diagonal.</summary>
    public (int Slot, int Index)[] Curvatures { get; }

    /// <summary>The rows that are neither defects nor parts of the cost.</summary>
    public RowDraft[] Constraints { get; }

    public static CouplingPattern Of(NlpStructure structure) => structure.Derived(bare => new CouplingPattern(bare));
}
