using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// The L D L' factorization of a sparse symmetric matrix in each lane, with pivots in one fixed order. An instance holds the pattern only,
/// so that all groups and workers share it.
/// </summary>
internal abstract unsafe class SymmetricLdl
{
    public abstract int Size { get; }

    /// <summary>The number of values in the factors.</summary>
    public abstract long Length { get; }

    public abstract int ScratchLength { get; }

    /// <summary>Returns the number of negative pivots in each lane, or NaN.</summary>
    /// <param name="values">What the entries index.</param>
    /// <param name="positives">The rows before this one are expected to have positive pivots, and the rest negative ones.</param>
    /// <param name="least">A smaller pivot is replaced by one of this size and of the expected sign.</param>
    /// <param name="factors">The result.</param>
    /// <param name="scratch">Of <see cref="ScratchLength"/> values.</param>
    public abstract T Factor<T>(T* values, int positives, double least, T* factors, T* scratch)
        where T : unmanaged, ILanes<T>;

    /// <summary>Replaces a right side by its solution.</summary>
    public abstract void Solve<T>(T* factors, T* side, T* scratch)
        where T : unmanaged, ILanes<T>;
}
