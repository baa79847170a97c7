using ModelDsl.Nlp;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Sorts the derivatives of a program by the scale groups that they join.</summary>
internal sealed class CouplingPattern
{
    public CouplingPattern(NlpStructure structure)
    {
        Structure = structure;
        int cost = new ScaleGroups(structure.Spec).Cost;
        int[] ofVariables = [.. structure.Decisions.Select(decision => decision.Key.ScaleGroup)],
            ofRows = [.. structure.Rows.Select(row => row.Key.ScaleGroup)];
        var places = new Dictionary<long, int>();
        Slopes = new(structure.Layout.Lengths.Jacobian);
        foreach (var (row, column, index) in structure.Layout.Jacobian)
        {
            int group = row == BlockLayout.Objective ? cost : ofRows[row],
                slot = ofVariables[column];
            if (slot >= cost)
                continue;
            if (slot == group)
            {
                Growths.Add(index);
                continue;
            }

            long key = (long)group * cost + slot;
            if (!places.TryGetValue(key, out int place))
                places[key] = place = places.Count;
            Slopes.Add((place, index));
        }

        Pairs = [.. places.Keys.Order().Select(key => ((int)(key / cost), (int)(key % cost), places[key]))];
        foreach (var (row, column, index) in structure.Layout.Hessian)
            if (row == column && ofVariables[row] < cost)
                Curvatures.Add((ofVariables[row], index));
    }

    public NlpStructure Structure { get; }

    /// <summary>The group of a row and the slot of a variable that the Jacobian joins, in ascending order, each with a number.</summary>
    public (int Row, int Slot, int Place)[] Pairs { get; }

    /// <summary>The entries of the Jacobian, each with the number of its pair.</summary>
    public List<(int Place, int Index)> Slopes { get; }

    /// <summary>Apart from those, the entries that join a state with itself.</summary>
    public List<int> Growths { get; } = [];

    /// <summary>The entries on the Hessian's diagonal.</summary>
    public List<(int Slot, int Index)> Curvatures { get; } = [];
}
