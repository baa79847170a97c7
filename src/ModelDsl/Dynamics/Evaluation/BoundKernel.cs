using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A <see cref="KernelCall"/> with one worker's memory. Rows are those of the whole point function.</summary>
internal sealed unsafe class BoundKernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A state's resolution, as a share of its error scale. It is the default tolerance, and so the most that it can be off.
    /// </summary>
    private const double Resolution = 1e-8;

    private readonly Kernel<T> kernel;
    private readonly double[] errorScales;
    private readonly KernelCall call;
    private readonly (int Row, int KernelRow)[]? rows;
    private readonly ModelDescriptor model;
    private readonly T* arguments;
    private readonly T* work;
    private readonly T* ownValues;
    private readonly T* ownWeights;
    private readonly T* probe;

    public BoundKernel(KernelCall call, Workspace<T> workspace)
    {
        this.call = call;
        rows = call.Rows;
        model = workspace.Arguments.Model;
        kernel = workspace.CreateKernel(call.Kernel);
        var shape = model.Kernels[call.Kernel];
        arguments = workspace.Values;
        errorScales = workspace.ErrorScales;
        work = workspace.Allocate(shape.WorkLength);
        ownValues = workspace.Allocate(2 * shape.Rows);
        ownWeights = ownValues + shape.Rows;
        probe = call.Probes.Length == 0 ? null : workspace.Allocate(2 * model.InputCount + shape.WorkLength);
    }

    [MethodImpl(Jit.Inline)]
    public void SetParameters()
    {
        Resolve();
        kernel.SetParameters(ref *arguments, ref *work);
    }

    [MethodImpl(Jit.Inline)]
    public void SetControls(bool derivatives) => kernel.SetControls(ref *arguments, ref *work, derivatives);

    [MethodImpl(Jit.Inline)]
    public void Values(T* point, T* values)
    {
        kernel.Values(ref *point, ref *work, ref *(rows is null ? values : ownValues));
        Deliver(values);
    }

    [MethodImpl(Jit.Inline)]
    public void Jacobian(T* point, T* values, T* jacobian)
    {
        kernel.Jacobian(ref *point, ref *work, ref *(rows is null ? values : ownValues), ref jacobian[call.FirstJacobian]);
        Deliver(values);
        if (probe != null)
            Probe(point, null, jacobian);
    }

    [MethodImpl(Jit.Inline)]
    public void Hessian(T* point, T* weights, T* hessian)
    {
        if (rows is not null)
            foreach (var (row, own) in rows)
                ownWeights[own] = weights[row];
        kernel.Hessian(ref *point, ref *work, ref *(rows is null ? weights : ownWeights), ref hessian[call.FirstHessian]);
        if (probe != null)
            Probe(point, rows is null ? weights : ownWeights, hessian);
    }

    [MethodImpl(Jit.Inline)]
    private void Resolve()
    {
        foreach (var (slot, state) in model.Resolutions)
            if (state < errorScales.Length && errorScales[state] > 0)
                arguments[slot] = T.Broadcast(Resolution * errorScales[state]);
    }

    [MethodImpl(Jit.Inline)]
    private void Deliver(T* values)
    {
        if (rows is null)
            return;
        foreach (var (row, own) in rows)
            values[row] = ownValues[own];
    }

    /// <summary>Fills the probes' columns of the Jacobian or, given weights, of the Hessian.</summary>
    [MethodImpl(Jit.Hot)]
    private void Probe(T* point, T* weights, T* target)
    {
        T* inputs = probe,
            direction = inputs + model.InputCount;
        Vectors.Copy(inputs, arguments, model.InputCount);
        Vectors.Copy(inputs, point, model.PointLength);
        foreach (var (slot, slopes, curvatures) in call.Probes)
        {
            direction[slot] = T.Broadcast(1);
            if (weights == null)
                kernel.Forward(ref *inputs, ref direction[model.InputCount], ref *direction, ref target[slopes]);
            else
                kernel.ForwardOverReverse(
                    ref *inputs,
                    ref direction[model.InputCount],
                    ref *weights,
                    ref *direction,
                    ref target[curvatures]
                );
            direction[slot] = default;
        }
    }
}
