using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// Solves a row of neighbouring problems. It is cut into runs, whose middles are solved first, as a row of their own. The rest of each run
/// then fills one group of lanes, and starts from its middle's optimum.
/// </summary>
internal static class ProblemSeries
{
    /// <summary>It is the same on all processors, so that each problem has the same start.</summary>
    private const int Run = 9;

    /// <param name="statements">They differ in one number, and come in its order.</param>
    /// <param name="earlier">A start for the first solve.</param>
    /// <param name="batch">Runs the solves.</param>
    public static SolveResult[] Solve(IReadOnlyList<ProblemStatement> statements, SolveResult? earlier, Batch batch)
    {
        if (statements.Count <= 1)
            return [.. statements.Select(statement => batch.Solve(statement, earlier))];
        ProblemStatement[][] runs = [.. statements.Chunk(Run)];
        var middles = Solve(Array.ConvertAll(runs, run => run[run.Length / 2]), earlier, batch);
        return [.. batch.Map(runs.Length, (index, each) => Complete(runs[index], middles[index], earlier, each)).SelectMany(run => run)];
    }

    private static List<SolveResult> Complete(ProblemStatement[] run, SolveResult middle, SolveResult? earlier, Batch batch)
    {
        ProblemStatement[] others = [.. run.Where((_, index) => index != run.Length / 2)];
        var start = middle.Status == SolveStatus.Optimal ? middle : earlier;
        var ends = LaneGroup.Continue(others, middle, batch);
        List<SolveResult> results =
        [
            .. batch.Map(others.Length, (index, each) =>
                ends?[index].Finish(others[index], each, start) ?? each.Solve(others[index], start)
            ),
        ];
        results.Insert(run.Length / 2, middle);
        return results;
    }
}
