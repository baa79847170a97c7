using System.Runtime.InteropServices;
using ModelDsl.Numerics;

namespace ModelDsl;

/// <summary>
/// Processes, the ranks, that solve one problem together, each for its share of the scenarios. The package ModelDsl.Mpi has one.
/// </summary>
public abstract class Cluster
{
    private const int LongestReport = 4000;

    private readonly double[] header = new double[Header.Length];
    private (CancellationToken Own, CancellationTokenSource? Agreed) cancellation;
    private int isBusy;
    private bool hasLeft;

    private protected Cluster(int rank, int size)
    {
        Rank = rank;
        Size = size;
    }

    /// <summary>This process's number, from 0.</summary>
    public int Rank { get; }

    /// <summary>The number of ranks.</summary>
    public int Size { get; }

    /// <summary>The collective calls so far, and the bytes of their results.</summary>
    internal (long Calls, long Bytes) Traffic { get; private set; }

    /// <summary>Begins a solve. Once any rank's own token is cancelled, all cancel their agreed one in the same collective.</summary>
    internal void Enter(CancellationTokenSource? agreed, CancellationToken own)
    {
        ObjectDisposedException.ThrowIf(hasLeft, this);
        if (Interlocked.Exchange(ref isBusy, 1) == 1)
            throw new InvalidOperationException("The cluster is in the middle of a solve, and serves one at a time.");
        cancellation = (own, agreed);
    }

    internal void Exit()
    {
        cancellation = default;
        Volatile.Write(ref isBusy, 0);
    }

    /// <summary>Replaces each rank's sums and maxima by those of all. NaN sticks. What fits into the header takes one call.</summary>
    /// <exception cref="RankAlarm">A rank cannot go on. This holds for every collective.</exception>
    internal void Reduce(Span<double> sums, Span<double> maxima)
    {
        int fewSums = Math.Min(sums.Length, Header.Sums),
            fewMaxima = Math.Min(maxima.Length, Header.Maxima);
        Begin(sums.Length + Math.ScaleB(maxima.Length, 31), sums[..fewSums], maxima[..fewMaxima]);
        if (sums.Length > fewSums)
            Counted(sums[fewSums..], Reduction.Sum);
        if (maxima.Length > fewMaxima)
            Counted(maxima[fewMaxima..], Reduction.Maximum);
    }

    /// <summary>Replaces each rank's values by those of rank 0, which has the first scenario.</summary>
    internal void Follow(Span<double> values)
    {
        if (Rank > 0)
            values.Clear();
        Reduce(values, []);
    }

    /// <summary>The items of all ranks, in the order of the ranks.</summary>
    internal T[] Gather<T>(ReadOnlySpan<T> items)
        where T : unmanaged => Gather(items, isChecked: true).All;

    /// <summary>The text of the lowest rank that has one.</summary>
    internal string? First(string? text)
    {
        Span<double> lowest = [text is null ? -Size : -Rank];
        Reduce([], lowest);
        return lowest[0] == -Size ? null : new(Gather<char>(lowest[0] == -Rank ? text : ""));
    }

    /// <summary>Joins whichever collective the others begin next, and makes it throw. Returns the reports that they get.</summary>
    internal RankReport[] Alarm(Trouble trouble, string text)
    {
        header[Header.Alarm] = 1;
        Counted(header, Reduction.Header);
        return Reports((char)trouble + text[..Math.Min(text.Length, LongestReport)]);
    }

    /// <summary>Refuses the others' solves until they leave too. Returns false if this rank has left before.</summary>
    private protected bool Leave()
    {
        if (hasLeft)
            return false;
        Enter(null, default);
        while (Alarm(Trouble.Left, "").Count(report => report.Trouble == Trouble.Left) < Size)
            continue;
        return hasLeft = true;
    }

    /// <summary>Combines the values of all ranks in place. Every rank must get the same bits.</summary>
    private protected abstract void AllReduce(Span<double> values, Reduction reduction);

    /// <summary>Joins the bytes of all ranks, whose lengths and starts in the whole are given.</summary>
    private protected abstract void AllGather(ReadOnlySpan<byte> own, Span<byte> all, int[] lengths, int[] starts);

    /// <summary>Every collective begins with this call of one size, so a rank can join it without knowing where the others are.</summary>
    private void Begin(double shape, Span<double> sums, Span<double> maxima)
    {
        Array.Clear(header);
        (header[Header.Cancelled], header[Header.Shape], header[Header.MinusShape]) = (
            cancellation.Own.IsCancellationRequested ? 1 : 0,
            shape,
            -shape
        );
        sums.CopyTo(header.AsSpan(Header.FirstSum));
        maxima.CopyTo(header.AsSpan(Header.FirstMaximum));
        Counted(header, Reduction.Header);
        if (header[Header.Alarm] > 0)
            throw new RankAlarm(Reports(""));
        if (header[Header.Shape] != -header[Header.MinusShape])
            throw new RankAlarm([]);
        if (header[Header.Cancelled] > 0)
            cancellation.Agreed?.Cancel();
        header.AsSpan(Header.FirstSum, sums.Length).CopyTo(sums);
        header.AsSpan(Header.FirstMaximum, maxima.Length).CopyTo(maxima);
    }

    private RankReport[] Reports(string own)
    {
        var (all, counts) = Gather<char>(own, isChecked: false);
        List<RankReport> reports = [];
        for (int rank = 0, start = 0; rank < Size; start += counts[rank++])
            if (counts[rank] > 0)
                reports.Add(new(rank, (Trouble)all[start], new(all, start + 1, counts[rank] - 1)));
        return [.. reports];
    }

    private unsafe (T[] All, int[] Counts) Gather<T>(ReadOnlySpan<T> items, bool isChecked)
        where T : unmanaged
    {
        var tally = new double[Size];
        tally[Rank] = items.Length;
        if (isChecked)
            Reduce(tally, []);
        else
            Counted(tally, Reduction.Sum);
        int[] counts = [.. tally.Select(count => (int)count)],
            lengths = [.. counts.Select(count => checked(count * sizeof(T)))],
            starts = new int[Size];
        for (int rank = 1; rank < Size; rank++)
            starts[rank] = checked(starts[rank - 1] + lengths[rank - 1]);
        var all = new T[counts.Sum()];
        if (all.Length == 0)
            return (all, counts);

        // A rank that had no memory for the result joins here.
        var bytes = MemoryMarshal.AsBytes(all.AsSpan());
        if (isChecked)
            Begin(-bytes.Length, [], []);
        AllGather(MemoryMarshal.AsBytes(items), bytes, lengths, starts);
        Traffic = (Traffic.Calls + 1, Traffic.Bytes + bytes.Length);
        return (all, counts);
    }

    private void Counted(Span<double> values, Reduction reduction)
    {
        AllReduce(values, reduction);
        Traffic = (Traffic.Calls + 1, Traffic.Bytes + (long)values.Length * sizeof(double));
    }
}
