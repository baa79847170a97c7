namespace ModelDsl.Numerics;

/// <summary>
/// The consecutive scenarios that one rank holds. A rank that is left without any holds a copy of the last, which counts for nothing.
/// </summary>
/// <param name="Cluster">The ranks.</param>
/// <param name="Total">The number of scenarios on all of them.</param>
internal sealed record Slice(Cluster Cluster, int Total)
{
    /// <summary>Rows are gathered in batches of about this many numbers, so that they are never held twice.</summary>
    private const int Batch = 1 << 18;

    public bool IsCopy => Cluster.Rank >= Total;

    public int First => Math.Min(Start(Cluster.Rank), Total - 1);

    public int Count => Math.Max(Owned(Cluster.Rank), 1);

    public Range Range => First..(First + Count);

    public bool Owns(int scenario) => !IsCopy && scenario >= First && scenario < First + Count;

    /// <summary>The rows of all scenarios, from those of each rank's own. All have one length.</summary>
    public double[][] Gather(double[][] rows)
    {
        var all = new double[Total][];
        int width = rows[0].Length,
            step = Math.Clamp(Batch / Cluster.Size / Math.Max(width, 1), 1, Owned(0));
        var own = new double[step * width];
        for (int done = 0; done < Owned(0); done += step)
        {
            int Sent(int rank) => Math.Clamp(Owned(rank) - done, 0, step);
            for (int i = 0; i < Sent(Cluster.Rank); i++)
                rows[done + i].CopyTo(own, i * width);
            double[] batch = Cluster.Gather<double>(own.AsSpan(0, Sent(Cluster.Rank) * width));
            for (int rank = 0, at = 0; rank < Cluster.Size; rank++)
            for (int i = 0; i < Sent(rank); i++, at += width)
                all[Start(rank) + done + i] = rank == Cluster.Rank ? rows[done + i] : batch[at..(at + width)];
        }

        return all;
    }

    private int Start(int rank) => rank * (Total / Cluster.Size) + Math.Min(rank, Total % Cluster.Size);

    private int Owned(int rank) => Start(rank + 1) - Start(rank);
}
