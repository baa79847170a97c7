using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Factors with a diagonal D, which suits a quasi-definite matrix. They are 1 / D, then L.</summary>
/// <param name="size">The number of rows.</param>
/// <param name="entries">One triangle, or a mix of both. Entries that stand twice are summed.</param>
internal sealed unsafe class SparseLdl(int size, Entry[] entries) : SymmetricLdl
{
    private readonly LdlPattern pattern = new(size, entries);

    public override int Size => pattern.Order.Length;

    public override long Length => Size + pattern.Below.Length;

    public override int ScratchLength => Size;

    [MethodImpl(Jit.Hot)]
    public override T Factor<T>(T* values, int positives, double least, T* factors, T* scratch)
    {
        var (order, starts, below) = (pattern.Order, pattern.Starts, pattern.Below);
        T* lower = factors + Size;
        T negatives = default,
            one = T.Broadcast(1);
        Vectors.Clear(scratch, Size);
        for (int k = 0; k < Size; k++)
        {
            foreach (var (column, index) in pattern.Sources[k])
                scratch[column] += values[index];
            T pivot = scratch[k];
            foreach (var (j, place) in pattern.Rows[k])
            {
                T entry = -scratch[j];
                for (int p = starts[j]; p < place; p++)
                    scratch[below[p]] = T.MultiplyAdd(lower[p], entry, scratch[below[p]]);
                lower[place] = -entry * factors[j];
                scratch[j] = default;
                pivot = T.MultiplyAdd(lower[place], entry, pivot);
            }

            pivot = T.Choose(T.LessThan(T.Abs(pivot), T.Broadcast(least)), T.Broadcast(order[k] < positives ? least : -least), pivot);
            factors[k] = one / pivot;
            scratch[k] = default;
            negatives += (one & T.LessThan(pivot, default)) + (pivot - pivot);
        }

        return negatives;
    }

    [MethodImpl(Jit.Hot)]
    public override void Solve<T>(T* factors, T* side, T* scratch)
    {
        var (order, starts, below) = (pattern.Order, pattern.Starts, pattern.Below);
        T* lower = factors + Size;
        for (int k = 0; k < order.Length; k++)
            scratch[k] = side[order[k]];
        for (int j = 0; j < order.Length; j++)
        {
            T known = -scratch[j];
            for (int p = starts[j], end = starts[j + 1]; p < end; p++)
                scratch[below[p]] = T.MultiplyAdd(lower[p], known, scratch[below[p]]);
        }

        for (int j = order.Length - 1; j >= 0; j--)
        {
            T sum = default;
            for (int p = starts[j], end = starts[j + 1]; p < end; p++)
                sum = T.MultiplyAdd(lower[p], scratch[below[p]], sum);
            side[order[j]] = scratch[j] = scratch[j] * factors[j] - sum;
        }
    }
}
