using System.Runtime.InteropServices;
using ModelDsl.Numerics;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>What the sources of the delayed variables have done in a running loop: a polynomial for each in each piece of time.</summary>
/// <remarks>
/// Its times count from the present, so they are negative, and no change of the loop's clock touches them. Pieces that no delay can reach
/// are dropped, so that it stops allocating.
/// </remarks>
internal sealed class PastSignals
{
    /// <summary>The coefficients of each polynomial, by the powers of the fraction of its piece.</summary>
    public const int Terms = 5;

    /// <summary>The start of the first piece, which holds the history from before the loop.</summary>
    private const double Ever = -1e300;

    /// <summary>A piece holds its start, its end, and then each source's polynomial.</summary>
    private const int Head = 2;

    private readonly int width;
    private readonly List<double> numbers = [Ever, 0];

    private PastSignals(ProblemParts problem)
    {
        width = Head + Terms * problem.Layout.Delayed.Count;
        foreach (int slot in problem.Layout.Delayed)
            numbers.AddRange([problem.Scenarios.Value(0, slot), .. new double[Terms - 1]]);
    }

    private PastSignals(PastSignals other) => (width, numbers) = (other.width, [.. other.numbers]);

    /// <summary>The number of pieces.</summary>
    public int Count => numbers.Count / width;

    /// <summary>The history before a problem's start. Null if its model has no delays.</summary>
    public static PastSignals? Of(ProblemParts problem) => problem.Model.Delays.Length == 0 ? null : new(problem);

    public double StartOf(int piece) => numbers[piece * width];

    public double EndOf(int piece) => numbers[piece * width + 1];

    /// <summary>The last piece that starts at or before a time, or else the first.</summary>
    public int PieceAt(double time)
    {
        int low = 0;
        for (int high = Count; high - low > 1; )
        {
            int middle = (low + high) / 2;
            (low, high) = StartOf(middle) <= time ? (middle, high) : (low, middle);
        }

        return low;
    }

    public Span<double> Polynomial(int piece, int signal) =>
        CollectionsMarshal.AsSpan(numbers).Slice(piece * width + Head + signal * Terms, Terms);

    /// <summary>A source's value at a time. Beyond the last piece it stays as it was.</summary>
    public double Value(int signal, double time)
    {
        int piece = PieceAt(time);
        return Knots.Evaluate(Polynomial(piece, signal), FractionIn(piece, time));
    }

    /// <summary>Its derivative by the time.</summary>
    public double Slope(int signal, double time)
    {
        int piece = PieceAt(time);
        return Knots.Slope(Polynomial(piece, signal), FractionIn(piece, time)) / (EndOf(piece) - StartOf(piece));
    }

    /// <summary>The times at which some source has jumped by more than a share of its size.</summary>
    public IEnumerable<double> Jumps(double share)
    {
        bool Differ(double before, double after) => Math.Abs(after - before) > share * (Math.Abs(before) + Math.Abs(after));
        bool JumpsAt(int piece, int signal) => Differ(Knots.Evaluate(Polynomial(piece - 1, signal), 1), Polynomial(piece, signal)[0]);
        return Enumerable
            .Range(1, Count - 1)
            .Where(piece => Enumerable.Range(0, (width - Head) / Terms).Any(signal => JumpsAt(piece, signal)))
            .Select(StartOf);
    }

    /// <summary>Adds a piece after the last, in which all sources stay as they were.</summary>
    public void Extend(double end)
    {
        int last = Count - 1;
        numbers.Add(EndOf(last));
        numbers.Add(end);
        for (int term = 0; term < width - Head; term++)
            numbers.Add(term % Terms == 0 ? Knots.Evaluate(Polynomial(last, term / Terms), 1) : 0);
    }

    public void RemoveLast() => numbers.RemoveRange(numbers.Count - width, width);

    /// <summary>Makes the end of the last piece the present, and drops the pieces that ended more than some time before it.</summary>
    public void MoveOn(double kept)
    {
        double now = EndOf(Count - 1);
        for (int first = 0; first < numbers.Count; first += width)
        {
            numbers[first] -= now;
            numbers[first + 1] -= now;
        }

        numbers.RemoveRange(0, PieceAt(-kept) * width);
    }

    /// <summary>Throws if a delay reaches back to what has been dropped.</summary>
    public void RequireReach(string delay, double length)
    {
        if (-length < StartOf(0))
            throw new ProblemException(
                Invariant($"{delay} has grown to {length}, but the loop has kept only the last {-StartOf(0):G4} of its history. ")
                    + $"Give {delay} a Max, and that much is kept."
            );
    }

    public PastSignals Copy() => new(this);

    public void CopyTo(PastSignals other) => other.Load(CollectionsMarshal.AsSpan(numbers));

    public double[] Save() => [.. numbers];

    /// <exception cref="InvalidDataException">The numbers are no history of as many sources.</exception>
    public void Recall(double[]? saved)
    {
        if (saved is not { Length: > 0 } || saved.Length % width != 0)
            throw new InvalidDataException("its history does not suit the model's delayed variables.");
        Load(saved);
    }

    private void Load(ReadOnlySpan<double> source)
    {
        numbers.Clear();
        numbers.AddRange(source);
    }

    private double FractionIn(int piece, double time) => Math.Clamp((time - StartOf(piece)) / (EndOf(piece) - StartOf(piece)), 0, 1);
}
