using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>A scaled program with its point and its solver's memory. It serves one round, or every step of a loop.</summary>
internal sealed unsafe class NlpInstance<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>Bounds are widened by this share of the tolerance.</summary>
    private const double Margin = 0.1;

    private readonly SolverRun run;
    private readonly IntegratorSettings integration;
    private readonly Scaler<T> scaler;
    private readonly PointTransfer<T> transfer;
    private readonly Slabs<T> unscaled;
    private readonly Slabs<T> rows;
    private readonly Pass<T> unscale;
    private readonly Pass<T> evaluate;
    private InteriorPointSolver<T>? solver;

    public NlpInstance(NlpStructure structure, Candidate start, double tolerance, Team<T> team, SolverRun run, bool isGaussNewton = false)
    {
        var spec = structure.Spec;
        Structure = structure;
        Team = team;
        this.run = run;
        transfer = new(structure, team);
        Point = new(structure.Layout, team.Groups, Arena);
        unscaled = Arena.Slabs<T>(team.Groups, structure.Layout.Variables);
        rows = Arena.Scratch<T>(team.Workers, structure.Layout.Rows);

        Scales = start.Scales;
        (integration, Program, scaler) = Load(start, isGaussNewton);
        if (Scales.Guessed is not null)
        {
            // A guess's scales need the program's derivatives. Steps that solve equations need those scales, and explicit ones do not.
            Scales = scaler.Initial(Scales, start.Trajectories.Magnitudes());
            double[] errorScales = Scales.ErrorScales(spec);
            if (structure.Scheme is ExplicitScheme)
                integration = integration with { ErrorScales = errorScales };
            else if (!errorScales.SequenceEqual(integration.ErrorScales))
                (integration, Program, scaler) = Load(start, isGaussNewton);
        }
        ProgramScales = Scales.ForProgram(structure);
        double[] inverses = [.. ProgramScales.Variables.Select(scale => 1 / scale)];
        team.Run((in group) => ScaledProgram<T>.Multiply(Point.Variables[group.Index], unscaled[group.Index], inverses));
        start.Multipliers?.Restore(structure, team, Point, ProgramScales, start.Later);
        Point.Barrier = start.Barrier;
        Point.IsPaused = start.IsPaused;
        Scaled = new(Program, ProgramScales, Margin * tolerance * Scales.Widening, team.Workers, Arena);
        unscale = (in group) => ScaledProgram<T>.Multiply(unscaled[group.Index], Point.Variables[group.Index], ProgramScales.Variables);
        evaluate = (in group) => group.Add(0, Program.Evaluate(group.Worker, group.Index, unscaled[group.Index], rows[group.Worker]));
        ObjectiveUnit = spec.Goal!.Sign * ProgramScales.Objective;
    }

    public Arena Arena { get; } = new();

    public NlpStructure Structure { get; }

    public Team<T> Team { get; }

    /// <summary>In the user's units.</summary>
    public TranscribedProgram<T> Program { get; }

    public ScaledProgram<T> Scaled { get; }

    public Scales Scales { get; }

    public ProgramScales ProgramScales { get; }

    /// <inheritdoc cref="SolverRun.ObjectiveUnit"/>
    public double ObjectiveUnit { get; }

    /// <summary>Of the scaled program.</summary>
    public PrimalDual<T> Point { get; }

    public InteriorPointSolver<T> Solver => solver ??= new(Context);

    public SolverContext<T> Context => new(Scaled, Team, Point, run, Arena);

    /// <summary>Solves from the point, and leaves the result in it.</summary>
    /// <param name="algorithm">Names the solver; null for the interior-point method.</param>
    /// <param name="isStale">Says whether the steps no longer suit a point.</param>
    public SolverOutcome Solve(NlpAlgorithm? algorithm = null, Func<Candidate, bool>? isStale = null)
    {
        run.ObjectiveUnit = ObjectiveUnit;
        run.ObjectiveOffset = Structure.Spec.Goal!.Offset;
        var review = isStale is null ? null : Review(isStale);
        bool isOwn = algorithm is null || algorithm == NlpAlgorithm.InteriorPoint || Structure.Layout.Variables == 0;
        if (isOwn)
            return Solver.Solve(review);

        // Another solver's verdict is only a claim. The interior-point method certifies it, or goes on from there until it can.
        var claim = algorithm!.Create(Context).Solve(review);
        if (claim is not { Status: SolveStatus.Optimal or SolveStatus.Infeasible or SolveStatus.Stalled, Pause: Pause.None })
            return claim;
        Point.IsWarm = claim.Status == SolveStatus.Optimal;
        Point.LacksMultipliers = false;
        Point.Barrier = 0;
        return Solver.Solve(review);
    }

    /// <summary>The trajectories of the point, for this problem or one that differs in its data alone.</summary>
    public Trajectories Unload(ProblemSpec? spec = null)
    {
        Team.Run(unscale);
        return transfer.Unload(unscaled, spec);
    }

    /// <summary>Brings trajectories from <see cref="Unload"/> up to date with the point and the data.</summary>
    public void Store(Trajectories trajectories)
    {
        Team.Run(unscale);
        transfer.Store(unscaled, trajectories, withData: true);
    }

    /// <summary>The point with its multipliers, given its trajectories.</summary>
    public Candidate Candidate(Trajectories trajectories) =>
        new(trajectories, integration, Scales) { Multipliers = SavedMultipliers.Take(Structure, Team, Point, ProgramScales) };

    public Round Conclude(SolverOutcome outcome)
    {
        var spec = Structure.Spec;
        var last = Candidate(Unload());
        double objective =
            spec.Goal!.Offset
            + (outcome.Status == SolveStatus.Optimal ? ObjectiveUnit * Solver.Iterate.Merit.Objective : EvaluateObjective());
        if (outcome.Pause != Pause.None)
            last = last with { IsPaused = true, Barrier = Point.Barrier, Infeasibility = Point.Infeasibility };
        double[] magnitudes = last.Trajectories.Magnitudes();
        bool isFinal = outcome is { Pause: Pause.None, Status: not (SolveStatus.Unbounded or SolveStatus.Cancelled) };
        if (outcome is { Status: SolveStatus.Optimal, Certificate: { } certificate })
            last = last with
            {
                Scales = Scales with
                {
                    Widening = Scales.Widening * Solver.WideningLeft,
                    CostCeiling = certificate.Reach * ProgramScales.Objective,
                    ErrorCeilings = scaler.ErrorCeilings(Scales, magnitudes, Solver.Iterate, certificate),
                },
            };
        bool hasFailed = isFinal && outcome.Status != SolveStatus.Optimal;

        // A row that fails by its own terms shows that those are small, and not the remains of zeros.
        bool missesRows = outcome is { Status: SolveStatus.Stalled, Certificate.IsFeasible: false };
        double floor =
            missesRows ? 0
            : hasFailed ? ScaleTuning.Remnant
            : 1;
        return new(
            outcome,
            last,
            objective,
            scaler.Revise(hasFailed ? last.Scales with { BalancesScenarios = true } : last.Scales, magnitudes, floor)
        )
        {
            Shrunk = outcome is { Status: SolveStatus.Optimal, Certificate.RestsOnScales: true }
                ? scaler.Revise(last.Scales, magnitudes, floor: 0)
                : null,
            Certificate = outcome.Certificate?.Times(outcome.Status == SolveStatus.Infeasible ? 1 : ProgramScales.Objective),
            Evidence = hasFailed ? Evidence.Of(outcome.Status, Structure, Scaled, Team, Point, missesRows ? 0 : run.Tolerance) : null,
        };
    }

    /// <summary>Each scenario's objective at the point that was last unloaded, in the user's sign and without its constant.</summary>
    public double[] ScenarioObjectives()
    {
        var objectives = new T[Team.Groups];
        Team.Run(
            (in group) => objectives[group.Index] = Program.Evaluate(group.Worker, group.Index, unscaled[group.Index], rows[group.Worker])
        );
        double ObjectiveOf(int scenario) => Structure.Spec.Goal!.Sign * Lane.Get(objectives[scenario / T.Count], scenario % T.Count);
        return [.. Enumerable.Range(0, Team.LocalScenarios).Select(ObjectiveOf)];
    }

    public void Dispose() => Arena.Dispose();

    /// <summary>Makes the program for the present scales, and loads the start in the user's units.</summary>
    private (IntegratorSettings, TranscribedProgram<T>, Scaler<T>) Load(Candidate start, bool isGaussNewton)
    {
        var settings = start.Integration with { ErrorScales = Scales.ErrorScales(Structure.Spec) };
        var program = new TranscribedProgram<T>(Structure, settings, Team, Arena, isGaussNewton);
        transfer.Load(start.Trajectories, settings, program, unscaled);
        return (settings, program, new(Structure, program, Team, unscaled));
    }

    private double EvaluateObjective()
    {
        Team.Run(evaluate, sums: 1);
        return Structure.Spec.Goal!.Sign * Team.Sums[0] / Team.Scenarios;
    }

    private Func<bool> Review(Func<Candidate, bool> isStale) =>
        () => isStale(new(Unload(), integration, Scales) { Infeasibility = Point.Infeasibility });
}
