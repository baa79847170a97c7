using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using static ModelDsl.Dynamics.RadauBasis;

namespace ModelDsl.Dynamics;

/// <summary>
/// The implicit step of a simulation, by Radau IIA of order 9. No solver differentiates it, so its length is free, its error is
/// estimated without further steps, and its equations are solved only as far as the tolerance needs.
/// </summary>
internal sealed unsafe class StiffStep<T> : AdaptiveStep<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>After this many recent failures of the simplified iteration, shorter steps are not expected to help.</summary>
    private const int MaxFailures = 8;

    /// <summary>A success cancels this share of a failure.</summary>
    private const double Forgiveness = 0.25;

    /// <summary>The error that stands for a leap past an edge. It cuts the step to about a quarter.</summary>
    private const double LeapError = 1e3;

    private readonly StiffShape shape;
    private readonly PointFunction<T> model;
    private readonly RadauStages<T> stages;
    private readonly SimplifiedNewton<T> newton;
    private readonly StiffErrors<T> errors;
    private readonly StepLengths lengths = new();
    private readonly T* inner;
    private readonly T* halfway;
    private Linearization<T> atStart;
    private Linearization<T> atEnd;
    private RadauStep<T>? coupled;
    private bool knowsStart;

    /// <summary>The length in time of the steps that the factors are for; 0 if they are of no use.</summary>
    private double factoredStep;
    private bool factorsAreFresh;
    private double failures;

    // Of the last attempt: its length in time, and whether it was the shortest that is allowed.
    private double attempted;
    private bool wasLast;

    public StiffStep(StiffShape shape, Accuracy accuracy, Workspace<T> workspace)
        : base(shape.Point, accuracy, workspace)
    {
        this.shape = shape;
        model = new(shape.Point, workspace);
        stages = new(shape, workspace);
        newton = new(shape, model, stages, accuracy.Tolerance, workspace);
        errors = new(shape, model, stages, newton, workspace);
        atStart = new(shape, model, workspace);
        atEnd = new(shape, model, workspace);
        inner = workspace.Allocate(PointLength + Integrals);
        halfway = workspace.Allocate(PointLength);
    }

    private T Length => Workspace.Values[shape.Arguments.Length];

    /// <summary>The segment's length. Zero or NaN fails at every step, and counts as 1 so that the steps still shrink.</summary>
    private double Duration => Lane.Largest(Length) is > 0 and var length ? length : 1;

    public override void Restart()
    {
        model.SetParameters();
        lengths.Restart();
        factoredStep = 0;
    }

    public override void Begin()
    {
        model.SetControls(derivatives: true);
        stages.Forget();
        knowsStart = factorsAreFresh = false;
        failures = 0;
    }

    [MethodImpl(Jit.Hot)]
    public override T Attempt(double from, double to, T* start, bool isLast)
    {
        T alive = Vectors.IsFinite(Vectors.Norm(start, PointLength)),
            inverseStep = T.Broadcast(1) / (Length * T.Broadcast(to - from));
        if (!knowsStart)
            atStart.Evaluate(from, start);
        knowsStart = true;

        // Only the estimate reads the start. A model that is 0 / 0 just there gets away from it by the shortest step.
        for (nint row = 0; isLast && row < shape.Point.Rows; row++)
            atStart.Values[row] &= Vectors.IsFinite(atStart.Values[row]);

        T solved = Solve(from, to, start, inverseStep, alive);
        failures = T.All(solved | ~alive) ? Math.Max(0, failures - Forgiveness) : Math.Min(MaxFailures, failures) + 1;
        bool isCoupled = NeedsCoupledSolve(start, solved | ~alive, isLast);
        if (isCoupled)
            solved = SolveCoupled(from, to, start, isLast);
        if (T.All(solved | ~alive))
            stages.Keep();
        else
            stages.Forget();
        T error = isCoupled ? EstimateFromBothEnds(from, to, start, inverseStep, ~solved) : Estimate(from, to, start, ~solved);
        (attempted, wasLast) = ((to - from) * Duration, isLast);
        return isLast ? error : T.Max(error, T.Broadcast(LeapError) & PassesAnEdge(start, Accuracy.Tolerance));
    }

    /// <summary>The observer hears of two halves, since what it makes of a step does not have the scheme's high order.</summary>
    [MethodImpl(Jit.Hot)]
    public override bool Accept(double from, double to, T* end, IStepObserver<T> observer)
    {
        (atStart, atEnd) = (atEnd, atStart);
        factorsAreFresh = false;
        double middle = (from + to) / 2;
        stages.Interpolate(0.25, inner);
        stages.Interpolate(0.5, halfway);
        if (!observer.Stepped(from, middle, inner, halfway))
            return false;
        stages.Interpolate(0.75, inner);
        return observer.Stepped(middle, to, inner, end);
    }

    public override double FirstWidth(double span) => lengths.Fitted(1, span * Duration);

    public override double AfterRejection(double position, double width, double span, double error)
    {
        lengths.Reject(attempted, error);
        return lengths.Fitted(1 - position, span * Duration);
    }

    public override double AfterAcceptance(double position, double width, double span, double error, bool mustGrow)
    {
        // A step that was the shortest allowed must not shrink further.
        double minGrowth = wasLast ? 1 : 0;
        lengths.Accept(attempted, error, newton.Contraction, mustGrow ? 2 : minGrowth);
        return lengths.Fitted(1 - position, span * Duration);
    }

    /// <summary>Solves by the simplified iteration, with the old factors for as long as they serve.</summary>
    [MethodImpl(Jit.Hot)]
    private T Solve(double from, double to, T* start, in T inverseStep, in T alive)
    {
        double step = (to - from) * Duration;
        for (bool reuses = StepLengths.Reuses(step, factoredStep, newton.Contraction); ; reuses = false)
        {
            stages.Guess(from, to, start, inverseStep);
            if (!reuses)
            {
                // A Jacobian from the middle of the step is half as far from the other points as one from the start.
                if (stages.HasPolynomial)
                    atEnd.Evaluate(from + Radau.Nodes[Points / 2] * (to - from), stages.Point(Points / 2));
                newton.Factor(stages.HasPolynomial ? atEnd : atStart, inverseStep);
                (factoredStep, factorsAreFresh) = (step, true);
            }

            T solved = newton.Solve(from, to, atStart, atEnd, alive);
            if (factorsAreFresh || T.All(solved | ~alive))
                return solved;
        }
    }

    /// <summary>Whether the simplified iteration is in doubt, or has failed where a shorter step is no remedy.</summary>
    private bool NeedsCoupledSolve(T* start, T settled, bool isLast)
    {
        if (T.All(settled))
            return !T.All(~PassesAnEdge(start, NewtonSystem<T>.Noise) | PassesAnEdge(start, Accuracy.Tolerance));
        return T.All(settled | newton.Noisy) || isLast || failures > MaxFailures;
    }

    /// <summary>The lanes in which an unknown has passed one of the shape's edges, by more than a share of its error scale.</summary>
    /// <remarks>
    /// It may have leapt over a pole just below zero, or to another root of the residuals, where the model looks smooth again.
    /// So a fall beyond the tolerance needs a shorter step, and a smaller one the damped method, which approaches zero from above.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    private T PassesAnEdge(T* start, double share)
    {
        T falls = default;
        T* end = stages.Point(Points - 1);
        foreach (var (slot, bound, side) in shape.Edges)
        {
            double scale = Workspace.ErrorScales[slot] + Math.Abs(bound);
            T edge = T.Broadcast(bound),
                inwards = T.Broadcast(side);
            T wasInside = T.LessThan(T.Broadcast(NewtonSystem<T>.Noise * scale), inwards * (start[slot] - edge));
            falls |= wasInside & T.LessThan(inwards * (end[slot] - edge), T.Broadcast(-share * scale));
        }

        return falls;
    }

    /// <summary>Solves as a shot does, by damped Newton steps with a Jacobian at each point. Returns the lanes that converged.</summary>
    private T SolveCoupled(double from, double to, T* start, bool isLast)
    {
        coupled ??= new(shape.Coupled.Value, model, Workspace);
        Vectors.Copy(inner, start, PointLength);
        coupled.Take(from, to, inner, inner + PointLength);
        stages.Adopt(coupled.Unknowns);
        atEnd.Evaluate(to, inner);
        T converged = Vectors.IsFinite(Vectors.Norm(inner, PointLength));
        return isLast ? converged : converged & T.LessThanOrEqual(newton.EndResidual(atEnd), T.Broadcast(NewtonSystem<T>.Noise));
    }

    /// <summary>Where one Jacobian does not serve the whole step, the estimate must hold with that of either end.</summary>
    private T EstimateFromBothEnds(double from, double to, T* start, T inverseStep, T failed)
    {
        factoredStep = 0;
        newton.Factor(atStart, inverseStep);
        T first = Estimate(from, to, start, failed);
        newton.Factor(atEnd, inverseStep);
        return Vectors.Greater(Estimate(from, to, start, failed), first);
    }

    /// <summary>Fills the end of the step, which is NaN in the lanes that failed, and returns its error.</summary>
    [MethodImpl(Jit.Hot)]
    private T Estimate(double from, double to, T* start, in T failed)
    {
        T* end = End,
            last = stages.Point(Points - 1);
        for (nint i = 0; i < PointLength; i++)
            end[i] = last[i] | failed;
        if (shape.Integrals > 0)
            Integrate(from, to, start + PointLength);
        errors.Estimate(from, to, atStart, Errors);
        for (nint i = 0; i < shape.States + shape.Integrals && !T.All(~failed); i++)
            Errors[i] |= failed;
        return Measure(start);
    }

    /// <summary>Adds the step's share to the integrals, and leaves the defect of each integrand at the start as its error.</summary>
    [MethodImpl(Jit.Hot)]
    private void Integrate(double from, double to, T* before)
    {
        T* integrals = End + PointLength,
            defects = Errors + shape.States,
            values = stages.Values[0];
        Vectors.Copy(integrals, before, shape.Integrals);
        Vectors.Copy(defects, atStart.Values + shape.Unknowns, shape.Integrals);
        for (int j = 0; j < Points; j++)
        {
            model.Values(from + Radau.Nodes[j] * (to - from), stages.Point(j), values);
            Vectors.AddScaled(integrals, Length * T.Broadcast((to - from) * Radau.Weights[j]), values + shape.Unknowns, shape.Integrals);
            Vectors.AddScaled(defects, T.Broadcast(-Radau.StartSlopes[j] * Radau.Nodes[j]), values + shape.Unknowns, shape.Integrals);
        }
    }
}
