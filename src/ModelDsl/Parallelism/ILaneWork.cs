using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;

namespace ModelDsl.Parallelism;

/// <summary>Work that can be done on lanes of any width.</summary>
internal interface ILaneWork<out TResult>
{
    TResult Run<T>() where T : unmanaged, ILanes<T>;
}

/// <summary>Chooses the width of the lanes at run time.</summary>
internal static class LaneWidth
{
    /// <summary>The most lanes that the processor handles at once.</summary>
    public static int Widest => Vector512.IsHardwareAccelerated ? 8 : Vector256.IsHardwareAccelerated ? 4 : Vector128.IsHardwareAccelerated ? 2 : 1;

    /// <summary>The narrowest lanes that hold all scenarios, or else the widest.</summary>
    public static int For(int scenarios) => Math.Min(Widest, (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)scenarios));

    /// <summary>
    /// As <see cref="For(int)"/>, but two 256-bit vectors at a time where the scenarios are many and the code is short.
    /// Longer code would lose more than it gains, since the compiler stops inlining in it.
    /// </summary>
    public static int For(int scenarios, int operations) => Widest == 4 && scenarios >= 256 && operations <= 48 ? 8 : For(scenarios);

    public static TResult RunOn<TResult>(this ILaneWork<TResult> work, int width) => width switch
    {
        1 => work.Run<Lanes1>(),
        2 => work.Run<Lanes2>(),
        4 => work.Run<Lanes4>(),
        8 => Vector512.IsHardwareAccelerated ? work.Run<Lanes8>() : work.Run<Lanes4Twice>(),
        _ => throw new ArgumentOutOfRangeException(nameof(width)),
    };
}
