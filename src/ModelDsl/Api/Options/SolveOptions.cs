using ModelDsl.Api;
using ModelDsl.Nlp;
using ModelDsl.Solving;

namespace ModelDsl;

/// <summary>How to solve a problem. The defaults are accurate without tuning.</summary>
public sealed record SolveOptions
{
    /// <summary>Feedback corrects far larger errors at every step, and each two digits more would double a step's time.</summary>
    private const double FeedbackTolerance = 1e-6;

    private readonly double? tolerance;

    /// <summary>The discretization. By default, multiple shooting with error control.</summary>
    public Method Method { get; init; } = Method.MultipleShooting();

    /// <summary>The solver. By default, <see cref="Solver.InteriorPoint"/>.</summary>
    public Solver Solver { get; init; } = Solver.InteriorPoint;

    /// <summary>
    /// The largest relative error in the optimality conditions. Error control follows it too. By default it is 1e-8, but a controller
    /// that is given none uses 1e-6.
    /// </summary>
    public double Tolerance
    {
        get => tolerance ?? 1e-8;
        init => tolerance = value;
    }

    /// <summary>
    /// How far bounds and path constraints may be left between the nodes, in their own units. Null checks them at the nodes only.
    /// </summary>
    public double? PathTolerance { get; init; }

    /// <summary>The most iterations, over all refinements. With integers, starts or a sweep, it holds for each solve.</summary>
    public int MaxIterations { get; init; } = 3000;

    /// <summary>
    /// With integers: the most problems that branching solves. By default it is 2,000, of which 200 may branch on the moves of controls if
    /// those are few. More can close the <see cref="Solution{TModel}.IntegerGap"/>, and 0 only rounds and improves.
    /// </summary>
    public int? MaxBranches { get; init; }

    /// <summary>The most threads. By default, one for each core. No bit of the result depends on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// The ranks that share the scenarios, each with its own threads. All must make the same call, and all get the whole solution.
    /// </summary>
    public Cluster? Cluster { get; init; }

    /// <summary>Called at the start of each iteration, on the thread that called Solve.</summary>
    public Action<SolveProgress>? Progress { get; init; }

    /// <summary>Takes a line for each iteration, in the columns of Ipopt's log, and the repairs that acted in it.</summary>
    public TextWriter? Log { get; init; }

    /// <summary>Ends the solve with <see cref="SolveStatus.Cancelled"/> and its last point.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>The width of the lanes, for tests and benchmarks; null to suit the processor.</summary>
    internal int? Lanes { get; init; }

    /// <summary>The factorization, for tests and benchmarks; null to suit the program.</summary>
    internal Factoring? Factoring { get; init; }

    /// <summary>The repairs that are switched off, for tests and benchmarks.</summary>
    internal Repair Disabled { get; init; }

    internal SolveSettings CheckedForFeedback() => (this with { Tolerance = tolerance ?? FeedbackTolerance }).CheckedForLoop();

    internal SolveSettings CheckedForLoop() =>
        Cluster is null
            ? Checked()
            : throw new ProblemException(
                "A controller or an estimator runs in one process, so it cannot use a Cluster. Leave it out of the options."
            );

    internal SolveSettings Checked()
    {
        OptionRules.Tolerance(Tolerance, nameof(Tolerance));
        OptionRules.Require(
            PathTolerance is null or (> 0 and < double.PositiveInfinity),
            nameof(PathTolerance),
            "positive and finite",
            PathTolerance
        );
        OptionRules.Require(MaxIterations >= 0, nameof(MaxIterations), "at least 0", MaxIterations);
        OptionRules.Require(MaxBranches is null or >= 0, nameof(MaxBranches), "at least 0", MaxBranches);
        OptionRules.Threads(Threads);
        OptionRules.Require(Method is not null, nameof(Method), "given", "null");
        OptionRules.Require(Solver is not null, nameof(Solver), "given", "null");
        return new(
            Method.Discretization,
            Solver.Algorithm,
            Tolerance,
            PathTolerance,
            MaxIterations,
            Threads,
            Log is null ? Progress : new IterationLog(Log).Write + Progress,
            CancellationToken
        )
        {
            MaxBranches = MaxBranches,
            SolverName = Solver.ToString(),
            Disabled = Disabled,
            PrefersGaussNewton = Solver == Solver.GaussNewton,
            Factoring = Factoring,
            Lanes = Lanes,
        };
    }
}
