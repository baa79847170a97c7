using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Integrates across a segment, and differentiates the discrete scheme exactly. One sweep forwards and one backwards store
/// the model's Jacobians and weighted Hessians. Then, for four directions at a time, a tangent sweep gives columns of
/// the Jacobian, and a second-order adjoint sweep gives columns of the Hessian.
/// </summary>
internal abstract unsafe class Shot<T> : Function<T>
    where T : unmanaged, ILanes<T>
{
    private readonly T* current;
    private readonly T* costate;
    private readonly Quad<T>* columns;
    private int room;

    protected Shot(ShotShape shape, Workspace<T> workspace)
    {
        Shape = shape;
        Workspace = workspace;
        Model = new PointFunction<T>(shape.Point, workspace);
        PointLength = shape.Arguments.Model.PointLength;
        current = workspace.Allocate(PointLength);
        costate = workspace.Allocate(shape.Rows);
        columns = workspace.Arena.Allocate<Quad<T>>(Math.Max(shape.Rows, shape.Directions));
    }

    public ShotShape Shape { get; }

    public PointFunction<T> Model { get; }

    protected Workspace<T> Workspace { get; }

    protected int PointLength { get; }

    protected T Start { get; private set; }

    protected T Length { get; private set; }

    /// <summary>Whether even a plain step evaluates the model's Jacobian.</summary>
    protected virtual bool StepsNeedDerivatives => false;

    public override void SetParameters() => Model.SetParameters();

    /// <summary>Takes up the workspace's segment, before calls of <see cref="Step"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Begin(bool derivatives = false)
    {
        Start = Workspace.Values[Arguments.Time];
        Length = Workspace.Values[Shape.Arguments.Length];
        Model.SetControls(derivatives || StepsNeedDerivatives);
    }

    /// <summary>Moves a point from one fraction of the segment to another, and adds to the integrals.</summary>
    public abstract void Step(double from, double to, T* point, T* integrals);

    /// <summary>Gives the states halfway along the last step, if the scheme has a polynomial for them.</summary>
    public virtual bool TryInterpolate(T* states) => false;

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
            Vectors.Copy(costate, weights, Shape.Rows);
            Adjoint(mesh, costate);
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

    /// <summary>As <see cref="Step"/>, and keeps what the sweeps need of it.</summary>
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
        Begin(record);
        T* integrals = values + Shape.States;
        Vectors.Copy(current, Workspace.Values, PointLength);
        Vectors.Clear(integrals, Shape.Integrals);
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
