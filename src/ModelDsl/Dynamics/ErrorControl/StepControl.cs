using System.Numerics;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Crosses a segment with steps that are short enough for every lane. A step's error is its difference from two half steps.
/// Steps are halved and doubled, so that the meshes of different groups have their breaks in common and their union is small.
/// </summary>
/// <remarks>
/// Stiffness is found by trial: where an explicit scheme needs many steps, the implicit one is offered a much longer step,
/// and takes over if that step is accurate.
/// </remarks>
internal sealed unsafe class StepControl<T>
    where T : unmanaged, ILanes<T>
{
    private const int StepsBeforeTrial = 16;
    private const double TrialStretch = 8;
    private const double StepsInHorizon = 24;

    /// <summary>A step this many times as long as any before it is checked for stability too.</summary>
    private const double UntriedGrowth = 1.5;

    // A step shorter than this share of its position, or than the absolute limit, is lost in rounding.
    private const double MinRelativeStep = 1e-14;
    private const double MinStep = 1e-40;

    /// <summary>Halving would take many attempts to mend an error of this many tolerances, so the step is cut to an eighth.</summary>
    private const double GrossError = 1e4;

    /// <summary>
    /// The time of a jump is known only to its rounding, so the shortest step across one may have this many times the error.
    /// </summary>
    private const double JumpAllowance = 1e4;

    /// <summary>A step may be wrong by this share of a perturbation. An unstable one is wrong by more than all of it.</summary>
    private const double PerturbationAllowance = 0.2;

    private readonly Workspace<T> workspace;
    private readonly Accuracy accuracy;
    private readonly Shot<T> first;
    private readonly Lazy<ShotShape>? fallbackShape;
    private readonly int pointLength;
    private readonly int states;
    private readonly int integrals;

    // Each holds a point and then the integrals.
    private readonly T* current;
    private readonly T* whole;
    private readonly T* halves;
    private readonly T* halfway;
    private readonly T* interpolated;
    private readonly T* errors;
    private readonly T* unperturbed;
    private readonly bool isForced;
    private ForcingProbe<T>? probe;
    private Shot<T>? fallback;
    private Shot<T> shot;

    /// <param name="shape">The scheme to begin with.</param>
    /// <param name="fallback">The scheme for a stiff stretch, if a change is allowed.</param>
    /// <param name="accuracy">The demands on a step.</param>
    /// <param name="workspace">The worker's.</param>
    public StepControl(ShotShape shape, Lazy<ShotShape>? fallback, Accuracy accuracy, Workspace<T> workspace)
    {
        this.workspace = workspace;
        this.accuracy = accuracy;
        fallbackShape = fallback;
        states = shape.States;
        integrals = shape.Integrals;
        shot = first = shape.Create(workspace);
        pointLength = shape.Arguments.Layout.Point.Count;
        isForced = shape.IsForced;
        int length = pointLength + integrals;
        current = workspace.Allocate(7 * length);
        whole = current + length;
        halves = whole + length;
        halfway = halves + length;
        interpolated = halfway + length;
        errors = interpolated + length;
        unperturbed = errors + length;
    }

    /// <summary>Whether the implicit scheme has taken over for this group.</summary>
    public bool IsStiff => shot != first;

    /// <summary>The point that the last crossing reached.</summary>
    public T* End => current;

    /// <summary>The integrals across the last segment.</summary>
    public T* Integrals => current + pointLength;

    /// <summary>
    /// The longest steps across a segment that is the given share of the horizon. Where the model reads the time, a long
    /// step could pass over a pulse without any of its stages meeting it.
    /// </summary>
    public Mesh Coarsest(double share) =>
        isForced && share * StepsInHorizon > 1
            ? Mesh.Even((int)BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(share * StepsInHorizon)))
            : Mesh.Whole;

    /// <summary>Begins a group, whose parameters are in the workspace.</summary>
    public void Restart() => (shot = first).SetParameters();

    /// <summary>Integrates from the workspace's point over the given steps, with no control.</summary>
    [MethodImpl(Jit.Hot)]
    public void Follow(Mesh mesh)
    {
        Begin();
        for (int step = 0; step < mesh.Steps; step++)
            shot.Step(mesh.Start(step), mesh.Ends[step], current, Integrals);
    }

    /// <summary>Keeps the end of the last crossing, for <see cref="EndsAlike"/>.</summary>
    public void Remember() => Vectors.Copy(halves, current, pointLength + integrals);

    /// <summary>Whether the given steps reach the remembered end, whatever they do on the way.</summary>
    [MethodImpl(Jit.Hot)]
    public bool EndsAlike(Mesh mesh)
    {
        Follow(mesh);
        Vectors.Copy(whole, current, pointLength + integrals);
        return T.All(T.LessThanOrEqual(Error(0), T.Broadcast(1)));
    }

    /// <summary>Integrates from the workspace's point over the given steps, and over shorter ones where they are too long.</summary>
    [MethodImpl(Jit.Hot)]
    public void Cross(Mesh coarsest, IStepObserver<T> observer)
    {
        Begin();
        T alive = Vectors.IsFinite(Vectors.Norm(current, pointLength));
        int steps = 0,
            nextTrial = StepsBeforeTrial;
        double longest = double.PositiveInfinity;
        for (int part = 0; part < coarsest.Steps; part++)
        {
            // Positions within a part are sums of powers of two, so they are exact.
            double start = coarsest.Start(part),
                span = coarsest.Ends[part] - start;
            for (double position = 0, width = 1; position < 1; )
            {
                double from = start + span * position,
                    to = position + width == 1 ? coarsest.Ends[part] : start + span * (position + width);
                T error = to - from > UntriedGrowth * longest ? Amplification(from, to, observer) & alive : default;
                error = T.Max(error, Attempt(shot, from, to));
                T accurate = T.LessThanOrEqual(error, T.Broadcast(1)) | ~alive;
                bool tooShort = to - from <= Math.Max(MinRelativeStep * from, MinStep);
                if (tooShort && steps < accuracy.MaxSteps)
                    accurate |= T.LessThanOrEqual(error, T.Broadcast(JumpAllowance));
                if (!T.All(accurate))
                {
                    if (!tooShort && steps < accuracy.MaxSteps)
                    {
                        width /= Lane.Largest(error & alive) < GrossError ? 2 : 8;
                        continue;
                    }

                    GiveUp(accurate, error, tooShort, observer);
                    alive &= accurate;
                    steps = 0;
                }

                for (nint i = 0; i < pointLength + integrals; i++)
                    current[i] = halves[i] | ~alive;
                if (!observer.Stepped(from, to, halfway, current) || T.All(~alive))
                {
                    new Span<T>(current, pointLength + integrals).Fill(T.Broadcast(double.NaN));
                    return;
                }

                position += width;
                longest = steps == 0 ? to - from : Math.Max(longest, to - from);

                // Doubling a step multiplies its error by 2^(order + 1). It must also begin at a multiple of its new width.
                bool hasRoom = Lane.Largest(error & alive) < Math.ScaleB(1, -shot.Shape.Scheme.Order - 1);
                if ((hasRoom || steps >= accuracy.MaxSteps) && position % (2 * width) == 0)
                    width *= 2;
                if (++steps != nextTrial)
                    continue;
                nextTrial *= 2;
                if (fallbackShape is not null && !IsStiff)
                    OfferFallback(to, to + TrialStretch * (to - from), alive, observer);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Begin()
    {
        shot.Begin();
        Vectors.Copy(current, workspace.Values, pointLength);
        Vectors.Clear(Integrals, integrals);
    }

    /// <summary>
    /// The error of a step from a point that the observer has perturbed, as 2 if it is too large and else 0.
    /// Once a transient has passed or been carried out of the model, the states allow steps that are far too long for their
    /// derivatives. A perturbation brings the fast modes back, and shows whether the step amplifies them.
    /// </summary>
    private T Amplification(double from, double to, IStepObserver<T> observer)
    {
        Vectors.Copy(unperturbed, current, pointLength);
        double perturbation = observer.Perturbation(current);
        T error = perturbation > 0 ? Attempt(shot, from, to) : default;
        Vectors.Copy(current, unperturbed, pointLength);
        return T.Broadcast(2) & T.LessThan(T.Broadcast(Math.Max(1, PerturbationAllowance * perturbation / accuracy.Tolerance)), error);
    }

    /// <summary>Returns the error of a step, in units of what is allowed.</summary>
    [MethodImpl(Jit.Hot)]
    private T Attempt(Shot<T> scheme, double from, double to)
    {
        int length = pointLength + integrals;
        Vectors.Copy(whole, current, length);
        scheme.Step(from, to, whole, whole + pointLength);
        bool interpolates = accuracy.Interpolates && scheme.TryInterpolate(interpolated);
        Vectors.Copy(halfway, current, length);
        scheme.Step(from, (from + to) / 2, halfway, halfway + pointLength);
        Vectors.Copy(halves, halfway, length);
        scheme.Step((from + to) / 2, to, halves, halves + pointLength);

        // Between its points the polynomial has the order s + 1, where the end has 2s; it is held to the matching root of the tolerance.
        int points = scheme.Shape.Scheme.Stages;
        double between = interpolates ? accuracy.Tolerance / Math.Pow(accuracy.Tolerance, (points + 1.0) / (2 * points + 1)) : 0;
        T error = Error(between);
        if (!isForced || !scheme.Shape.Scheme.SkipsStart)
            return error;
        probe ??= new(scheme.Shape, scheme.Model, workspace);
        return T.Max(error, probe.Error(from, to, halves, accuracy.IntegralErrorScales) / T.Broadcast(accuracy.Tolerance));
    }

    /// <summary>
    /// The difference between the whole steps and their halves, and a share of the polynomial's error, in units of what is allowed.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private T Error(double between)
    {
        for (int row = 0; row < states + integrals; row++)
        {
            int at = row < states ? Arguments.FirstState + row : pointLength + row - states;
            T errorScale = T.Broadcast(row < states ? workspace.ErrorScales[at] : accuracy.IntegralErrorScales[row - states]),
                error = T.Abs(whole[at] - halves[at]);
            if (between > 0 && row < states)
                error = T.Max(error, T.Broadcast(between) * T.Abs(interpolated[row] - halfway[at]));
            errors[row] = error / (T.Broadcast(accuracy.Tolerance) * (errorScale + T.Max(T.Abs(current[at]), T.Abs(halves[at]))));
        }

        // Without states, the algebraic variables alone can show that the step failed.
        return T.MultiplyAdd(Vectors.Norm(halves, pointLength), default, Vectors.Norm(errors, states + integrals));
    }

    private void OfferFallback(double from, double to, T alive, IStepObserver<T> observer)
    {
        // Short steps may also come from a jump that has just been passed, so the explicit scheme tries the long step first.
        if (to > 1)
            return;
        T explicitError = T.Max(Amplification(from, to, observer), Attempt(shot, from, to));
        if (T.All(T.LessThanOrEqual(explicitError, T.Broadcast(1)) | ~alive))
            return;
        fallback ??= fallbackShape!.Value.Create(workspace);
        fallback.SetParameters();
        fallback.Begin();
        if (T.All(T.LessThanOrEqual(Attempt(fallback, from, to), T.Broadcast(1)) | ~alive))
            shot = fallback;
    }

    private void GiveUp(T accurate, T error, bool tooShort, IStepObserver<T> observer)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (Lane.Get(accurate, lane) != 0)
                continue;
            int worst = 0;
            for (int row = 1; row < states + integrals && !double.IsNaN(Lane.Get(errors[worst], lane)); row++)
                if (!(Lane.Get(errors[row], lane) <= Lane.Get(errors[worst], lane)))
                    worst = row;
            var inaccuracy = double.IsFinite(Lane.Get(error, lane)) ? StepFailure.TooShort : StepFailure.NotFinite;
            observer.Lost(lane, tooShort ? inaccuracy : StepFailure.TooMany, current, worst);
        }
    }
}
