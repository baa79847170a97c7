using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Integrates across a segment, and differentiates the discrete scheme exactly. One sweep forwards and one backwards store
/// the model's Jacobians and weighted Hessians. Then, for a few directions at a time, a tangent sweep gives columns of
/// the Jacobian, and a second-order adjoint sweep gives columns of the Hessian.
/// </summary>
internal abstract unsafe class Shot<T> : Function<T>
    where T : unmanaged, ILanes<T>
{
    private readonly T* current;

    protected Shot(ShotShape shape, Workspace<T> workspace)
    {
        Shape = shape;
        Workspace = workspace;
        Model = new PointFunction<T>(shape.Point, workspace);
        PointLength = shape.Arguments.Model.PointLength;
        current = workspace.Allocate(PointLength);
        Costate = workspace.Allocate(shape.Rows);
    }

    public ShotShape Shape { get; }

    public PointFunction<T> Model { get; }

    /// <summary>The point at which the last whole crossing ended.</summary>
    public T* End => current;

    protected Workspace<T> Workspace { get; }

    protected int PointLength { get; }

    /// <summary>Room for the weights of the states and integrals on their way back.</summary>
    protected T* Costate { get; }

    protected T Start { get; private set; }

    protected T Length { get; private set; }

    /// <summary>Whether even a plain step evaluates the model's Jacobian.</summary>
    protected virtual bool StepsNeedDerivatives => false;

    public override void SetParameters() => Model.SetParameters();

    /// <summary>Takes up the workspace's segment, before calls of <see cref="Step"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Begin(bool derivatives = false)
    {
        Model.SetControls(derivatives || StepsNeedDerivatives);
        Start = Workspace.Values[Arguments.Time];
        Length = Workspace.Values[Shape.Arguments.Length];
    }

    /// <summary>Moves a point from one fraction of the segment to another, and adds to the integrals.</summary>
    public abstract void Step(double from, double to, T* point, T* integrals);

    /// <summary>Gives the states halfway along the last step, if the scheme has a polynomial for them.</summary>
    public virtual bool TryInterpolate(T* states) => false;

    /// <summary>Begins a whole crossing: clears the integrals among the values, and returns a copy of the point at the start.</summary>
    [MethodImpl(Jit.Inline)]
    protected T* Depart(T* values, bool derivatives)
    {
        Begin(derivatives);
        Vectors.Copy(current, Workspace.Values, PointLength);
        Vectors.Clear(values + Shape.States, Shape.Integrals);
        return current;
    }
}
