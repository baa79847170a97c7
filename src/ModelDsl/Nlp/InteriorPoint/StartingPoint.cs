using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Carries a point into the barrier method and out again (Wächter and Biegler 2006, section 3.6).</summary>
internal sealed unsafe class StartingPoint<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BarrierMethod<T> method;
    private readonly PrimalDual<T> point;
    private readonly SolverRun run;
    private readonly Iterate<T> iterate;
    private readonly SlackForm form;
    private readonly BlockLayout layout;
    private readonly bool hasBoundedParameters;
    private readonly Pass<T> poseLeastSquares;
    private readonly Pass<T> measureEstimates;
    private readonly Pass<T> takeEstimates;
    private readonly Pass<T> meetGradient;
    private readonly Pass<T> enter;
    private readonly Pass<T> leave;
    private readonly Pass<T> moveAhead;
    private double barrier;
    private bool holdsGuesses;
    private BarrierMethod<T> ahead;
    private double aheadLength;

    public StartingPoint(BarrierMethod<T> method, PrimalDual<T> point, SolverRun run)
    {
        this.run = run;
        this.method = method;
        this.point = point;
        iterate = method.Iterate;
        form = method.Iterate.Form;
        layout = method.Iterate.Layout;
        hasBoundedParameters = form.Bounds.Any(bound => bound.Index >= layout.FirstBorder && bound.Index < layout.Variables);
        poseLeastSquares = PoseLeastSquares;
        meetGradient = MeetGradient;
        enter = Enter;
        leave = Leave;
        moveAhead = MoveAhead;
        ahead = method;
        Left = iterate;
        measureEstimates = (in group) => group.Raise(0, Vectors.Norm(Estimates(group), layout.Rows));
        takeEstimates = (in group) => Vectors.Copy(iterate.Multipliers[group.Index], Estimates(group), layout.Rows);
    }

    /// <summary>The iterate that was last written back.</summary>
    public Iterate<T> Left { get; private set; }

    private double Distance => Math.Max(iterate.Error.Primal, 0.01 * iterate.Error.Dual);

    /// <summary>
    /// The barrier that suits the present error. One steep spot can make the dual error huge beside a good point, so it counts for less.
    /// </summary>
    private double Room => Math.Min(Distance, Math.Clamp(iterate.Error.Primal, 0.1 * Tuning.Barrier.First, Tuning.Barrier.First));

    /// <summary>
    /// Huge multipliers belong to one point, and mislead a step away from it. A point that still meets its rows has not moved. It may need
    /// them, for a row whose terms are decades below their scale, and a cold start would push it off the optimum.
    /// </summary>
    private bool HasStaleMultipliers =>
        iterate.Error.LargestMultiplier > Tuning.Barrier.MaxWarmMultiplier * Math.Max(1, iterate.Error.LargestGradient)
        && iterate.Error.Primal > run.Tolerance;

    /// <summary>Starts the method. Returns false if the program is not finite there.</summary>
    public bool Enter()
    {
        holdsGuesses = hasBoundedParameters && (point.IsWarm ? run.Allows(Repair.GuessSlope) : run.Use(Repair.GuessSlope));
        iterate.Program.IsGaussNewton = method.Hessians.AtStart(point.IsWarm);
        if (!Enter(point.IsWarm ? Math.Max(point.Barrier, method.MinBarrier) : Tuning.Barrier.First))
            return false;

        if (point.IsWarm && HasStaleMultipliers)
        {
            point.IsWarm = false;
            return Enter();
        }

        // A warm point that is far from the new optimum needs room at its bounds. A near one mostly keeps its active set, and room only
        // costs iterations.
        double needed = Math.Min(Tuning.Barrier.First, 0.1 * Math.Pow(Distance, 3));
        if (point.Barrier == 0 && needed > 10 * barrier && !Enter(needed))
            return false;
        method.Start(barrier);
        return true;
    }

    /// <summary>Whether a warm start is so far from the optimum that its barrier is much too small.</summary>
    public bool NeedsRoom => point is { IsWarm: true, IsPaused: false } && Room > 30 * method.Barrier;

    /// <summary>Starts again from the iterate, with a barrier of the size of its error.</summary>
    public void Recenter()
    {
        Leave(iterate);
        point.LacksMultipliers = false;
        if (!Enter(Room))
            Enter(method.Barrier);
        method.Start(barrier);
    }

    /// <summary>Writes an iterate, the plain or the elastic one, back to the point.</summary>
    public void Leave(Iterate<T> last)
    {
        point.Barrier = method.Barrier;
        point.Infeasibility = iterate.Error.Primal;
        Left = last;
        last.Team.Run(leave);
    }

    /// <summary>Writes back the point at some length along a method's last direction, with the plain iterate's multipliers.</summary>
    public void LeaveAhead(BarrierMethod<T> searcher, double length)
    {
        Leave(iterate);
        ahead = searcher;
        aheadLength = length;
        iterate.Team.Run(moveAhead);
    }

    private void MoveAhead(in Group<T> group)
    {
        T* variables = point.Variables[group.Index];
        Vectors.Copy(variables, ahead.Iterate.Primals[group.Index], layout.Variables);
        if (aheadLength > 0)
            Vectors.AddScaled(variables, T.Broadcast(aheadLength), ahead.Newton.System.Solution[group.Index], layout.Variables);
    }

    [MethodImpl(Jit.Hot)]
    private void Leave(in Group<T> group)
    {
        var last = Left;
        int g = group.Index;
        T* net = point.BoundMultipliers[g];
        Vectors.Copy(point.Variables[g], last.Primals[g], layout.Variables);
        Vectors.Copy(point.Multipliers[g], last.Multipliers[g], layout.Rows);
        Vectors.Clear(net, layout.Variables);
        var bounds = form.Bounds;
        for (int j = 0; j < bounds.Length && bounds[j].Index < layout.Variables; j++)
            net[bounds[j].Index] += T.Broadcast(bounds[j].Sign) * last.BoundMultipliers[g][j];
    }

    /// <summary>
    /// Takes the multipliers that best cancel the gradient (equation 36), unless they are very large, and linearizes with them.
    /// Returns whether all is finite.
    /// </summary>
    public bool EstimateMultipliers(double largest = Tuning.Barrier.MaxMultiplierEstimate)
    {
        var system = method.Newton.System;
        var team = iterate.Team;
        if (layout.Rows == 0 || !iterate.Linearize(withHessian: false))
            return iterate.Linearize();
        if (!point.IsWarm)
            team.Run(meetGradient);
        if (!system.Factor(withHessian: false, pose: poseLeastSquares))
            return iterate.Linearize();
        system.Solve();
        team.Run(measureEstimates, maxima: 1);
        return iterate.Linearize(move: team.Maxima[0] <= largest ? takeEstimates : null);
    }

    private T* Estimates(in Group<T> group) => method.Newton.System.Solution[group.Index] + form.Primals;

    private bool Enter(double barrier)
    {
        this.barrier = iterate.BarrierSlopeWeight = barrier;
        iterate.Balances?.Project(point.Variables);
        iterate.Team.Run(enter);
        return point.IsWarm && !point.LacksMultipliers
            ? iterate.Linearize()
            : EstimateMultipliers(point.IsWarm ? double.MaxValue : Tuning.Barrier.MaxMultiplierEstimate);
    }

    [MethodImpl(Jit.Hot)]
    private void Enter(in Group<T> group)
    {
        int g = group.Index;
        T* primals = iterate.Primals[g],
            rows = iterate.Residuals[g];
        Vectors.Copy(primals, point.Variables[g], layout.Variables);
        if (point.IsWarm)
            Vectors.Copy(iterate.Multipliers[g], point.Multipliers[g], layout.Rows);
        MoveInside(g, 0, layout.Variables);
        if (form.Slacks.Length > 0)
            iterate.Program.Evaluate(group.Worker, g, primals, rows);
        for (int j = 0; j < form.Slacks.Length; j++)
            primals[layout.Variables + j] = rows[form.Slacks[j].Row];
        MoveInside(g, layout.Variables, form.Primals);

        SetSlopes(g);
    }

    /// <summary>
    /// Where the objective hardly cares for a parameter, a plain barrier takes it to the middle of its bounds, and a controller's gain
    /// there may be unstable. So a slope moves the barrier's minimum to the guess, unless that is on a bound and so says nothing.
    /// </summary>
    private void SetSlopes(int g)
    {
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            var range = form.PrimalBounds[bound.Index];
            T slope = T.Broadcast(double.IsFinite(range.Upper - range.Lower) ? 0 : Tuning.Barrier.OneSidedSlope);
            if (bound.Index >= layout.FirstBorder && bound.Index < layout.Variables && holdsGuesses)
            {
                T guess = iterate.Primals[g][bound.Index];
                T isInside = T.LessThan(T.Broadcast(range.Interior.Lower), guess) & T.LessThan(guess, T.Broadcast(range.Interior.Upper));
                slope = T.Choose(
                    isInside,
                    T.Min(T.Broadcast(Tuning.Barrier.MaxSlope), T.Broadcast(1) / bound.Distance(iterate.Primals[g])),
                    slope
                );
            }
            iterate.BarrierSlopes[g][j] = slope;
        }
    }

    /// <summary>Moves a range of primals off their bounds and gives those bounds their multipliers.</summary>
    [MethodImpl(Jit.Hot)]
    private void MoveInside(int g, int first, int end)
    {
        T* primals = iterate.Primals[g],
            z = iterate.BoundMultipliers[g];
        T mu = T.Broadcast(barrier);
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            if (bound.Index < first || bound.Index >= end)
                continue;
            T sign = T.Broadcast(bound.Sign),
                value = T.Broadcast(bound.Value),
                margin = T.Broadcast(bound.Margin),
                given = default;
            if (point.IsWarm)
            {
                // A point on the central path stays where it is.
                given = iterate.MultiplierIn(point, g, bound);
                margin = T.Min(margin, T.Broadcast(0.1) * mu / T.Max(given, T.Sqrt(mu)));
            }

            primals[bound.Index] = T.Choose(
                T.LessThan(sign * (primals[bound.Index] - value), margin),
                value + sign * margin,
                primals[bound.Index]
            );
            z[j] = point.IsWarm ? T.Max(given, T.Broadcast(0.1) * mu / bound.Distance(primals)) : T.Broadcast(1);
        }
    }

    /// <summary>
    /// A multiplier of 1 against a far steeper cost, as that of a scenario's excess in a CVaR of 99.9%, makes each step end at that bound
    /// at once. So it starts as large as the slope.
    /// </summary>
    private void MeetGradient(in Group<T> group)
    {
        T* z = iterate.BoundMultipliers[group.Index],
            gradient = iterate.Gradient[group.Index];
        for (int j = 0; j < form.Bounds.Length && form.Bounds[j].Index < layout.FirstShared; j++)
            z[j] = Vectors.Greater(z[j], T.Broadcast(form.Bounds[j].Sign) * gradient[form.Bounds[j].Index]);
    }

    [MethodImpl(Jit.Hot)]
    private void PoseLeastSquares(in Group<T> group)
    {
        int g = group.Index;
        T* diagonal = method.Newton.System.Diagonal[g],
            side = method.Newton.System.RightSide[g];
        for (int i = 0; i < form.Primals; i++)
        {
            diagonal[i] = T.Broadcast(1);
            side[i] = -iterate.Gradient[g][i];
        }
        for (int j = 0; j < form.Bounds.Length; j++)
            side[form.Bounds[j].Index] += T.Broadcast(form.Bounds[j].Sign) * iterate.BoundMultipliers[g][j];
        Vectors.Clear(side + form.Primals, layout.Rows);
    }
}
