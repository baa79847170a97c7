using ModelDsl.Numerics;

namespace ModelDsl.Tests.Clusters;

/// <summary>
/// Ranks that are threads of this process. A collective that some rank misses, or calls with another length, fails the test.
/// </summary>
internal sealed class ThreadCluster : Cluster
{
    private readonly Barrier barrier;
    private readonly Array[] posted;

    private ThreadCluster(int rank, Barrier barrier, Array[] posted)
        : base(rank, posted.Length) => (this.barrier, this.posted) = (barrier, posted);

    /// <summary>Runs a program on every rank, each of which then leaves.</summary>
    public static TResult[] Run<TResult>(int ranks, Func<Cluster, TResult> program)
    {
        using var barrier = new Barrier(ranks);
        var posted = new Array[ranks];
        return Task.WhenAll(
                Enumerable
                    .Range(0, ranks)
                    .Select(rank =>
                        Task.Factory.StartNew(
                            () =>
                            {
                                var cluster = new ThreadCluster(rank, barrier, posted);
                                try
                                {
                                    return program(cluster);
                                }
                                finally
                                {
                                    cluster.Leave();
                                }
                            },
                            TaskCreationOptions.LongRunning
                        )
                    )
            )
            .GetAwaiter()
            .GetResult();
    }

    private protected override void AllReduce(Span<double> values, Reduction reduction)
    {
        var all = Exchange(values.ToArray());
        Assert.Single(all.DistinctBy(theirs => theirs.Length));
        all[0].CopyTo(values);
        foreach (double[] theirs in all[1..])
            reduction.Combine(theirs, values);
    }

    private protected override void AllGather(ReadOnlySpan<byte> own, Span<byte> all, int[] lengths, int[] starts)
    {
        var parts = Exchange(own.ToArray());
        Assert.Equal(lengths, parts.Select(part => part.Length));
        foreach (var (rank, part) in parts.Index())
            part.CopyTo(all[starts[rank]..]);
    }

    private T[][] Exchange<T>(T[] own)
    {
        posted[Rank] = own;
        Meet();
        T[][] all = [.. posted.Cast<T[]>()];
        Meet();
        return all;
    }

    private void Meet() => Assert.True(barrier.SignalAndWait(TimeSpan.FromSeconds(60)), "A rank is missing from a collective.");
}
