using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// A shot whose steps solve equations. A solve carries a direction to all rows at once, so its sweeps are dense.
/// They take four directions at a time, and all lanes have one mesh.
/// </summary>
internal abstract unsafe class ImplicitShot<T>(ShotShape shape, Workspace<T> workspace) : Shot<T>(shape, workspace)
    where T : unmanaged, ILanes<T>
{
    private readonly Quad<T>* columns = workspace.Arena.Allocate<Quad<T>>(Math.Max(shape.Rows, shape.Directions));
    private int room;

    [MethodImpl(Jit.Hot)]
    public override void Evaluate(Mesh mesh, T* values) => Cross(mesh, values, record: false);

    [MethodImpl(Jit.Hot)]
    public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
    {
        if (mesh.Steps > room)
            Reserve(room = Math.Max(mesh.Steps, 2 * room));
        Cross(mesh, values, record: true);
        if (weights != null)
        {
            Vectors.Copy(Costate, weights, Shape.Rows);
            Adjoint(mesh, Costate);
        }

        int blocks = Shape.Stride / Quad.Width;
        for (int block = 0; block < blocks; block++)
        {
            Vectors.Clear(columns + Shape.States, Shape.Integrals);
            Quad.Identity(columns, Shape.States, block);
            Tangent(mesh, block, columns);
            for (nint row = 0; row < Shape.Rows; row++)
                ((Quad<T>*)jacobian)[row * blocks + block] = columns[row];
            if (weights == null)
                continue;
            Vectors.Clear(columns, Shape.Directions);
            SecondAdjoint(mesh, block, columns);
            for (nint row = 0; row < Shape.Directions; row++)
                ((Quad<T>*)hessian)[row * blocks + block] = columns[row];
        }
    }

    /// <summary>Makes room to record this many steps.</summary>
    protected abstract void Reserve(int steps);

    /// <summary>As <see cref="Shot{T}.Step"/>, and keeps what the sweeps need of it.</summary>
    protected abstract void Record(int step, double from, double to, T* point, T* integrals);

    /// <summary>Carries the weights of the end states and integrals back to the start, and records the Hessians on the way.</summary>
    protected abstract void Adjoint(Mesh mesh, T* costate);

    /// <summary>Carries the change of the states and integrals in four directions from the start to the end.</summary>
    protected abstract void Tangent(Mesh mesh, int block, Quad<T>* tangent);

    /// <summary>Carries the change of the gradient along the last tangent back to the start; it has a row for each direction.</summary>
    protected abstract void SecondAdjoint(Mesh mesh, int block, Quad<T>* gradient);

    [MethodImpl(Jit.Inline)]
    private void Cross(Mesh mesh, T* values, bool record)
    {
        T* current = Depart(values, derivatives: record),
            integrals = values + Shape.States;
        for (int step = 0; step < mesh.Steps; step++)
        {
            if (record)
                Record(step, mesh.Start(step), mesh.Ends[step], current, integrals);
            else
                Step(mesh.Start(step), mesh.Ends[step], current, integrals);
        }

        Vectors.Copy(values, current + Arguments.FirstState, Shape.States);
    }
}
