using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>Runs the kernel of the phase that its inputs name.</summary>
/// <remarks>
/// Lanes that hold different intervals may lie in different phases. Each of those is then run in all lanes, and every lane takes
/// the results of its own. All arrays must be native memory, as those of a workspace are.
/// </remarks>
internal sealed unsafe class PhasedKernel<T>(KernelMerge merge) : Kernel<T>
    where T : unmanaged, ILanes<T>
{
    private const int Mixed = -1;

    private readonly PhaseKernel<T>[] parts = Array.ConvertAll(merge.Parts, part => new PhaseKernel<T>(merge, part));

    private enum Job
    {
        Values,
        Jacobian,
        Hessian,
        Product,
    }

    [MethodImpl(Jit.Hot)]
    public override void SetParameters(ref T inputs, ref T work)
    {
        foreach (var part in parts)
            part.SetParameters(At(ref inputs), At(ref work));
    }

    [MethodImpl(Jit.Hot)]
    public override void SetControls(ref T inputs, ref T work, bool derivatives)
    {
        Select(At(ref inputs), At(ref work));
        for (int i = 0; i < parts.Length; i++)
            if (!T.All(~LanesOf(i, At(ref work))))
                parts[i].SetControls(At(ref inputs), At(ref work), derivatives);
    }

    [MethodImpl(Jit.Hot)]
    public override void Values(ref T point, ref T work, ref T values)
    {
        if (Sole(At(ref work)) is not Mixed and int sole)
            parts[sole].Values(At(ref point), At(ref work), At(ref values));
        else
            Blend(Job.Values, At(ref point), At(ref work), null, null, At(ref values), null, 0);
    }

    [MethodImpl(Jit.Hot)]
    public override void Jacobian(ref T point, ref T work, ref T values, ref T jacobian)
    {
        if (Sole(At(ref work)) is not Mixed and int sole)
            parts[sole].Jacobian(At(ref point), At(ref work), At(ref values), At(ref jacobian));
        else
            Blend(Job.Jacobian, At(ref point), At(ref work), null, null, At(ref values), At(ref jacobian), merge.Shape.JacobianRows.Length);
    }

    [MethodImpl(Jit.Hot)]
    public override void Hessian(ref T point, ref T work, ref T weights, ref T hessian)
    {
        if (Sole(At(ref work)) is not Mixed and int sole)
            parts[sole].Hessian(At(ref point), At(ref work), At(ref weights), At(ref hessian));
        else
            Blend(Job.Hessian, At(ref point), At(ref work), At(ref weights), null, null, At(ref hessian), merge.Shape.HessianRows.Length);
    }

    public override void Forward(ref T inputs, ref T work, ref T direction, ref T product) =>
        Product(At(ref inputs), At(ref work), null, At(ref direction), At(ref product));

    public override void Reverse(ref T inputs, ref T work, ref T weights, ref T gradient) =>
        Product(At(ref inputs), At(ref work), At(ref weights), null, At(ref gradient));

    public override void ForwardOverReverse(ref T inputs, ref T work, ref T weights, ref T direction, ref T product) =>
        Product(At(ref inputs), At(ref work), At(ref weights), At(ref direction), At(ref product));

    [MethodImpl(Jit.Inline)]
    private static T* At(ref T first) => (T*)Unsafe.AsPointer(ref first);

    /// <summary>The part that all lanes have, or <see cref="Mixed"/>.</summary>
    [MethodImpl(Jit.Inline)]
    private static ref int Sole(T* work) => ref *(int*)(work + 1);

    [MethodImpl(Jit.Inline)]
    private static T LanesOf(int part, T* work) => T.Equal(*work, T.Broadcast(part));

    [MethodImpl(Jit.Inline)]
    private static void Take(in T lanes, T* source, T* target, int count)
    {
        for (int i = 0; i < count; i++)
            target[i] = T.Choose(lanes, source[i], target[i]);
    }

    [MethodImpl(Jit.Inline)]
    private void Select(T* inputs, T* work)
    {
        int[] sourceOf = merge.Inputs.SourceOf;
        double* phases = (double*)(inputs + merge.Inputs.Selector);
        for (int lane = 0; lane < T.Count; lane++)
        {
            int part = sourceOf[Math.Clamp((int)phases[lane], 0, sourceOf.Length - 1)];
            ((double*)work)[lane] = part;
            Sole(work) = lane == 0 || Sole(work) == part ? part : Mixed;
        }
    }

    private void Product(T* inputs, T* work, T* weights, T* direction, T* product)
    {
        Select(inputs, work);
        int length = weights == null ? merge.Shape.Rows : merge.Inputs.Quantities.Length;
        Blend(Job.Product, inputs, work, weights, direction, null, product, length);
    }

    [MethodImpl(Jit.Hot)]
    private void Blend(Job job, T* point, T* work, T* weights, T* direction, T* values, T* derivatives, int length)
    {
        T* ownValues = work + KernelMerge.HeaderLength + PhaseKernel<T>.Buffers * merge.BufferLength;
        T* ownDerivatives = ownValues + merge.BufferLength;
        for (int i = 0; i < parts.Length; i++)
        {
            T lanes = LanesOf(i, work);
            if (T.All(~lanes))
                continue;

            if (job == Job.Values)
                parts[i].Values(point, work, ownValues);
            else if (job == Job.Jacobian)
                parts[i].Jacobian(point, work, ownValues, ownDerivatives);
            else if (job == Job.Hessian)
                parts[i].Hessian(point, work, weights, ownDerivatives);
            else
                parts[i].Product(point, work, weights, direction, ownDerivatives);

            Take(lanes, ownValues, values, values == null ? 0 : merge.Shape.Rows);
            Take(lanes, ownDerivatives, derivatives, length);
        }
    }
}
