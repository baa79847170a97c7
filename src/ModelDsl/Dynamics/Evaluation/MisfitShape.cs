using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// weight * (quantity - target)^2, with the weight and the target in the spare arguments.
/// A lane without weight gives zero even where the quantity is NaN.
/// </summary>
internal sealed unsafe class MisfitShape : FunctionShape
{
    private readonly PointShape point;

    public MisfitShape(Arguments arguments, int quantity)
    {
        point = new(arguments, equations: false, [quantity]);
        Rows = 1;
        Reads = [.. point.Reads, arguments.Spare, arguments.Spare + 1];
        Jacobian = point.Jacobian;
        JacobianLength = point.JacobianLength;
        var pairs = Jacobian.SelectMany((first, i) => Jacobian.Take(i + 1).Select(second => (first, second)));
        Hessian =
        [
            .. point.Hessian,
            .. pairs.Select((pair, i) => new Entry(pair.first.Column, pair.second.Column, point.HessianLength + i)),
        ];
        HessianLength = point.HessianLength + Jacobian.Length * (Jacobian.Length + 1) / 2;
    }

    public override Function<T> Create<T>(Workspace<T> workspace) => new Square<T>(this, workspace);

    private sealed class Square<T>(MisfitShape shape, Workspace<T> workspace) : Function<T>
        where T : unmanaged, ILanes<T>
    {
        private readonly Function<T> inner = shape.point.Create(workspace);
        private readonly T* data = workspace.Values + workspace.Arguments.Spare;

        private T Counts => T.LessThan(default, data[0]);

        public override void SetParameters() => inner.SetParameters();

        [MethodImpl(Jit.Hot)]
        public override void Evaluate(Mesh mesh, T* values)
        {
            inner.Evaluate(mesh, values);
            T residual = (*values - data[1]) & Counts;
            *values = data[0] * residual * residual;
        }

        [MethodImpl(Jit.Hot)]
        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            inner.Differentiate(mesh, weights, values, jacobian, hessian);
            T counts = Counts,
                residual = (*values - data[1]) & counts,
                twice = data[0] + data[0];
            *values = data[0] * residual * residual;
            if (weights != null)
            {
                T second = workspace.IsGaussNewton ? default : twice * residual;
                var slopes = shape.Jacobian;
                for (int i = 0; i < shape.point.HessianLength; i++, hessian++)
                    *hessian = (*hessian * second) & counts;
                for (int i = 0; i < slopes.Length; i++)
                for (int j = 0; j <= i; j++)
                    *hessian++ = (*weights * twice * jacobian[slopes[i].Index] * jacobian[slopes[j].Index]) & counts;
            }

            for (int i = 0; i < shape.JacobianLength; i++)
                jacobian[i] = (jacobian[i] * twice * residual) & counts;
        }
    }
}
