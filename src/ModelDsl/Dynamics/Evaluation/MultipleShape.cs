using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A point function times one more argument, by which nothing is differentiated.</summary>
internal sealed unsafe class MultipleShape : FunctionShape
{
    private readonly PointShape point;
    private readonly int factor;

    public MultipleShape(PointShape point, int factor)
    {
        this.point = point;
        this.factor = factor;
        Rows = point.Rows;
        Reads = [.. point.Reads, factor];
        Jacobian = point.Jacobian;
        Hessian = point.Hessian;
        JacobianLength = point.JacobianLength;
        HessianLength = point.HessianLength;
    }

    public override Function<T> Create<T>(Workspace<T> workspace) => new Multiple<T>(this, workspace);

    private sealed class Multiple<T>(MultipleShape shape, Workspace<T> workspace) : Function<T>
        where T : unmanaged, ILanes<T>
    {
        private readonly Function<T> inner = shape.point.Create(workspace);
        private readonly T* factor = workspace.Values + shape.factor;

        public override void SetParameters() => inner.SetParameters();

        [MethodImpl(Jit.Hot)]
        public override void Evaluate(Mesh mesh, T* values)
        {
            inner.Evaluate(mesh, values);
            Multiply(values, shape.Rows);
        }

        [MethodImpl(Jit.Hot)]
        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            inner.Differentiate(mesh, weights, values, jacobian, hessian);
            Multiply(values, shape.Rows);
            Multiply(jacobian, shape.JacobianLength);
            if (weights != null)
                Multiply(hessian, shape.HessianLength);
        }

        [MethodImpl(Jit.Hot)]
        private void Multiply(T* numbers, int count)
        {
            for (int i = 0; i < count; i++)
                numbers[i] *= *factor;
        }
    }
}
