using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Work that can be done on lanes of any width.</summary>
internal interface ILaneWork<out TResult>
{
    TResult Run<T>()
        where T : unmanaged, ILanes<T>;
}

/// <summary>Chooses the width of the lanes at run time.</summary>
internal static class LaneWidth
{
    private const int MaxPairedOperationsWithAvx512 = 600;
    private const int MaxPairedOperationsWithAvx2 = 48;
    private const int MinGroupsPerCore = 2;

    /// <summary>The most lanes that the processor handles at once.</summary>
    public static int Widest =>
        Vector512.IsHardwareAccelerated ? 8
        : Vector256.IsHardwareAccelerated ? 4
        : Vector128.IsHardwareAccelerated ? 2
        : 1;

    /// <summary>The narrowest lanes that hold all scenarios, or else the widest.</summary>
    public static int For(int scenarios) => Math.Min(Widest, (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)scenarios));

    /// <summary>
    /// As <see cref="For(int)"/>, but two vectors at a time where the code is short and every core still gets two groups.
    /// Longer code gains nothing, since it runs out of registers and of cache; with AVX2's 16 registers that happens early.
    /// </summary>
    public static int For(int scenarios, int operations)
    {
        int maxOperations = Widest switch
        {
            8 => MaxPairedOperationsWithAvx512,
            4 => MaxPairedOperationsWithAvx2,
            _ => -1,
        };
        int paired = 2 * Widest;
        bool fillsCores = scenarios >= MinGroupsPerCore * paired * Environment.ProcessorCount;
        return fillsCores && operations <= maxOperations ? paired : For(scenarios);
    }

    public static TResult RunOn<TResult>(this ILaneWork<TResult> work, int width) =>
        width switch
        {
            1 => work.Run<Lanes1>(),
            2 => work.Run<Lanes2>(),
            4 => work.Run<Lanes4>(),
            8 => Vector512.IsHardwareAccelerated ? work.Run<Lanes8>() : work.Run<Lanes4Twice>(),
            16 => work.Run<Lanes8Twice>(),
            _ => throw new ArgumentOutOfRangeException(nameof(width)),
        };
}
