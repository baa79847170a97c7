using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A point function whose rates are multiplied by the length of the segment.</summary>
internal sealed unsafe class IncrementShape : FunctionShape
{
    private readonly PointShape point;
    private readonly int[] rateEntries;

    public IncrementShape(PointShape point)
    {
        this.point = point;
        Rows = point.Rows;
        Reads = point.Reads;
        Jacobian = point.Jacobian;
        Hessian = point.Hessian;
        JacobianLength = point.JacobianLength;
        HessianLength = point.HessianLength;
        var rates = point.RateRows.ToHashSet();
        rateEntries = [.. Jacobian.Where(entry => rates.Contains(entry.Row)).Select(entry => entry.Index).Distinct()];
    }

    public override Function<T> Create<T>(Workspace<T> workspace) => new Increment<T>(this, workspace);

    private sealed class Increment<T>(IncrementShape shape, Workspace<T> workspace) : Function<T>
        where T : unmanaged, ILanes<T>
    {
        private readonly Function<T> inner = shape.point.Create(workspace);
        private readonly T* length = workspace.Values + workspace.Arguments.Length;
        private readonly T* innerWeights = workspace.Allocate(shape.Rows);

        public override void SetParameters() => inner.SetParameters();

        [MethodImpl(Jit.Hot)]
        public override void Evaluate(Mesh mesh, T* values)
        {
            inner.Evaluate(mesh, values);
            foreach (int row in shape.point.RateRows)
                values[row] *= *length;
        }

        [MethodImpl(Jit.Hot)]
        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            if (weights != null)
                Vectors.Copy(innerWeights, weights, shape.Rows);
            foreach (int row in shape.point.RateRows)
                innerWeights[row] *= *length;
            inner.Differentiate(mesh, weights == null ? null : innerWeights, values, jacobian, hessian);
            foreach (int row in shape.point.RateRows)
                values[row] *= *length;
            foreach (int index in shape.rateEntries)
                jacobian[index] *= *length;
        }
    }
}
