using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Evaluates a <see cref="PointShape"/>: at the workspace's own point, or, after <see cref="SetControls"/>, at any points
/// that lie a given fraction along the segment.
/// </summary>
internal sealed unsafe class PointFunction<T> : Function<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Stands for a length of zero, by which the rates could not be divided.</summary>
    private const double MinLength = 1e-100;

    private readonly BoundKernel<T>[] kernels;
    private readonly (int Row, int Slot, int Index)[] inputRows;
    private readonly (int Target, int Source)[] jacobianRamps;
    private readonly (int Target, int Source)[] hessianRamps;
    private readonly (int Target, int Row)[] lengthSlopes;
    private readonly (int Target, int Row, int Source)[] lengthCurvatures;
    private readonly (int Slot, int Change, int Last)[] ramped;
    private readonly T* arguments;
    private readonly T* starts;
    private readonly int pointLength;
    private readonly int length;
    private readonly bool parametersChange;
    private T inverseLength;

    public PointFunction(PointShape shape, Workspace<T> workspace)
    {
        kernels = [.. shape.Calls.Select(call => new BoundKernel<T>(call, workspace))];
        inputRows = shape.InputRows;
        jacobianRamps = shape.JacobianRamps;
        hessianRamps = shape.HessianRamps;
        lengthSlopes = shape.LengthSlopes;
        lengthCurvatures = shape.LengthCurvatures;
        var terms = workspace.Arguments;
        ramped = [.. shape.RampedControls.Select(slot => (slot, terms.TermOf(slot, 1), terms.TermOf(slot, terms.DegreeOf(slot))))];
        pointLength = workspace.Arguments.Model.PointLength;
        length = workspace.Arguments.Length;
        parametersChange = workspace.Arguments.ParametersChange;
        arguments = workspace.Values;
        starts = workspace.Allocate(ramped.Length);
    }

    [MethodImpl(Jit.Hot)]
    public override void SetParameters()
    {
        foreach (var kernel in kernels)
            kernel.SetParameters();
    }

    [MethodImpl(Jit.Hot)]
    public override void Evaluate(Mesh mesh, T* values)
    {
        SetControls(derivatives: false);
        Values(0, arguments, values);
    }

    [MethodImpl(Jit.Hot)]
    public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
    {
        SetControls(derivatives: true);
        Jacobian(0, arguments, values, jacobian);
        if (weights != null)
            Hessian(0, arguments, weights, jacobian, hessian);
    }

    /// <summary>Takes up the workspace's controls and length.</summary>
    [MethodImpl(Jit.Hot)]
    public void SetControls(bool derivatives)
    {
        if (parametersChange)
            SetParameters();
        if (lengthSlopes.Length > 0 && derivatives)
        {
            // A node that moves with a decided delay may land on its neighbour.
            arguments[length] = T.Choose(T.Equal(arguments[length], default), T.Broadcast(MinLength), arguments[length]);
            inverseLength = T.Broadcast(1) / arguments[length];
        }
        if (ramped.Length > 0)
            return;
        foreach (var kernel in kernels)
            kernel.SetControls(derivatives);
    }

    [MethodImpl(Jit.Inline)]
    public void Values(double fraction, T* point, T* values) => Values(T.Broadcast(fraction), point, values);

    [MethodImpl(Jit.Hot)]
    public void Jacobian(double fraction, T* point, T* values, T* jacobian) => Jacobian(T.Broadcast(fraction), point, values, jacobian);

    [MethodImpl(Jit.Hot)]
    public void Hessian(double fraction, T* point, T* weights, T* jacobian, T* hessian) =>
        Hessian(T.Broadcast(fraction), point, weights, jacobian, hessian);

    [MethodImpl(Jit.Inline)]
    public void Values(in T fraction, T* point, T* values)
    {
        if (ramped.Length > 0)
            Ramp(fraction, derivatives: false);
        foreach (var kernel in kernels)
            kernel.Values(point, values);
        foreach (var (row, slot, _) in inputRows)
            values[row] = (slot < pointLength ? point : arguments)[slot];
        if (ramped.Length > 0)
            Unramp();
    }

    [MethodImpl(Jit.Inline)]
    public void Jacobian(in T fraction, T* point, T* values, T* jacobian)
    {
        if (ramped.Length > 0)
            Ramp(fraction, derivatives: true);
        foreach (var kernel in kernels)
            kernel.Jacobian(point, values, jacobian);
        foreach (var (row, slot, index) in inputRows)
        {
            values[row] = (slot < pointLength ? point : arguments)[slot];
            jacobian[index] = T.Broadcast(1);
        }
        foreach (var (target, source) in jacobianRamps)
            jacobian[target] = fraction * jacobian[source];
        foreach (var (target, row) in lengthSlopes)
            jacobian[target] = values[row] * inverseLength;
        if (ramped.Length > 0)
            Unramp();
    }

    /// <summary>The Hessian, given the Jacobian at the same point.</summary>
    [MethodImpl(Jit.Inline)]
    public void Hessian(in T fraction, T* point, T* weights, T* jacobian, T* hessian)
    {
        if (ramped.Length > 0)
            Ramp(fraction, derivatives: true);
        foreach (var kernel in kernels)
            kernel.Hessian(point, weights, hessian);
        foreach (var (target, source) in hessianRamps)
            hessian[target] = fraction * hessian[source];
        var terms = lengthCurvatures;
        for (int next = 0; next < terms.Length; )
        {
            T sum = default;
            int target = terms[next].Target;
            for (; next < terms.Length && terms[next].Target == target; next++)
                T.Accumulate(ref sum, weights[terms[next].Row], jacobian[terms[next].Source]);
            hessian[target] = sum * inverseLength;
        }

        if (ramped.Length > 0)
            Unramp();
    }

    [MethodImpl(Jit.Hot)]
    private void Ramp(in T fraction, bool derivatives)
    {
        for (int i = 0; i < ramped.Length; i++)
        {
            var (slot, change, last) = ramped[i];
            T slope = arguments[last];
            for (int term = last - 1; term >= change; term--)
                slope = T.MultiplyAdd(fraction, slope, arguments[term]);
            arguments[slot] = T.MultiplyAdd(fraction, slope, starts[i] = arguments[slot]);
        }
        foreach (var kernel in kernels)
            kernel.SetControls(derivatives);
    }

    [MethodImpl(Jit.Hot)]
    private void Unramp()
    {
        for (int i = 0; i < ramped.Length; i++)
            arguments[ramped[i].Slot] = starts[i];
    }
}
