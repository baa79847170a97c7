using System.Runtime.InteropServices;

namespace ModelDsl.Specification;

/// <summary>What the sources of the delayed variables have done in a running loop: a polynomial for each in each piece of time.</summary>
/// <remarks>Pieces that no delay reaches any more are dropped, so that it stops allocating.</remarks>
/// <param name="history">For each delayed variable, the value before the first piece.</param>
internal sealed class PastSignals(double[] history)
{
    /// <summary>The coefficients of each polynomial, by the powers of the fraction of its piece.</summary>
    public const int Terms = 5;

    // A piece holds its start, its end, for each source the order of the break at its start, and then each source's polynomial.
    private const int Head = 2;

    private readonly int width = Head + (1 + Terms) * history.Length;
    private readonly List<double> numbers = [];

    /// <summary>The number of pieces.</summary>
    public int Count => numbers.Count / width;

    /// <summary>Whether it has numbers of the given count, as those of <see cref="ToArray"/> must be.</summary>
    public bool Fits(int count) => count % width == 0;

    public double StartOf(int piece) => numbers[piece * width];

    public double EndOf(int piece) => numbers[piece * width + 1];

    /// <summary>The lowest derivative of a source that may jump at the start of a piece.</summary>
    public int OrderOf(int piece, int signal) => (int)numbers[piece * width + Head + signal];

    /// <summary>The last piece that starts at or before a time; -1 if there is none.</summary>
    public int PieceAt(double time)
    {
        int low = -1;
        for (int high = Count; high - low > 1; )
        {
            int middle = (low + high) / 2;
            (low, high) = StartOf(middle) <= time ? (middle, high) : (low, middle);
        }

        return low;
    }

    /// <summary>A source's value at a time. Beyond the last piece it stays as it was.</summary>
    public double Value(int signal, double time)
    {
        int piece = PieceAt(time);
        if (piece < 0)
            return history[signal];
        double fraction = Math.Min(1, (time - StartOf(piece)) / (EndOf(piece) - StartOf(piece)));
        var terms = CollectionsMarshal.AsSpan(numbers).Slice(piece * width + Head + history.Length + signal * Terms, Terms);
        return Numerics.Knots.Evaluate(terms, fraction);
    }

    /// <param name="from">The end of the last piece.</param>
    /// <param name="to">The end of the new one.</param>
    /// <param name="orders">See <see cref="OrderOf"/>.</param>
    /// <param name="polynomials">Those of all sources in turn.</param>
    public void Add(double from, double to, ReadOnlySpan<double> orders, ReadOnlySpan<double> polynomials)
    {
        numbers.Add(from);
        numbers.Add(to);
        numbers.AddRange(orders);
        numbers.AddRange(polynomials);
    }

    /// <summary>Drops the pieces from one on.</summary>
    public void Truncate(int count) => numbers.RemoveRange(count * width, numbers.Count - count * width);

    /// <summary>Drops the pieces that ended before a time.</summary>
    public void Forget(double time) => numbers.RemoveRange(0, Math.Max(PieceAt(time), 0) * width);

    public void CopyFrom(PastSignals other) => Load(CollectionsMarshal.AsSpan(other.numbers));

    public void Load(ReadOnlySpan<double> saved)
    {
        numbers.Clear();
        numbers.AddRange(saved);
    }

    public double[] ToArray() => [.. numbers];
}
