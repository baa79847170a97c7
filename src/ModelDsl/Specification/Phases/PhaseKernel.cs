using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>One phase's kernel in the layout that all phases share. It copies only the arrays whose order differs.</summary>
internal sealed unsafe class PhaseKernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>It uses the first of the merge's buffers: for values, derivatives, weights and a direction.</summary>
    public const int Buffers = 4;

    private readonly Kernel<T>? kernel;
    private readonly KernelMerge.Part part;
    private readonly int[] slots;
    private readonly int[] rows;
    private readonly (int Row, int Slot, double Constant)[] plain;

    /// <summary>The phase's own slots that the kernel reads: those of the point, and the others.</summary>
    private readonly int[] pointReads;
    private readonly int[] otherReads;
    private readonly int bufferLength;
    private readonly (int Inputs, int Rows, int Jacobian, int Hessian) shared;
    private readonly (bool Point, bool Rows, bool Jacobian, bool Hessian) isSame;

    public PhaseKernel(KernelMerge merge, KernelMerge.Part part)
    {
        var source = part.Source;
        this.part = part;
        kernel = source.Kernel < 0 ? null : source.Model.CreateKernel<T>(source.Kernel, source.Instance);
        (slots, rows, plain) = (source.Slots, source.Rows, source.Plain);
        pointReads = Array.FindAll(source.Shape.Reads, source.Model.Layout.Point.Contains);
        otherReads = [.. source.Shape.Reads.Except(pointReads)];
        bufferLength = merge.BufferLength;
        shared = (merge.Inputs.Quantities.Length, merge.Shape.Rows, merge.Shape.JacobianRows.Length, merge.Shape.HessianRows.Length);

        static bool IsIdentity(int[] places, int count) => places.SequenceEqual(Enumerable.Range(0, count));
        isSame = (
            Array.TrueForAll(pointReads, slot => slots[slot] == slot),
            IsIdentity(rows, shared.Rows),
            IsIdentity(part.Jacobian, shared.Jacobian),
            IsIdentity(part.Hessian, shared.Hessian)
        );
    }

    [MethodImpl(Jit.Hot)]
    public void SetParameters(T* inputs, T* work) => kernel?.SetParameters(ref *Gather(otherReads, inputs, work), ref *OwnWork(work));

    [MethodImpl(Jit.Hot)]
    public void SetControls(T* inputs, T* work, bool derivatives) =>
        kernel?.SetControls(ref *Gather(otherReads, inputs, work), ref *OwnWork(work), derivatives);

    [MethodImpl(Jit.Inline)]
    public void Values(T* point, T* work, T* values)
    {
        T* own = isSame.Rows ? values : Buffer(work, 0);
        kernel?.Values(ref *OwnPoint(point, work), ref *OwnWork(work), ref *own);
        if (!isSame.Rows)
            SpreadValues(own, point, values);
    }

    [MethodImpl(Jit.Inline)]
    public void Jacobian(T* point, T* work, T* values, T* jacobian)
    {
        T* own = isSame.Rows ? values : Buffer(work, 0);
        T* slopes = isSame.Jacobian ? jacobian : Buffer(work, 1);
        kernel?.Jacobian(ref *OwnPoint(point, work), ref *OwnWork(work), ref *own, ref *slopes);
        if (!isSame.Rows)
            SpreadValues(own, point, values);

        if (isSame.Jacobian)
            return;

        Spread(part.Jacobian, slopes, jacobian, shared.Jacobian);
        foreach (int entry in part.Ones)
            jacobian[entry] = T.Broadcast(1);
    }

    [MethodImpl(Jit.Inline)]
    public void Hessian(T* point, T* work, T* weights, T* hessian)
    {
        T* curvatures = isSame.Hessian ? hessian : Buffer(work, 1);
        kernel?.Hessian(ref *OwnPoint(point, work), ref *OwnWork(work), ref *OwnWeights(weights, work), ref *curvatures);
        if (!isSame.Hessian)
            Spread(part.Hessian, curvatures, hessian, shared.Hessian);
    }

    /// <summary>A directional product: forward without weights, reverse without a direction, and else forward over reverse.</summary>
    [MethodImpl(Jit.Hot)]
    public void Product(T* inputs, T* work, T* weights, T* direction, T* product)
    {
        T* ownInputs = work + part.Offset;
        T* ownDirection = Buffer(work, 3);
        T* own = Buffer(work, 1);
        for (int slot = 0; slot < slots.Length; slot++)
        {
            ownInputs[slot] = inputs[slots[slot]];
            ownDirection[slot] = direction == null ? default : direction[slots[slot]];
        }

        if (weights == null)
        {
            kernel?.Forward(ref *ownInputs, ref *OwnWork(work), ref *ownDirection, ref *own);
            Spread(rows, own, product, shared.Rows);
            foreach (var (row, slot, _) in plain)
                product[row] = slot < 0 ? default : direction[slot];

            return;
        }

        if (direction == null)
            kernel?.Reverse(ref *ownInputs, ref *OwnWork(work), ref *OwnWeights(weights, work), ref *own);
        else
            kernel?.ForwardOverReverse(ref *ownInputs, ref *OwnWork(work), ref *OwnWeights(weights, work), ref *ownDirection, ref *own);

        Spread(kernel is null ? [] : slots, own, product, shared.Inputs);
        foreach (var (row, slot, _) in plain)
            if (direction == null && slot >= 0)
                product[slot] += weights[row];
    }

    [MethodImpl(Jit.Hot)]
    private static void Spread(int[] places, T* source, T* target, int length)
    {
        Vectors.Clear(target, length);
        for (int i = 0; i < places.Length; i++)
            if (places[i] >= 0)
                target[places[i]] = source[i];
    }

    [MethodImpl(Jit.Inline)]
    private T* Buffer(T* work, int index) => work + KernelMerge.HeaderLength + index * bufferLength;

    [MethodImpl(Jit.Inline)]
    private T* OwnWork(T* work) => work + part.Offset + slots.Length;

    [MethodImpl(Jit.Inline)]
    private T* OwnPoint(T* point, T* work) => isSame.Point ? point : Gather(pointReads, point, work);

    [MethodImpl(Jit.Inline)]
    private T* OwnWeights(T* weights, T* work)
    {
        if (isSame.Rows)
            return weights;

        T* own = Buffer(work, 2);
        for (int row = 0; row < rows.Length; row++)
            own[row] = weights[rows[row]];

        return own;
    }

    [MethodImpl(Jit.Inline)]
    private T* Gather(int[] reads, T* inputs, T* work)
    {
        T* own = work + part.Offset;
        foreach (int slot in reads)
            own[slot] = inputs[slots[slot]];

        return own;
    }

    [MethodImpl(Jit.Hot)]
    private void SpreadValues(T* own, T* point, T* values)
    {
        Spread(rows, own, values, shared.Rows);
        foreach (var (row, slot, constant) in plain)
            values[row] = T.Broadcast(constant) + (slot < 0 ? default : point[slot]);
    }
}
