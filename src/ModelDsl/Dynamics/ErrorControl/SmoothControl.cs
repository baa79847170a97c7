using System.Numerics;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The step control of a model without switches, and of a piece between two events.</summary>
/// <remarks>
/// Stiffness is found by trial: where an explicit scheme needs many steps, the implicit one is offered a much longer step,
/// and takes over if that step is accurate.
/// </remarks>
internal sealed unsafe class SmoothControl<T> : StepControl<T>
    where T : unmanaged, ILanes<T>
{
    public const int StepsBeforeTrial = 16;

    /// <summary>From here on, a trial may use costly means to solve the implicit step's equations.</summary>
    private const int StepsBeforeFullTrial = 128;

    private const double TrialStretch = 8;
    private const double StepsInHorizon = 24;

    /// <summary>A step this many times as long as any before it is checked for stability too.</summary>
    private const double UntriedGrowth = 1.5;

    // A step shorter than this share of its position, or than the absolute limit, is lost in rounding.
    private const double MinRelativeStep = 1e-14;
    private const double MinStep = 1e-40;

    /// <summary>
    /// The time of a jump is known only to its rounding, so the shortest step across one may have this many times the error.
    /// </summary>
    private const double JumpAllowance = 1e4;

    /// <summary>A step may be wrong by this share of a perturbation. An unstable one is wrong by more than all of it.</summary>
    private const double PerturbationAllowance = 0.2;

    private readonly Workspace<T> workspace;
    private readonly Accuracy accuracy;
    private readonly AdaptiveStep<T> first;
    private readonly Lazy<AdaptiveStep<T>>? fallback;
    private readonly int pointLength;
    private readonly int states;
    private readonly int integrals;

    // Each holds a point and then the integrals.
    private readonly T* current;
    private readonly T* unperturbed;
    private AdaptiveStep<T> step;

    /// <param name="first">The step to begin with.</param>
    /// <param name="fallback">The step for a stiff stretch, if a change is allowed.</param>
    /// <param name="accuracy">The demands on a step.</param>
    /// <param name="workspace">The worker's.</param>
    public SmoothControl(AdaptiveStep<T> first, Lazy<AdaptiveStep<T>>? fallback, Accuracy accuracy, Workspace<T> workspace)
    {
        this.workspace = workspace;
        this.accuracy = accuracy;
        this.fallback = fallback;
        step = this.first = first;
        states = first.States;
        integrals = first.Integrals;
        pointLength = first.PointLength;
        current = workspace.Allocate(2 * (pointLength + integrals));
        unperturbed = current + pointLength + integrals;
    }

    public override bool IsStiff => step != first;

    public override T* End => current;

    public override T* Integrals => current + pointLength;

    /// <summary>Given steps are those of a solver's mesh, and so of its scheme.</summary>
    private DoubledStep<T> Fixed => (DoubledStep<T>)step;

    public override Mesh Coarsest(double share) =>
        first.IsForced && share * StepsInHorizon > 1
            ? Mesh.Even((int)BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(share * StepsInHorizon)))
            : Mesh.Whole;

    public override void Restart() => (step = first).Restart();

    [MethodImpl(Jit.Hot)]
    public override void Follow(Mesh mesh)
    {
        Begin();
        Fixed.Follow(mesh, current);
    }

    [MethodImpl(Jit.Hot)]
    public override bool EndsAlike(Mesh mesh)
    {
        Follow(mesh);
        return T.All(T.LessThanOrEqual(Fixed.ErrorOf(current), T.Broadcast(1)));
    }

    [MethodImpl(Jit.Hot)]
    public override void Cross(Mesh coarsest, IStepObserver<T> observer)
    {
        Begin();
        T alive = Vectors.IsFinite(Vectors.Norm(current, pointLength));
        int steps = 0,
            nextTrial = StepsBeforeTrial;
        double longest = double.PositiveInfinity;
        for (int part = 0; part < coarsest.Steps; part++)
        {
            double start = coarsest.Start(part),
                span = coarsest.Ends[part] - start;
            for (double position = 0, width = step.FirstWidth(span); position < 1; )
            {
                double from = start + span * position,
                    to = position + width == 1 ? coarsest.Ends[part] : start + span * (position + width);
                T error = to - from > UntriedGrowth * longest ? Amplification(from, to, observer) & alive : default;
                bool tooShort = to - from <= Math.Max(MinRelativeStep * from, MinStep);
                error = T.Max(error, step.Attempt(from, to, current, isLast: tooShort || steps >= accuracy.MaxSteps));
                T accurate = T.LessThanOrEqual(error, T.Broadcast(1)) | ~alive;
                if (tooShort && steps < accuracy.MaxSteps)
                    accurate |= T.LessThanOrEqual(error, T.Broadcast(JumpAllowance));
                if (!T.All(accurate))
                {
                    if (!tooShort && steps < accuracy.MaxSteps)
                    {
                        width = step.AfterRejection(position, width, span, Lane.Largest(error & alive));
                        continue;
                    }

                    GiveUp(accurate, error, tooShort, observer);
                    alive &= accurate;
                    steps = 0;
                }

                for (nint i = 0; i < pointLength + integrals; i++)
                    current[i] = step.End[i] | ~alive;
                if (!step.Accept(from, to, current, observer) || T.All(~alive))
                {
                    new Span<T>(current, pointLength + integrals).Fill(T.Broadcast(double.NaN));
                    return;
                }

                position += width;
                longest = steps == 0 ? to - from : Math.Max(longest, to - from);

                // Once the steps have run out, they grow until they are too long for the lanes that are to blame.
                width = step.AfterAcceptance(position, width, span, Lane.Largest(error & alive), mustGrow: steps >= accuracy.MaxSteps);
                if (++steps != nextTrial)
                    continue;
                nextTrial *= 2;
                if (fallback is not null && !IsStiff)
                    OfferFallback(to, to + TrialStretch * (to - from), alive, insists: steps >= StepsBeforeFullTrial, observer);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Begin()
    {
        step.Begin();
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
        T error = perturbation > 0 ? step.Attempt(from, to, current, isLast: false) : default;
        Vectors.Copy(current, unperturbed, pointLength);
        return T.Broadcast(2) & T.LessThan(T.Broadcast(Math.Max(1, PerturbationAllowance * perturbation / accuracy.Tolerance)), error);
    }

    private void OfferFallback(double from, double to, T alive, bool insists, IStepObserver<T> observer)
    {
        // Short steps may also come from a jump that has just been passed, so the explicit scheme tries the long step first.
        if (to > 1)
            return;
        T explicitError = T.Max(Amplification(from, to, observer), step.Attempt(from, to, current, isLast: false));
        if (T.All(T.LessThanOrEqual(explicitError, T.Broadcast(1)) | ~alive))
            return;
        var stiff = fallback!.Value;
        stiff.Restart();
        stiff.Begin();
        if (T.All(T.LessThanOrEqual(stiff.Attempt(from, to, current, isLast: insists), T.Broadcast(1)) | ~alive))
            step = stiff;
    }

    private void GiveUp(T accurate, T error, bool tooShort, IStepObserver<T> observer)
    {
        T* errors = step.Errors;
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
