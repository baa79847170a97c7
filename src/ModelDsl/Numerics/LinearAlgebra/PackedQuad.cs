using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>A <see cref="Quad{T}"/> of one lane, with the same layout and the same results, held in a single vector.</summary>
internal struct PackedQuad<T> : IColumns<PackedQuad<T>, T>
    where T : unmanaged, ILanes<T>
{
    private Vector256<double> columns;

    public static bool IsUsable => T.Count == 1 && Vector256.IsHardwareAccelerated;

    [MethodImpl(Jit.Inline)]
    public void Add(T factor, in PackedQuad<T> other) =>
        columns = Vector256.MultiplyAddEstimate(Vector256.Create(T.Sum(factor)), other.columns, columns);

    [MethodImpl(Jit.Inline)]
    public void Scale(T factor) => columns *= T.Sum(factor);

    [MethodImpl(Jit.Inline)]
    public void ScaleOnto(T factor, in PackedQuad<T> start) =>
        columns = Vector256.MultiplyAddEstimate(Vector256.Create(T.Sum(factor)), columns, start.columns);
}
