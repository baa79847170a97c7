using ModelDsl.CompilerServices;
using ModelDsl.Parallelism;

namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>What came of one iteration.</summary>
internal enum StepResult
{
    Taken,

    /// <summary>No step is acceptable; the iterate is unchanged.</summary>
    Refused,

    /// <summary>Steps no longer change the point, and the barrier parameter is at its least.</summary>
    Negligible,

    /// <summary>The derivatives at the new point are not finite.</summary>
    NotFinite,
}

/// <summary>The iteration that the main phase and restoration share: lower the barrier parameter when it is due, then step.</summary>
internal sealed class BarrierMethod<T> where T : unmanaged, ILanes<T>
{
    private readonly SolverRun run;
    private double lastLength;
    private int negligibleSteps;

    public BarrierMethod(Iterate<T> iterate, SolverRun run, Arena arena)
    {
        (Iterate, this.run) = (iterate, run);
        Newton = new NewtonStep<T>(iterate, arena);
        Search = new LineSearch<T>(iterate, Newton);
    }

    public Iterate<T> Iterate { get; }

    public NewtonStep<T> Newton { get; }

    public LineSearch<T> Search { get; }

    public double Barrier { get; private set; }

    public double LeastBarrier => run.Tolerance / 11;

    public bool IsOptimal => Iterate.Errors.At(0) <= run.Tolerance;

    /// <summary>Why the caller's limits allow no further iteration, if they do not.</summary>
    public SolveStatus? Interruption => run.IsCancelled ? SolveStatus.Cancelled : run.IterationsLeft <= 0 ? SolveStatus.IterationLimit : null;

    /// <summary>Begins at an iterate that is linearized.</summary>
    public void Start(double barrier)
    {
        (Barrier, lastLength, negligibleSteps) = (barrier, 0, 0);
        Search.Start();
    }

    public void Report(double objective, double infeasibility) => run.Report(new SolveProgress
    {
        Objective = objective,
        PrimalInfeasibility = infeasibility,
        DualInfeasibility = Iterate.Errors.Dual,
        Barrier = Barrier,
        StepLength = lastLength,
        Regularization = lastLength == 0 ? 0 : Newton.System.LargestShift,
        IsRestoring = Iterate.Form.IsElastic,
    });

    public StepResult Step()
    {
        if (negligibleSteps >= 2 && Barrier == LeastBarrier) return StepResult.Negligible;
        LowerBarrier();
        if (!Newton.Compute(Barrier)) return StepResult.Refused;

        // Rounding decides a line search on a step this small, so it is taken whole (Wächter and Biegler 2006, section 3.9).
        bool negligible = Newton.RelativeSize < 1e-14 && Iterate.Errors.Primal < 1e-4;
        negligibleSteps = negligible ? negligibleSteps + 1 : 0;
        lastLength = negligible ? Newton.LongestLength : Search.Search(Barrier);
        if (lastLength == 0) return StepResult.Refused;
        Newton.Take(lastLength);
        run.Iterations++;
        return Iterate.Linearize() ? StepResult.Taken : StepResult.NotFinite;
    }

    /// <summary>Equation 7.</summary>
    private void LowerBarrier()
    {
        double before = Barrier;
        while (Barrier > LeastBarrier && (Iterate.Errors.At(Barrier) <= 10 * Barrier || negligibleSteps >= 2))
            (Barrier, negligibleSteps) = (Math.Max(LeastBarrier, Math.Min(0.2 * Barrier, Math.Pow(Barrier, 1.5))), 0);
        if (Barrier == before) return;
        Search.Filter.Clear();
        if (!Iterate.Form.IsElastic) return;
        Iterate.Proximity = Math.Sqrt(Barrier);
        Iterate.Linearize();
    }
}
