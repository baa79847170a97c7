using System.Runtime.CompilerServices;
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
    private readonly Scales scales;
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
        integration = start.Integration with { ErrorScales = start.Scales.ErrorScales(spec) };
        Program = new(structure, integration, team, Arena, isGaussNewton);
        transfer = new(structure, team);
        Point = new(structure.Layout, team.Groups, Arena);
        unscaled = Arena.Slabs<T>(team.Groups, structure.Layout.Variables);
        rows = Arena.Scratch<T>(team.Workers, structure.Layout.Rows);
        transfer.Load(start.Trajectories, integration, Program, unscaled);
        scales = start.HasRowScales
            ? start.Scales
            : DecisionScales
                .Enlarge(start.Scales, structure, Program, team, unscaled)
                .WithRows(structure, Program, team, unscaled, isRevision: false);
        ProgramScales = scales.ForProgram(structure);
        double[] inverses = [.. ProgramScales.Variables.Select(scale => 1 / scale)];
        team.Run((in group) => Multiply(Point.Variables[group.Index], unscaled[group.Index], inverses));
        start.Multipliers?.Restore(structure, team, Point, ProgramScales, start.Later);
        Point.Barrier = start.Barrier;
        Scaled = new(Program, ProgramScales, Margin * tolerance, team.Workers, Arena);
        unscale = (in group) => Multiply(unscaled[group.Index], Point.Variables[group.Index], ProgramScales.Variables);
        evaluate = (in group) => group.Add(0, Program.Evaluate(group.Worker, group.Index, unscaled[group.Index], rows[group.Worker]));
        ObjectiveUnit = spec.Goal!.Sign * ProgramScales.Objective;
    }

    public Arena Arena { get; } = new();

    public NlpStructure Structure { get; }

    public Team<T> Team { get; }

    /// <summary>In the user's units.</summary>
    public TranscribedProgram<T> Program { get; }

    public ScaledProgram<T> Scaled { get; }

    public ProgramScales ProgramScales { get; }

    /// <inheritdoc cref="SolverRun.ObjectiveUnit"/>
    public double ObjectiveUnit { get; }

    /// <summary>Of the scaled program.</summary>
    public PrimalDual<T> Point { get; }

    public InteriorPointSolver<T> Solver => solver ??= new(Context);

    private SolverContext<T> Context => new(Scaled, Team, Point, run, Arena);

    /// <summary>Solves from the point, and leaves the result in it.</summary>
    /// <param name="algorithm">Names the solver; null for the interior-point method.</param>
    /// <param name="isStale">Says whether the steps no longer suit a point.</param>
    public SolverOutcome Solve(NlpAlgorithm? algorithm = null, Func<Candidate, bool>? isStale = null)
    {
        run.ObjectiveUnit = ObjectiveUnit;
        var review = isStale is null ? null : Review(isStale);
        bool isOwn = algorithm is null || algorithm == NlpAlgorithm.InteriorPoint || Structure.Layout.Variables == 0;
        return (isOwn ? Solver : algorithm!.Create(Context)).Solve(review);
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
        new(trajectories, integration, scales)
        {
            HasRowScales = true,
            Multipliers = SavedMultipliers.Take(Structure, Team, Point, ProgramScales),
        };

    public Round Conclude(SolverOutcome outcome)
    {
        var spec = Structure.Spec;
        var last = Candidate(Unload());
        Team.Run(evaluate, sums: 1);
        double objective = spec.Goal!.Sign * Team.Sums[0] / Team.Scenarios;
        if (outcome.Pause != Pause.None)
            last = last with { Barrier = Point.Barrier, Infeasibility = Point.Infeasibility };
        double[] magnitudes = last.Trajectories.Magnitudes();
        bool isFinal = outcome is { Pause: Pause.None, Status: not (SolveStatus.Unbounded or SolveStatus.Cancelled) };
        var audit = isFinal ? RowScaleCheck<T>.Of(Structure, ProgramScales, scales, Team, Point, run.Tolerance) : null;
        var revised = EstimateScales
            .AtResult(last.Trajectories, magnitudes, scales.Following(spec, magnitudes))
            .WithRows(Structure, Program, Team, unscaled, isRevision: true, audit);
        var (worths, coarse) = audit?.Conclude() ?? ([], []);
        revised = revised.CappedBy(coarse);
        return outcome.Status == SolveStatus.Optimal
            ? new(
                outcome,
                last,
                objective,
                SensitiveVariableCheck.Resolve(revised, Structure, Scaled, ProgramScales, Team, Point, objective, worths),
                ProgramScales
            )
            {
                Coarse = coarse,
            }
            : new(outcome, last, objective, revised, ProgramScales)
            {
                Coarse = coarse,
                Evidence = isFinal ? Evidence.Of(outcome.Status, Structure, Scaled, Team, Point, run.Tolerance) : null,
            };
    }

    public void Dispose() => Arena.Dispose();

    private Func<bool> Review(Func<Candidate, bool> isStale) =>
        () => isStale(new(Unload(), integration, scales) { HasRowScales = true, Infeasibility = Point.Infeasibility });

    [MethodImpl(Jit.Hot)]
    private static void Multiply(T* target, T* source, double[] factors)
    {
        for (int i = 0; i < factors.Length; i++)
            target[i] = source[i] * T.Broadcast(factors[i]);
    }
}
