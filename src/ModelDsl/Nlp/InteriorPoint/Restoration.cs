using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// Looks for a less infeasible point that the main phase's filter admits, by the barrier method on the elastic form.
/// If the violation has a minimum above zero instead, the program is locally infeasible.
/// </summary>
/// <remarks>
/// Wächter and Biegler (2006) minimize the violation's 1-norm. The sum of squares needs no further bounds to get stuck on,
/// and its first step is a Gauss-Newton step. The barrier and the proximity term are centred on the first point, so that
/// nothing but the violation moves it; both are weakened whenever they are all that holds it.
/// </remarks>
internal sealed unsafe class Restoration<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BarrierMethod<T> main;
    private readonly BarrierMethod<T> method;
    private readonly Certifier<T>? certifier;
    private readonly Iterate<T> plain;
    private readonly Team<T> team;
    private readonly SolverRun run;
    private readonly Pass<T> enter;

    private readonly Pass<T> judge;
    private readonly Pass<T> leave;

    /// <summary>The largest residual at the first point. The squares are divided by it, which makes the multipliers about 1.</summary>
    private double size;
    private double weight;
    private double lastPromise;

    public Restoration(BarrierMethod<T> main, SolverRun run, Arena arena)
    {
        this.main = main;
        plain = main.Iterate;
        team = main.Iterate.Team;
        this.run = run;
        Elastic = new Iterate<T>(plain.Program, team, arena, plain);
        method = new BarrierMethod<T>(Elastic, run, arena);
        certifier = plain.Program.Facts is null ? null : new(method.Newton, Elastic, run.Tolerance, arena);
        enter = Enter;

        judge = AddMerit;
        leave = Leave;
    }

    public Iterate<T> Elastic { get; }

    private double Barrier => weight * size;

    /// <summary>Whether the elastic program is solved well enough for its present weight.</summary>
    private bool IsCentred =>
        Elastic.Error is var errors
        && errors.Dual <= Math.Max(10 * weight, 1e-9)
        && errors.Primal <= 1e-3 * size
        && errors.MaxComplementarity <= 10 * Barrier;

    /// <summary>
    /// Returns null if the main phase can go on from a new point, which it must linearize; otherwise the solve ends at
    /// <see cref="Elastic"/>.
    /// </summary>
    /// <param name="pause">Looks at the method after each step, and says whether other scales or integration steps are needed.</param>
    public SolverOutcome? Run(Func<BarrierMethod<T>, SolverOutcome?> pause)
    {
        var start = plain.Merit;
        main.Search.Filter.Add(start.Violation, start.Cost(main.Barrier));
        size = start.Worst;
        weight = Tuning.Restoration.FirstWeight;
        lastPromise = 0;
        Elastic.Penalty = 1 / start.Worst;
        plain.Program.IsGaussNewton = false;
        plain.Form.Bounds.CopyTo(Elastic.Form.Bounds, 0);
        team.Run(enter);

        // Beside such a residual, as that of a shot which explodes, every variable is lost in rounding.
        if (start.Worst * Tuning.Optimality.Epsilon > Math.Max(1, plain.Error.LargestPrimal))
            return new(SolveStatus.Stalled);
        if (!Restart())
            return new(SolveStatus.NotFinite);

        double settled = start.Violation,
            mark = start.Violation;
        for (int idleSteps = 0, failures = 0; ; )
        {
            if (run.Interruption is { } interruption)
                return new(interruption);
            var result = method.Step();
            if (result == StepResult.NotFinite)
                return new(SolveStatus.NotFinite);

            var merit = AddMerit();
            if (IsGoodEnough(merit, start))
                return Leave();
            if (pause(method) is { } paused)
                return paused;
            if (result == StepResult.Taken)
                method.Report(merit.Objective, merit.Worst);

            // Steps that crawl, or that leave the violation as it is, are as good as none.
            bool gains = merit.Violation < Tuning.Restoration.Progress * mark;
            if (gains)
                mark = merit.Violation;
            idleSteps = gains ? 0 : idleSteps + (method.LastLength < Tuning.Restoration.Crawl ? 3 : 1);
            bool isStuck = result != StepResult.Taken || idleSteps > Tuning.Restoration.MaxIdleSteps;
            bool isCentred = IsCentred;
            if (!isCentred && !isStuck)
                continue;

            bool isLevel = merit.Violation > Tuning.Restoration.Progress * settled;
            if (isLevel && merit.Worst > run.Tolerance && Certify(merit.Worst) is { } infeasible)
                return infeasible;
            failures = isLevel && !isCentred ? failures + 1 : 0;
            settled = Math.Min(settled, merit.Violation);
            idleSteps = 0;
            weight /= isLevel && isCentred ? 100 : 10;
            if (failures >= Tuning.Restoration.MaxFailures || weight < Tuning.Restoration.MinWeight)
                return new(method.Search.MetNotFinite ? SolveStatus.NotFinite : SolveStatus.Stalled);
            if (!Restart())
                return new(SolveStatus.NotFinite);
        }
    }

    private bool IsGoodEnough(Merit merit, Merit start)
    {
        if (!merit.IsFinite || merit.Violation > Tuning.Restoration.Remaining * start.Violation)
            return false;
        if (main.Search.Filter.Admits(merit.Violation, merit.Cost(main.Barrier)))
            return true;
        if (merit.Violation > 0.01 * start.Violation)
            return false;

        // The filter's old entries must not bar a point that is so much more feasible.
        main.Search.Filter.Clear();
        return true;
    }

    /// <summary>
    /// Returns Infeasible if the violation is at a minimum even without the proximity term. From a saddle, it takes a step down.
    /// </summary>
    private SolverOutcome? Certify(double violation)
    {
        if (certifier is null)
            return weight <= Tuning.Restoration.FinalWeight && IsCentred ? new(SolveStatus.Infeasible) : null;
        Elastic.Proximity = 0;
        if (!Elastic.Linearize())
            return null;
        var certificate = certifier.OfInfeasibility(violation);
        // A promise that grows as the weight falls was only held down by the barrier.
        bool hasSettled = certificate.Gain.Error <= 3 * lastPromise;
        lastPromise = certificate.Gain.Error;
        if (certificate.MeetsAims && hasSettled && weight <= Tuning.Restoration.FinalWeight)
            return new(SolveStatus.Infeasible) { Certificate = certificate };
        if (certificate.CurvesDown && run.Use(Repair.LeaveSaddle))
            certifier.Descent.Take();
        return null;
    }

    /// <summary>Begins again at the elastic iterate's variables, for the present weight.</summary>
    private bool Restart()
    {
        Elastic.Proximity = weight / size;
        Elastic.BarrierSlopeWeight = Barrier;
        if (!Elastic.Linearize())
            return false;
        method.Start(Barrier);
        return true;
    }

    private SolverOutcome? Leave()
    {
        team.Run(leave);
        return null;
    }

    /// <summary>The plain merit at the elastic iterate. It leaves the plain residuals there too.</summary>
    private Merit AddMerit()
    {
        team.Run(judge, Merit.Sum.Count, 1);
        return Merit.Of(team);
    }

    [MethodImpl(Jit.Hot)]
    private void Enter(in Group<T> group)
    {
        int g = group.Index;
        T* primals = Elastic.Primals[g];
        Vectors.Copy(primals, plain.Primals[g], plain.Form.Primals);
        Vectors.Clear(Elastic.Multipliers[g], plain.Layout.Rows);
        var bounds = plain.Form.Bounds;
        for (int j = 0; j < bounds.Length; j++)
        {
            // A bound that is all but touched is given some room, and pulls less than the violation does.
            T distance = bounds[j].Distance(primals),
                pull = T.Broadcast(1) / T.Max(distance, T.Broadcast(10 * Barrier));
            Elastic.BarrierSlopes[g][j] = pull;
            Elastic.BoundMultipliers[g][j] = T.Broadcast(Barrier) * pull;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddMerit(in Group<T> group)
    {
        T* primals = Elastic.Primals[group.Index],
            rows = plain.Residuals[group.Index];
        plain.AddMerit(group, primals, rows, plain.Program.Evaluate(group.Worker, group.Index, primals, rows));
    }

    /// <summary>The old multipliers belong to another point: the rows' begin at zero, and the bounds' near the central path.</summary>
    [MethodImpl(Jit.Hot)]
    private void Leave(in Group<T> group)
    {
        int g = group.Index;
        T* primals = plain.Primals[g],
            z = plain.BoundMultipliers[g];
        Vectors.Copy(primals, Elastic.Primals[g], plain.Form.Primals);
        Vectors.Clear(plain.Multipliers[g], plain.Layout.Rows);
        var bounds = plain.Form.Bounds;
        for (int j = 0; j < bounds.Length; j++)
            z[j] = T.Min(T.Broadcast(Tuning.Restoration.MaxMultiplier), T.Broadcast(main.Barrier) / bounds[j].Distance(primals));
    }
}
