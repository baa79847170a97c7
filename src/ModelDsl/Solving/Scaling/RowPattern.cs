using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The derivatives of a program from which the scales of its cost and its constraints follow.</summary>
internal sealed class RowPattern
{
    private RowPattern(NlpStructure structure)
    {
        int cost = new ScaleGroups(structure.Spec).Cost;
        Rows = Array.FindAll(structure.Rows, row => row.Key.ScaleGroup > cost);
        CostRows = Array.ConvertAll(Array.FindAll(structure.Rows, row => row.Key.ScaleGroup == cost), row => row.Index);
        var numbers = new int[structure.Rows.Length];
        for (int number = 0; number < Rows.Length; number++)
            numbers[Rows[number].Index] = number;
        int GroupOf(int row) => row == BlockLayout.Objective ? cost : structure.RowKeys[row].ScaleGroup;

        // The defects of the states take the scales of those, so a shot is needed only for its integrals.
        var layout = structure.Layout;
        Functions = new bool[structure.Functions.Length];
        var isSlope = new bool[layout.Lengths.Jacobian];
        var isCurvature = new bool[layout.Lengths.Hessian];
        foreach (var plan in structure.Plans)
        {
            plan.MarkSlopes(isSlope);
            foreach (var call in plan.Calls)
            {
                if (!Array.Exists(call.Uses, use => GroupOf(plan.Stage.RowOf(use.To)) >= cost))
                    continue;
                Functions[call.Function] = true;
                plan.Mark(call, isSlope, isCurvature);
            }
        }

        List<Entry> slopes = [],
            costSlopes = [],
            curvatures = [],
            ofStates = [];
        foreach (var entry in layout.Jacobian)
        {
            int group = isSlope[entry.Index] ? GroupOf(entry.Row) : -1;
            if (group > cost)
                slopes.Add(entry with { Row = numbers[entry.Row] });
            else if (group == cost)
                costSlopes.Add(entry);
        }

        foreach (var entry in layout.Hessian)
        {
            if (isCurvature[entry.Index])
                curvatures.Add(entry);
            if (entry.Row == entry.Column && !structure.Facts.IsDecision[entry.Row])
                ofStates.Add(entry);
        }

        Slopes = [.. slopes];
        CostSlopes = [.. costSlopes];
        Curvatures = [.. curvatures];
        StateCurvatures = [.. ofStates];
    }

    /// <summary>The rows whose scales follow from their derivatives, apart from the cost's.</summary>
    public RowDraft[] Rows { get; }

    /// <summary>The rows that hold parts of the cost.</summary>
    public int[] CostRows { get; }

    /// <summary>For each of the program's functions, whether one of these rows or the objective reads it.</summary>
    public bool[] Functions { get; }

    /// <summary>The nonzeros of the Jacobian in <see cref="Rows"/>, whose rows count in that list.</summary>
    public Entry[] Slopes { get; }

    public Entry[] CostSlopes { get; }

    /// <summary>The nonzeros that those functions have in the Hessian.</summary>
    public Entry[] Curvatures { get; }

    /// <summary>The Hessian's diagonal, for the variables that are no decisions.</summary>
    public Entry[] StateCurvatures { get; }

    public static RowPattern Of(NlpStructure structure) => structure.Derived(bare => new RowPattern(bare));
}
