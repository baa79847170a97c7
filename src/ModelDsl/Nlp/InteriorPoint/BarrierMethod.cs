using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>What came of one iteration.</summary>
internal enum StepResult
{
    Taken,

    /// <summary>No step is acceptable; the iterate is unchanged.</summary>
    Refused,

    /// <summary>Steps no longer change the point.</summary>
    Negligible,

    /// <summary>The derivatives at the new point are not finite.</summary>
    NotFinite,
}

/// <summary>The iteration that the main phase and restoration share: a damped Newton step on one barrier problem.</summary>
/// <remarks>
/// A line search shortens all of a step, so one long leap in a flat direction holds back all progress in the others.
/// A step that is far longer than those that have lately worked is therefore computed again with a shifted Hessian.
/// </remarks>
internal sealed class BarrierMethod<T>
    where T : unmanaged, ILanes<T>
{
    private readonly SolverRun run;
    private readonly ProximalTerm proximalTerm = new();
    private double radius = Tuning.Step.FirstRadius;
    private (double Size, double DualLength, int Trials) lastStep;
    private bool isDamped;
    private int negligibleSteps;

    public BarrierMethod(Iterate<T> iterate, SolverRun run, Arena arena)
    {
        Iterate = iterate;
        this.run = run;
        Newton = new NewtonStep<T>(iterate, run, arena);
        Search = new LineSearch<T>(iterate, Newton, run);
    }

    public Iterate<T> Iterate { get; }

    public NewtonStep<T> Newton { get; }

    public LineSearch<T> Search { get; }

    public double Barrier { get; private set; }

    public double MinBarrier => run.Tolerance / 11;

    public double LastLength { get; private set; }

    /// <summary>The summed relative size of all steps.</summary>
    public double Travelled { get; private set; }

    public bool IsOptimal => Iterate.Error.At(0, run.Tolerance) <= run.Tolerance;

    /// <summary>Whether the residuals are too large to be the remains of a converging iteration.</summary>
    public bool IsFarFromFeasible => Iterate.Error.Primal > 1e-4;

    private double BarrierError => Iterate.Error.At(Barrier, run.Tolerance);

    /// <summary>Begins at an iterate that is linearized.</summary>
    public void Start(double barrier)
    {
        Barrier = barrier;
        LastLength = 0;
        negligibleSteps = 0;
        Search.Start();
    }

    /// <summary>Forgets what an earlier solve has learnt about its steps.</summary>
    public void Forget()
    {
        radius = Tuning.Step.FirstRadius;
        Travelled = 0;
        proximalTerm.Forget();
    }

    public void Report(double objective, double infeasibility) =>
        run.Report(
            new SolveProgress
            {
                Objective = objective,
                PrimalInfeasibility = infeasibility,
                DualInfeasibility = Iterate.Error.Dual,
                Barrier = Barrier,
                StepLength = LastLength,
                Regularization = LastLength == 0 ? 0 : Newton.System.MaxRegularization,
                IsRestoring = Iterate.Form.IsElastic,
                Step = LastLength == 0 ? null : lastStep,
            }
        );

    /// <summary>
    /// Goes on to the next barrier problem for as long as this one is solved well enough (Wächter and Biegler 2006, equation 7).
    /// </summary>
    public void LowerBarrier()
    {
        while (Barrier > MinBarrier && (BarrierError <= 10 * Barrier || negligibleSteps >= 2))
        {
            Barrier = Math.Max(MinBarrier, Math.Min(0.2 * Barrier, Math.Pow(Barrier, 1.5)));
            negligibleSteps = 0;
            proximalTerm.Release();
            Search.Filter.Clear();
        }
    }

    /// <summary>Goes back to a barrier of the size of the error that is left, if that is far larger. Returns whether it did.</summary>
    public bool RaiseBarrier()
    {
        if (!(Iterate.Error.Dual > 10 * Barrier) || !run.Use(Repair.RaiseBarrier))
            return false;
        Barrier = Math.Min(Iterate.Error.Dual, 1000 * Barrier) / 2;
        Search.Filter.Clear();
        return true;
    }

    public StepResult Step()
    {
        if (negligibleSteps >= 2)
            return StepResult.Negligible;
        if (!FindDirection())
            return StepResult.Refused;

        // Rounding decides a line search on a step this small, so it is taken whole (Wächter and Biegler 2006, section 3.9).
        bool negligible = Newton.RelativeSize < 1e-14 && !IsFarFromFeasible;
        negligibleSteps = negligible ? negligibleSteps + 1 : 0;
        double longest = Newton.LongestLength;
        LastLength = negligible ? longest : Search.Search(Barrier);
        if (LastLength == 0)
            return StepResult.Refused;

        lastStep = (Newton.Size, Newton.DualLength, negligible ? 0 : Search.Trials);
        double moved = LastLength * Newton.RelativeSize;
        Travelled += moved;
        bool hasWorked = LastLength > 0.5 || (LastLength == longest && !IsFarFromFeasible);
        radius =
            LastLength < 0.5 * longest ? Math.Clamp(4 * moved, Tuning.Step.MinRadius, radius)
            : hasWorked ? Math.Max(isDamped ? 2 * radius : radius, 6 * moved)
            : radius;
        bool jumps =
            IsFarFromFeasible
            && LastLength * Newton.LargestMultiplierStep > Tuning.Step.MultiplierJump * Math.Max(1, Iterate.Error.MeanMultiplier);
        run.Iterations++;
        double error = BarrierError;
        bool gainsNothing = Math.Abs(Newton.Slope) <= Math.Max(Barrier, run.Tolerance * Math.Max(1, Math.Abs(Iterate.Merit.Objective)));
        if (!Newton.Take(LastLength, ignoreResiduals: jumps && run.Use(Repair.MultiplierJump)))
            return StepResult.NotFinite;
        proximalTerm.Note(gainsNothing, error, BarrierError);
        return StepResult.Taken;
    }

    private bool FindDirection()
    {
        double proximity = proximalTerm.PrimalRegularization;
        if (!Newton.Draft(Barrier, proximity > 0 && run.Use(Repair.ProximalTerm) ? proximity : 0))
            return false;
        isDamped = Newton.RelativeSize > radius && run.Use(Repair.TrustRadius);
        for (int round = 0; isDamped && round < Tuning.Step.MaxDampings && Newton.RelativeSize > radius; round++)
        {
            // The first try is the curvature along the step, raised by as much as the step is too long.
            double before = Newton.RelativeSize,
                fitting = Math.Abs(Newton.Slope) / (Newton.Size * Newton.Size) * before / radius;
            double regularization = Math.Max(
                round < 2 ? Math.Min(Tuning.Step.UsualRegularization, fitting) : Tuning.Step.UsualRegularization,
                10 * Newton.System.CommonRegularization
            );
            if (!Newton.Redraft(regularization))
                return false;

            // What is left is needed to meet the constraints, and no shift shortens that.
            if (Newton.RelativeSize > 0.7 * before && regularization >= 1)
                break;
        }

        return Newton.Finish() && (IsFarFromFeasible || Iterate.Form.IsElastic || Newton.MeetRows());
    }
}
