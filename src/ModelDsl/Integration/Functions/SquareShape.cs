using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;

namespace ModelDsl.Integration;

/// <summary>The square of one argument.</summary>
internal sealed unsafe class SquareShape : FunctionShape
{
    public SquareShape(int argument) =>
        (Rows, Reads, Jacobian, Hessian, JacobianLength, HessianLength) = (1, [argument], [new(0, argument, 0)], [new(argument, argument, 0)], 1, 1);

    public override Function<T> Create<T>(Workspace<T> workspace) => new Square<T>(workspace.Values + Reads[0]);

    private sealed class Square<T>(T* argument) : Function<T> where T : unmanaged, ILanes<T>
    {
        public override void SetParameters()
        {
        }

        [MethodImpl(Jit.Hot)]
        public override void Evaluate(Mesh mesh, T* values) => *values = *argument * *argument;

        [MethodImpl(Jit.Hot)]
        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            (*values, *jacobian) = (*argument * *argument, *argument + *argument);
            if (weights != null) *hessian = *weights + *weights;
        }
    }
}
