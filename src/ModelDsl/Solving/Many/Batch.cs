using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Runs many independent solves: on a thread each or, with a cluster, one after another on all ranks.</summary>
/// <param name="Settings">The options. Only a solve on the caller's thread reports its progress.</param>
/// <param name="Cluster">The ranks, if there are any.</param>
internal sealed record Batch(SolveSettings Settings, Cluster? Cluster)
{
    /// <summary>More solutions than this would fill the memory.</summary>
    public const int MaxCount = 100_000;

    public bool IsCancelled => Settings.Cancellation.IsCancellationRequested;

    public SolveResult Solve(ProblemStatement statement, SolveResult? earlier) =>
        Cluster is null
            ? SolveEntry.Solve(Resolver.ForSolve(statement), Settings, earlier)
            : ClusterSolve.Solve(Cluster, statement, Resolver.ForSolve(statement), Settings, earlier);

    /// <summary>Does some jobs. Each gets the batch on which to make its own solves.</summary>
    public TResult[] Map<TResult>(int count, Func<int, Batch, TResult> job)
    {
        var results = new TResult[count];
        int workers = Cluster is null ? Math.Clamp(count, 1, Settings.Threads) : 1;
        var each = this with { Settings = Settings with { Progress = null, Threads = Settings.Threads / workers } };
        if (workers == 1)
            return [.. Enumerable.Range(0, count).Select(index => job(index, each))];
        using var pool = new WorkerPool(workers, count, (_, index) => results[index] = job(index, each));
        pool.Run();
        return results;
    }
}
