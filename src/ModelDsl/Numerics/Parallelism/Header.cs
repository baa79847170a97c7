using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>How the values of two ranks become one.</summary>
internal enum Reduction
{
    Sum,

    /// <summary>NaN sticks, which MPI's own maximum does not promise.</summary>
    Maximum,

    /// <summary>The maximum before <see cref="Numerics.Header.FirstSum"/>, and the sum from there on.</summary>
    Header,
}

/// <summary>The places in the doubles with which every collective of a <see cref="Cluster"/> begins.</summary>
internal static class Header
{
    /// <summary>Positive if some rank has a report.</summary>
    public const int Alarm = 0;
    public const int Cancelled = 1;

    /// <summary>A number for the sizes that a rank asks for. With its negative, the maxima tell whether all ask alike.</summary>
    public const int Shape = 2;
    public const int MinusShape = 3;
    public const int FirstMaximum = 4;
    public const int Maxima = 12;
    public const int FirstSum = FirstMaximum + Maxima;
    public const int Sums = 48;
    public const int Length = FirstSum + Sums;

    [MethodImpl(Jit.Hot)]
    public static void Combine(this Reduction reduction, ReadOnlySpan<double> source, Span<double> target)
    {
        for (int i = 0; i < target.Length; i++)
            target[i] =
                reduction == Reduction.Maximum || (reduction == Reduction.Header && i % Length < FirstSum)
                    ? Math.Max(target[i], source[i])
                    : target[i] + source[i];
    }
}
