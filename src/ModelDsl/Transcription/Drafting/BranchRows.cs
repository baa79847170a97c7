using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Writes the <see cref="BranchBounds"/> that differ by scenario as rows, since a variable has the same bounds in all.</summary>
internal static class BranchRows
{
    /// <summary>A scenario's two bounds may be equal. This much room on each side leaves an interior between them.</summary>
    private const double Room = 1e-6;

    public static void Add(BranchBounds branch, Timeline timeline, DecisionTable table, StageDraft[] stages)
    {
        foreach (int slot in branch.Slots)
        {
            foreach (int move in Enumerable.Range(0, branch.Moves(slot)).Where(move => branch.Differs(slot, move)))
            {
                double time = timeline.MoveTimes[move];
                int node = timeline.IndexOf(time);
                var value = table.Argument(slot, node)!;
                void AddRow(int side, Affine margin) =>
                    stages[node]
                        .Add(new(new(KeyKind.Constraint, slot, time, side), new(-Room, double.PositiveInfinity)))
                        .Linear.Add(margin);

                AddRow(-1, value - Decision.Given((problem, scenario) => problem.Branch!.At(slot, move, scenario).Lower));
                AddRow(1, Decision.Given((problem, scenario) => problem.Branch!.At(slot, move, scenario).Upper) - value);
            }
        }
    }
}
