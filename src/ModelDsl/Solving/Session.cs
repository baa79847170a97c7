using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Ipopt;
using ModelDsl.Nlp.Sqp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>A scaled program with its point and its solver's memory. It serves one round, or every step of a loop.</summary>
internal sealed unsafe class Session<T> : IDisposable where T : unmanaged, ILanes<T>
{
    /// <summary>Bounds are widened by this share of the tolerance.</summary>
    private const double Margin = 0.1;

    private readonly SolverRun run;
    private readonly Stepping stepping;
    private readonly Sizes sizes;
    private readonly PointTransfer<T> transfer;
    private readonly Slabs<T> unscaled;
    private readonly Slabs<T> rows;
    private readonly Pass<T> unscale;
    private readonly Pass<T> evaluate;
    private InteriorPointSolver<T>? solver;

    public Session(Transcript transcript, Candidate start, double tolerance, Team<T> team, SolverRun run, bool isGaussNewton = false)
    {
        var spec = transcript.Spec;
        (Transcript, Team, this.run, stepping) = (transcript, team, run, start.Stepping with { Floors = start.Sizes.Floors(spec) });
        (Program, transfer, Point) = (new(transcript, stepping, team, Arena, isGaussNewton), new(transcript, team), new(transcript.Layout, team.Groups, Arena));
        (unscaled, rows) = (Arena.Slabs<T>(team.Groups, transcript.Layout.Variables), Arena.Scratch<T>(team.Workers, transcript.Layout.Rows));
        transfer.Load(start.Paths, stepping, Program, unscaled);
        sizes = start.HasRowSizes ? start.Sizes
            : DecisionSizes.Enlarge(start.Sizes, transcript, Program, team, unscaled).WithRows(transcript, Program, team, unscaled, isRevision: false);
        Scales = sizes.Scales(transcript);
        double[] inverses = [.. Scales.Variables.Select(scale => 1 / scale)];
        team.Run((in group) => Multiply(Point.Variables[group.Index], unscaled[group.Index], inverses));
        start.Multipliers?.Restore(transcript, team, Point, Scales, start.Later);
        Point.Barrier = start.Barrier;
        Scaled = new(Program, Scales, Margin * tolerance, team.Workers, Arena);
        unscale = (in group) => Multiply(unscaled[group.Index], Point.Variables[group.Index], Scales.Variables);
        evaluate = (in group) => group.Add(0, Program.Evaluate(group.Worker, group.Index, unscaled[group.Index], rows[group.Worker]));
        ObjectiveUnit = spec.Goal!.Sign * Scales.Objective;
    }

    public Arena Arena { get; } = new();

    public Transcript Transcript { get; }

    public Team<T> Team { get; }

    /// <summary>In the user's units.</summary>
    public TranscribedProgram<T> Program { get; }

    public ScaledProgram<T> Scaled { get; }

    public ProgramScales Scales { get; }

    /// <inheritdoc cref="SolverRun.ObjectiveUnit"/>
    public double ObjectiveUnit { get; }

    /// <summary>Of the scaled program.</summary>
    public PrimalDual<T> Point { get; }

    public InteriorPointSolver<T> Solver => solver ??= new(Scaled, Team, Point, run, Arena);

    /// <summary>Solves from the point, and leaves the result in it.</summary>
    /// <param name="settings">Names the solver; null for the interior-point method.</param>
    /// <param name="isStale">Says whether the steps no longer suit a point.</param>
    public SolverOutcome Solve(SolveSettings? settings = null, Func<Candidate, bool>? isStale = null)
    {
        run.ObjectiveUnit = ObjectiveUnit;
        var review = isStale is null ? null : Review(isStale);
        return (Transcript.Layout.Variables > 0 ? settings : null) switch
        {
            { Ipopt: { } ipopt } => IpoptBridge.Solve(Scaled, Team, Point, run, ipopt),
            { Sqp: { } sqp } => new SqpSolver<T>(Scaled, Team, Point, run, sqp, Arena).Solve(review),
            _ => Solver.Solve(review),
        };
    }

    /// <summary>The paths of the point, for this problem or one that differs in its data alone.</summary>
    public Paths Unload(ProblemSpec? spec = null)
    {
        Team.Run(unscale);
        return transfer.Unload(unscaled, spec);
    }

    /// <summary>Brings paths from <see cref="Unload"/> up to date with the point and the data.</summary>
    public void Store(Paths paths)
    {
        Team.Run(unscale);
        transfer.Store(unscaled, paths, withData: true);
    }

    /// <summary>The point with its multipliers, given its paths.</summary>
    public Candidate Candidate(Paths paths) => new(paths, stepping, sizes) { HasRowSizes = true, Multipliers = Snapshot.Take(Transcript, Team, Point, Scales) };

    public Round Conclude(SolverOutcome outcome)
    {
        var (spec, last) = (Transcript.Spec, Candidate(Unload()));
        Team.Run(evaluate, sums: 1);
        double objective = spec.Goal!.Sign * Team.Sums[0] / Team.Scenarios;
        if (outcome.IsPaused) last = last with { Barrier = Point.Barrier, Infeasibility = Point.Infeasibility };
        double[] magnitudes = last.Paths.Magnitudes();
        bool isFinal = outcome is { IsPaused: false, Status: not (SolveStatus.Unbounded or SolveStatus.Cancelled) };
        var audit = isFinal ? RowAudit<T>.Of(Transcript, Scales, sizes, Team, Point, run.Tolerance) : null;
        var revised = EstimateSizes.AtResult(last.Paths, magnitudes, sizes.Following(spec, magnitudes)).WithRows(Transcript, Program, Team, unscaled, isRevision: true, audit);
        var (worths, coarse) = audit?.Conclude() ?? ([], []);
        revised = revised.CappedBy(coarse);
        return outcome.Status == SolveStatus.Optimal
            ? new(outcome, last, objective, SmallEnds.Resolve(revised, Transcript, Scaled, Scales, Team, Point, objective, worths), Scales) { Coarse = coarse }
            : new(outcome, last, objective, revised, Scales) { Coarse = coarse, Evidence = isFinal ? Evidence.Of(outcome.Status, Transcript, Scaled, Team, Point, run.Tolerance) : null };
    }

    public void Dispose() => Arena.Dispose();

    private Func<bool> Review(Func<Candidate, bool> isStale) => () => isStale(new(Unload(), stepping, sizes) { HasRowSizes = true, Infeasibility = Point.Infeasibility });

    [MethodImpl(Jit.Hot)]
    private static void Multiply(T* target, T* source, double[] factors)
    {
        for (int i = 0; i < factors.Length; i++) target[i] = source[i] * T.Broadcast(factors[i]);
    }
}
