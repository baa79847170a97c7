using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Solves a row of neighbouring problems: the middle one from the guess, and all others from its optimum.</summary>
internal static class ProblemSeries
{
    /// <param name="statements">They differ in one number, and come in its order.</param>
    /// <param name="earlier">A start for the middle one.</param>
    /// <param name="batch">Runs the solves.</param>
    public static SolveResult[] Solve(IReadOnlyList<ProblemStatement> statements, SolveResult? earlier, Batch batch)
    {
        if (statements.Count == 0)
            return [];

        // If the middle has no optimum, one of the ends often has.
        var results = new SolveResult?[statements.Count];
        SolveResult? leader = null;
        foreach (int index in (int[])[statements.Count / 2, 0, statements.Count - 1])
            if (leader is null && (results[index] ??= batch.Solve(statements[index], earlier)) is { Status: SolveStatus.Optimal } optimum)
                leader = optimum;

        int[] others = [.. Enumerable.Range(0, results.Length).Where(index => results[index] is null)];
        var ends = leader is null
            ? null
            : LaneGroup.Solve(Array.ConvertAll(others, index => statements[index]), leader, isWarm: true, batch);
        var solved = batch.Map(others.Length, (rank, each) =>
            ends?[rank].Finish(statements[others[rank]], each) ?? each.Solve(statements[others[rank]], leader ?? earlier)
        );
        foreach (var (index, result) in others.Zip(solved))
            results[index] = result;
        return results!;
    }
}
