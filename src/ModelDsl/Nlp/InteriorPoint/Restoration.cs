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
    private readonly Iterate<T> plain;
    private readonly Team<T> team;
    private readonly SolverRun run;
    private readonly Pass<T> enter;
    private readonly Pass<T> fitElastics;
    private readonly Pass<T> judge;
    private readonly Pass<T> leave;

    /// <summary>The largest residual at the first point. The squares are divided by it, which makes the multipliers about 1.</summary>
    private double size;
    private double weight;

    public Restoration(BarrierMethod<T> main, SolverRun run, Arena arena)
    {
        this.main = main;
        plain = main.Iterate;
        team = main.Iterate.Team;
        this.run = run;
        Elastic = new Iterate<T>(plain.Program, team, arena, plain);
        method = new BarrierMethod<T>(Elastic, run, arena);
        enter = Enter;
        fitElastics = FitElastics;
        judge = AddMerit;
        leave = Leave;
    }

    public Iterate<T> Elastic { get; }

    private double Barrier => weight * size;

    /// <summary>Whether the elastic program is solved well enough for its present weight.</summary>
    private bool IsCentred =>
        Elastic.Error is var errors
        && errors.Dual <= Math.Max(10 * weight, 1e-7)
        && errors.Primal <= 1e-3 * size
        && errors.MaxComplementarity <= 10 * Barrier;

    /// <summary>
    /// Returns null if the main phase can go on from a new point, which it must linearize; otherwise the solve ends at
    /// <see cref="Elastic"/>.
    /// </summary>
    public SolveStatus? Run()
    {
        var start = plain.Merit;
        main.Search.Filter.Add(start.Violation, start.Cost(main.Barrier));
        size = start.Worst;
        weight = Tuning.Restoration.FirstWeight;
        Elastic.Penalty = 1 / start.Worst;
        team.Run(enter);
        if (!Restart())
            return SolveStatus.NotFinite;
        double settled = start.Violation;
        double lastGain = 1.0;
        int plateaus = 0;
        int crawls = 0;
        for (bool restarted = true; ; )
        {
            if (run.Interruption is { } interruption)
                return interruption;
            var result = method.Step();
            if (result == StepResult.NotFinite)
                return SolveStatus.NotFinite;
            var merit = AddMerit();
            if (
                merit.IsFinite
                && merit.Violation <= Tuning.Restoration.Remaining * start.Violation
                && main.Search.Filter.Admits(merit.Violation, merit.Cost(main.Barrier))
            )
                return Leave();
            if (result == StepResult.Taken)
                method.Report(merit.Objective, merit.Worst);
            if (merit.IsFinite && merit.Violation <= 0.01 * start.Violation)
            {
                // The filter's old entries must not bar a point that is so much more feasible.
                main.Search.Filter.Clear();
                return Leave();
            }

            crawls = result == StepResult.Taken && method.LastLength < Tuning.Restoration.Crawl ? crawls + 1 : 0;
            if (crawls > Tuning.Restoration.MaxCrawls)
                result = StepResult.Refused;
            bool isCentred = IsCentred;
            if (isCentred || (restarted && result != StepResult.Taken))
            {
                // A gain that grows as the weight falls is held back by the weight, as for a variable whose scale is far too small.
                double gain = 1 - merit.Violation / settled;
                plateaus = gain < 1e-3 && gain < Math.Max(3 * lastGain, 1e-12) ? plateaus + 1 : 0;
                settled = merit.Violation;
                lastGain = gain;
                weight = weight / 10;
                if (plateaus >= 3 || weight < Tuning.Restoration.MinWeight)
                    return isCentred && merit.Worst > run.Tolerance ? SolveStatus.Infeasible
                        : method.Search.MetNotFinite ? SolveStatus.NotFinite
                        : SolveStatus.Stalled;
            }
            else if (result == StepResult.Taken)
            {
                restarted = false;
                continue;
            }

            restarted = true;
            if (!Restart())
                return SolveStatus.NotFinite;
        }
    }

    /// <summary>Begins again at the elastic iterate's variables, with each elastic slack equal to its residual.</summary>
    private bool Restart()
    {
        AddMerit();
        team.Run(fitElastics);
        Elastic.Proximity = weight / size;
        Elastic.BarrierSlopeWeight = Barrier;
        if (!Elastic.Linearize())
            return false;
        method.Start(Barrier);
        return true;
    }

    private SolveStatus? Leave()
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

    [MethodImpl(Jit.Hot)]
    private void FitElastics(in Group<T> group) =>
        Vectors.Copy(Elastic.Primals[group.Index] + Elastic.Form.FirstElastic, plain.Residuals[group.Index], plain.Layout.OuterRows);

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
