using System.Runtime.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The steps across a segment, as the ascending fractions at which they end. All scenarios share it.</summary>
internal sealed class Mesh(double[] ends)
{
    public static Mesh Whole { get; } = new([1]);

    public double[] Ends => ends;

    public int Steps => ends.Length;

    /// <summary>Whether error control chose the steps. They may then be accurate at the end of the segment only.</summary>
    public bool IsControlled { get; private init; }

    public static Mesh Even(int steps) => new([.. Enumerable.Range(1, steps).Select(step => (double)step / steps)]);

    [MethodImpl(Jit.Inline)]
    public double Start(int step) => step == 0 ? 0 : ends[step - 1];

    public bool HasStepsOf(Mesh other) => ends.AsSpan().SequenceEqual(other.Ends);

    /// <summary>The mesh with the breaks of both; this one itself if the other adds none.</summary>
    public Mesh Union(ReadOnlySpan<double> other)
    {
        foreach (double end in other)
            if (ends.AsSpan().BinarySearch(end) < 0)
                return new([.. ends.Union(other.ToArray()).Order()]) { IsControlled = true };
        return this;
    }

    public Mesh Halved() => Union([.. ends.Select((end, step) => (Start(step) + end) / 2)]);

    /// <summary>The steps up to a fraction, where the last is cut short.</summary>
    public Mesh Until(double fraction) => new([.. ends.Where(end => end < fraction), fraction]);
}
