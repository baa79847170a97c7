using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Crosses a segment of a model with switches, piece by piece.</summary>
/// <remarks>
/// A simulation stops all lanes at each event. Given steps, and the search for them, go as a shot does: each lane has its own pieces, and
/// the fractions of a mesh are those of a piece.
/// </remarks>
internal sealed unsafe class SwitchedControl<T> : StepControl<T>, IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    private readonly HeldShape shape;
    private readonly Workspace<T> outer;
    private readonly Accuracy accuracy;
    private readonly EventIntegrator<T> integrator;
    private readonly StepControl<T> smooth;
    private readonly Piece<T> piece;
    private readonly Schedules<T>? schedules;
    private readonly PointFunction<T> resets;
    private readonly NodeSystem<T> consistent;
    private readonly int pointLength;
    private readonly int length;
    private readonly T* current;
    private readonly T* controlled;
    private readonly T* scratch;
    private IStepObserver<T> observer = null!;
    private T isHeard;
    private bool isCalledOff;

    /// <param name="shape">The switches.</param>
    /// <param name="controls">Makes a control of the held model.</param>
    /// <param name="shot">The shot of a piece, where there are meshes.</param>
    /// <param name="accuracy">The demands on a step.</param>
    /// <param name="outer">The worker's.</param>
    public SwitchedControl(
        HeldShape shape,
        Func<Workspace<T>, StepControl<T>> controls,
        ShotShape? shot,
        Accuracy accuracy,
        Workspace<T> outer
    )
    {
        this.shape = shape;
        this.outer = outer;
        this.accuracy = accuracy;
        integrator = new(shape, controls, outer);
        (smooth, piece) = integrator.Smooth;
        schedules = shot is null ? null : new(shape, shot, outer);
        resets = new(shape.Resets, piece.Workspace);
        consistent = new(shape.Node, piece.Workspace);
        pointLength = shape.Outer.Model.PointLength;
        length = pointLength + shape.Integrands.Length;
        current = outer.Allocate(2 * length);
        controlled = current + length;
        scratch = outer.Allocate(shape.Resets.Rows);
    }

    public override bool IsStiff => smooth.IsStiff;

    public override T* End => current;

    public override T* Integrals => current + pointLength;

    public override Mesh Coarsest(double share) => smooth.Coarsest(share);

    public override void Restart() => smooth.Restart();

    public override void Follow(Mesh mesh)
    {
        double end = mesh.Ends[^1];
        observer = SilentObserver<T>.Instance;
        CrossPieces(end == 1 ? mesh : new([.. mesh.Ends.Select(fraction => fraction / end)]), end, isControlled: false);
    }

    public override bool EndsAlike(Mesh mesh)
    {
        Follow(mesh);
        T alike = ~default(T);
        for (int at = Arguments.FirstState; at < length; at++)
        {
            if (shape.Outer.Layout.Algebraics.Contains(at))
                continue;
            T errorScale = T.Broadcast(at < pointLength ? outer.ErrorScales[at] : accuracy.IntegralErrorScales[at - pointLength]);
            T allowed = T.Broadcast(accuracy.Tolerance) * (errorScale + T.Abs(controlled[at]));
            alike &= T.LessThanOrEqual(T.Abs(current[at] - controlled[at]), allowed);
        }

        return T.All(alike);
    }

    public override void Cross(Mesh coarsest, IStepObserver<T> observer)
    {
        if (observer.ChoosesMesh)
        {
            this.observer = observer;
            CrossPieces(coarsest, 1, isControlled: true);
            Vectors.Copy(controlled, current, length);
            return;
        }

        integrator.Enter(outer.Group, outer.History);
        T failed = integrator.Cross(coarsest, observer) ? default : ~default(T);
        Vectors.Copy(Integrals, integrator.Integrals, length - pointLength);
        Arrive(integrator.Point, failed);
    }

    public bool Stepped(double from, double to, T* halfway, T* end)
    {
        isCalledOff = !observer.Stepped(from, to, halfway, end);
        return !isCalledOff;
    }

    public double Perturbation(T* point) => observer.Perturbation(point);

    public void Lost(int lane, StepFailure reason, T* point, int row)
    {
        if (Lane.Get(isHeard, lane) != 0)
            observer.Lost(lane, reason, point, row);
    }

    private void CrossPieces(Mesh mesh, double end, bool isControlled)
    {
        integrator.Enter(outer.Group, outer.History);
        schedules!.Plan(mesh, end);
        piece.Load();
        Vectors.Clear(Integrals, length - pointLength);
        isCalledOff = false;
        T from = default;
        for (int index = 0; index < schedules.Count && !isCalledOff; index++)
        {
            var (to, exists) = schedules.Load(index, piece.Values);
            T width = T.Max(to - from, T.Broadcast(Schedules<T>.MinWidth));
            isHeard = exists & T.LessThan(from, to);
            piece.Place(from, width);
            if (!T.All(~isHeard))
                CrossPiece(mesh, isControlled);
            piece.Place(from = to, default);
            Reset(schedules.Arm(index, piece.Values));
        }

        for (int lane = 0; lane < T.Count; lane++)
        {
            if (schedules[lane].Endless is not var (index, time))
                continue;
            Lane.At(ref piece.Values[Arguments.Time], lane) = time;
            observer.Lost(lane, StepFailure.Endless, piece.Values, index);
        }

        Arrive(piece.Values, isCalledOff ? ~default(T) : schedules.Endless);
    }

    private void CrossPiece(Mesh mesh, bool isControlled)
    {
        if (isControlled)
        {
            consistent.InitializeConsistently();
            smooth.Cross(mesh, this);
        }
        else
        {
            smooth.Follow(mesh);
        }

        for (int slot = Arguments.FirstState; slot < shape.Model.PointLength; slot++)
            piece.Values[slot] = T.Choose(isHeard, smooth.End[slot], piece.Values[slot]);
        for (int i = 0; i < length - pointLength; i++)
            Integrals[i] += smooth.Integrals[i] & isHeard;
    }

    private void Reset(T fires)
    {
        if (T.All(~fires))
            return;
        consistent.InitializeConsistently();
        resets.Evaluate(Mesh.Whole, scratch);
        Vectors.Copy(piece.Values + Arguments.FirstState, scratch, shape.Resets.Rows);
    }

    private void Arrive(T* point, T failed)
    {
        Vectors.Copy(current, point, pointLength);
        for (int at = 0; at < length; at++)
            current[at] |= failed;
    }
}
