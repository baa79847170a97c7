using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The model's values and Jacobian at one end of a step.</summary>
internal sealed unsafe class Linearization<T>(StiffShape shape, PointFunction<T> model, Workspace<T> workspace)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The square of a pivot must be finite.</summary>
    private const double MaxSlope = 1e150;

    public T* Values { get; } = workspace.Allocate(shape.Point.Rows);

    /// <summary>It has room for the shift of <see cref="StiffShape.Matrix"/>.</summary>
    public T* Jacobian { get; } = workspace.Allocate(shape.ShiftIndex + 1);

    /// <summary>The most that each equation changes if every unknown changes by its size. Its residual counts against that.</summary>
    public T* Responses { get; } = workspace.Allocate(shape.Unknowns);

    /// <summary>Each unknown's magnitude plus its error scale.</summary>
    public T* Sizes { get; } = workspace.Allocate(shape.Unknowns);

    [MethodImpl(Jit.Hot)]
    public void Evaluate(double fraction, T* point)
    {
        T* jacobian = Jacobian,
            sizes = Sizes;
        model.Jacobian(fraction, point, Values, jacobian);
        double[] errorScales = workspace.ErrorScales;
        for (int i = 0, count = shape.Unknowns; i < count; i++)
            sizes[i] = T.Broadcast(errorScales[Arguments.FirstState + i]) + T.Abs(point[Arguments.FirstState + i]);

        // An infinite slope, as of a square root at zero, would make every correction zero, which passes for convergence.
        if (!T.All(T.LessThan(Vectors.Norm(jacobian, shape.ShiftIndex), T.Broadcast(MaxSlope))))
            for (nint i = 0; i < shape.ShiftIndex; i++)
                jacobian[i] &= T.LessThan(T.Abs(jacobian[i]), T.Broadcast(MaxSlope));
        shape.Slopes.MultiplyMagnitudes(jacobian, sizes, Responses);
    }
}
