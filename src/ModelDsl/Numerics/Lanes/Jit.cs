using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>What lane code asks of the just-in-time compiler.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// Optimized from the first call. The first tier inlines nothing, which makes a call of every lane operation.
    /// Never inlined itself, so that it keeps its own inlining budget. Give it lanes by reference: by value they are
    /// written to the stack in halves and read back whole, which stalls the processor for longer than an exponential takes.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
