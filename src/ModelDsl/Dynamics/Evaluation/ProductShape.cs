using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The product of three arguments in a row. The first is a weight, by which nothing is differentiated.</summary>
internal sealed unsafe class ProductShape : FunctionShape
{
    public ProductShape(int first)
    {
        Rows = 1;
        Reads = [first, first + 1, first + 2];
        Jacobian = [new(0, first + 1, 0), new(0, first + 2, 1)];
        Hessian = [new(first + 2, first + 1, 0)];
        JacobianLength = 2;
        HessianLength = 1;
    }

    public override Function<T> Create<T>(Workspace<T> workspace) => new Product<T>(workspace.Values + Reads[0]);

    private sealed class Product<T>(T* factors) : Function<T>
        where T : unmanaged, ILanes<T>
    {
        public override void SetParameters() { }

        [MethodImpl(Jit.Hot)]
        public override void Evaluate(Mesh mesh, T* values) => *values = factors[0] * factors[1] * factors[2];

        [MethodImpl(Jit.Hot)]
        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            Evaluate(mesh, values);
            (jacobian[0], jacobian[1]) = (factors[0] * factors[2], factors[0] * factors[1]);
            if (weights != null)
                *hessian = *weights * factors[0];
        }
    }
}
