using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>What came of one iteration.</summary>
internal enum StepResult
{
    Taken,

    /// <summary>No step is acceptable; the iterate is unchanged.</summary>
    Refused,

    /// <summary>Steps no longer improve the point.</summary>
    Negligible,

    /// <summary>The derivatives at the new point are not finite.</summary>
    NotFinite,
}

/// <summary>The iteration that the main phase and restoration share: a damped Newton step on one barrier problem.</summary>
/// <remarks>
/// A line search shortens all of a step, so one long leap in a flat direction holds back all progress in the others.
/// A step that is far longer than those that have lately worked is therefore computed again with a regularized Hessian.
/// </remarks>
internal sealed class BarrierMethod<T>
    where T : unmanaged, ILanes<T>
{
    private readonly SolverRun run;
    private readonly Centering<T> centering;
    private double radius = Tuning.Step.FirstRadius;
    private (double Size, double DualLength, int Trials) lastStep;
    private bool isDamped;
    private int idleSteps;
    private int futileSteps;
    private bool isIndefinite;
    private bool hasProbed;
    private BarrierPolicy policy;

    public BarrierMethod(Iterate<T> iterate, SolverRun run, Arena arena)
    {
        Iterate = iterate;
        this.run = run;
        Newton = new NewtonStep<T>(iterate, run, arena);
        Search = new LineSearch<T>(iterate, Newton, run);
        centering = new(Newton, iterate, arena);
        Hessians = new(iterate.Program.Facts, run, Tuning.GaussNewton.MaxRate);
        Forget();
    }

    public Iterate<T> Iterate { get; }

    public NewtonStep<T> Newton { get; }

    public LineSearch<T> Search { get; }

    public HessianPolicy Hessians { get; }

    public double Barrier { get; private set; }

    /// <summary>The barrier parameter of the last barrier problem.</summary>
    public double MinBarrier { get; private set; }

    public double LastLength { get; private set; }

    /// <summary>The relative size of the last step.</summary>
    public double LastMove { get; private set; }

    /// <summary>The summed relative size of all steps.</summary>
    public double Travelled { get; private set; }

    /// <summary>Whether the scaled optimality conditions hold, so that the point is worth a certificate.</summary>
    public bool MeetsTolerance => Iterate.Error.At(0, run.Tolerance) <= run.Tolerance;

    /// <summary>Whether the residuals are too large to be the remains of a converging iteration.</summary>
    public bool IsFarFromFeasible => Iterate.Error.Primal > Tuning.Stall.NearlyFeasible;

    /// <summary>Whether steps have stopped gaining, and the rows are met as well as they can be. That is worth a certificate too.</summary>
    public bool HasSettled =>
        WandersAtEnd
        && (Iterate.Error.Primal <= Tuning.Stall.SettledShare * run.Tolerance || futileSteps >= 2 * Tuning.Stall.MaxFutileSteps);

    /// <summary>
    /// Where the optimum is not unique, Newton's steps go on along it. They gain nothing, and its curvature keeps the error from falling.
    /// On a singular arc the steps look alike, but are needed: there the certificate fails, and they go on.
    /// </summary>
    private bool Wanders => futileSteps >= Tuning.Stall.MaxFutileSteps && !Iterate.Form.IsElastic && run.Allows(Repair.Settle);

    private bool WandersAtEnd => Wanders && Barrier <= MinBarrier && Iterate.Program.Facts is not null;

    private double BarrierError => Iterate.Error.At(Barrier, run.Tolerance);

    /// <summary>The last barrier problems, which a certificate has asked for, are solved as they are.</summary>
    private bool Probes =>
        policy.Probes
        && Iterate.Form is { IsElastic: false, Bounds.Length: > 0 }
        && MinBarrier >= UsualMinBarrier
        && run.Allows(Repair.AdaptBarrier);

    /// <summary>
    /// A linear program always gets Mehrotra's corrector. That step need not lower the barrier function, so it gets no line search. The
    /// policy's watch on the error stands in for one.
    /// </summary>
    private bool IsPredictorCorrector => hasProbed && IsLinear;

    private bool IsLinear => Iterate.IsLinear && !Iterate.Program.IsGaussNewton;

    private double UsualMinBarrier => run.Tolerance / 11;

    private bool IsIdle => idleSteps >= Tuning.Stall.MaxIdleSteps;

    /// <summary>Begins at an iterate that is linearized.</summary>
    public void Start(double barrier)
    {
        SetBarrier(barrier);
        LastLength = 0;
        policy = new();
        Search.Start();
    }

    /// <summary>Forgets what an earlier solve has learnt about its steps.</summary>
    public void Forget()
    {
        radius = Tuning.Step.FirstRadius;
        MinBarrier = UsualMinBarrier;
        Travelled = 0;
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
        if (Probes)
            return;
        while (Barrier > MinBarrier && (BarrierError <= 10 * Barrier || IsIdle || (Wanders && run.Use(Repair.Settle))))
            SetBarrier(Math.Max(MinBarrier, Math.Min(0.2 * Barrier, Math.Pow(Barrier, 1.5))));
    }

    /// <summary>Goes on to a barrier problem beyond the one that was the last.</summary>
    public void Tighten(double barrier)
    {
        SetBarrier(MinBarrier = barrier);
    }

    public StepResult Step()
    {
        Search.RefusedLength = 0;
        if (IsIdle)
            return StepResult.Negligible;
        if (!FindDirection())
            return StepResult.Refused;

        // Rounding decides a line search on a step this small, so it is taken whole (Wächter and Biegler 2006, section 3.9).
        bool isTiny = Newton.RelativeSize < Tuning.Step.TinyStep;
        if (isTiny && IsFarFromFeasible)
            return StepResult.Refused;
        double longest = Newton.LongestLength;
        bool isTrusted = IsPredictorCorrector && longest >= Tuning.Stall.ShortStep;
        bool isWhole = isTiny || (isTrusted && Newton.Try(longest).Worst <= Math.Max(Iterate.Merit.Worst, run.Tolerance));
        LastLength = isWhole ? longest : Search.Search(Barrier);

        // A probed direction need not descend. Only the plain one shows that no step is acceptable.
        if (LastLength == 0 && hasProbed)
        {
            policy.NoteModel(hasHeld: false);
            return Step();
        }

        if (LastLength == 0)
            return StepResult.Refused;

        lastStep = (Newton.Size, Newton.DualLength, isWhole ? 0 : Search.Trials);
        double moved = LastMove = LastLength * Newton.RelativeSize;
        Travelled += moved;
        ReviseRadius(moved, longest);
        ChooseHessian();

        run.Iterations++;
        double error = BarrierError;
        bool hadSettled = HasSettled;
        double multiplierStep = LastLength * Newton.LargestMultiplierStep;
        bool jumps = IsFarFromFeasible && multiplierStep > Tuning.Step.MultiplierJump * Math.Max(1, Iterate.Error.MeanMultiplier);
        double barrierGain = Iterate.Form.Bounds.Length > 0 ? Tuning.Stall.FutileShare * Barrier : 0;
        bool gainsNothing = Math.Abs(Newton.Slope) <= Math.Max(barrierGain, run.Tolerance * Math.Min(1, Math.Abs(Iterate.Merit.Objective)));

        // Where the model holds, the rows' multipliers go as far as the bounds', as for a linear program. That keeps the two in balance.
        double multiplierLength = hasProbed || (!IsFarFromFeasible && LastLength == longest) ? Newton.DualLength : LastLength;
        if (!Newton.Take(LastLength, multiplierLength, ignoreResiduals: jumps && run.Use(Repair.MultiplierJump)))
            return StepResult.NotFinite;

        futileSteps = gainsNothing && !IsFarFromFeasible && !hadSettled ? futileSteps + 1 : 0;
        idleSteps = moved < Tuning.Stall.IdleStep && !IsFarFromFeasible && !(BarrierError < 0.9 * error) ? idleSteps + 1 : 0;
        policy.NoteModel(hasHeld: !isIndefinite && LastLength == longest);

        policy.NoteError(Iterate.Error);
        return StepResult.Taken;
    }

    private void SetBarrier(double barrier)
    {
        Barrier = Iterate.BarrierSlopeWeight = barrier;
        idleSteps = futileSteps = 0;
        Search.Filter.Clear();
    }

    private void ReviseRadius(double moved, double longest)
    {
        bool hasWorked = LastLength > 0.5 || (LastLength == longest && !IsFarFromFeasible);
        if (LastLength < 0.5 * longest)
            radius = Math.Clamp(4 * moved, Tuning.Step.MinRadius, radius);
        else if (hasWorked)
            radius = Math.Max(isDamped ? 2 * radius : radius, 6 * moved);
    }

    /// <summary>Chooses for the end of the step that has been accepted.</summary>
    private void ChooseHessian()
    {
        var program = Iterate.Program;
        if (Iterate.Form.IsElastic)
            return;
        if (Hessians.IsForFit)
        {
            double gain = Math.Abs(Newton.Slope) * LastLength;
            program.IsGaussNewton = Hessians.AfterStepOfFit(gain, Iterate.Merit.Objective, isIndefinite && !program.IsGaussNewton);
        }
        else if (Hessians.WatchesSteps)
            program.IsGaussNewton = Hessians.IsFarFromEnd(LastMove) && Hessians.Suits(Newton.Curvature()) && run.Use(Repair.GaussNewton);
    }

    /// <summary>Drafts the direction, for a barrier parameter that Mehrotra's (1992) probing chooses if the policy allows it.</summary>
    private bool Draft(double regularization)
    {
        bool mayProbe = Probes;
        if (!(mayProbe ? Newton.DraftAffine(regularization) : Newton.Draft(Barrier, regularization)))
            return false;
        isIndefinite = Newton.System.MaxRegularization > regularization;

        hasProbed = mayProbe && !isIndefinite && run.Use(Repair.AdaptBarrier);

        // The corrector adds what the whole probe would leave of each product, which means little if bounds cut the probe short.
        // A fit's bounds are seldom active, so it has nothing to gain.
        bool wentFar = Math.Min(Newton.LongestLength, Newton.DualLength) >= Tuning.Probing.CorrectedProbe;
        bool corrects = IsPredictorCorrector || (hasProbed && wentFar && !Hessians.IsForFit);
        if (hasProbed)
        {
            double now = Iterate.Error.MeanComplementarity,
                ahead = centering.Probe();
            double most = IsPredictorCorrector ? Tuning.Probing.MaxLinearCentering : Tuning.Probing.MaxCentering;
            double centeringShare = Math.Clamp(Math.Pow(ahead / now, 3), Tuning.Probing.MinCentering, most);

            // One bound among many can cut the probe short. After a step that went far, the barrier falls all the same.
            double went = Math.Min(LastLength, lastStep.DualLength);
            if (went > Tuning.Probing.GoodStep)
                centeringShare = Math.Min(centeringShare, 1 - Tuning.Step.BoundaryShare * went);

            // Complementarity must not run ahead of the other conditions.
            var error = Iterate.Error;
            double least = Math.Min(
                Barrier,
                Math.Max(Tuning.Probing.PrimalShare * error.Primal * error.Primal, Tuning.Probing.DualShare * error.Dual)
            );
            SetBarrier(Math.Clamp(Math.Max(centeringShare * now, least), MinBarrier, Tuning.Probing.MaxBarrier));
        }
        return !mayProbe || Newton.Retarget(Barrier, isShifted: corrects);
    }

    /// <summary>Lengthens a step that bounds cut short. A correction is dropped if the line search could not accept it.</summary>
    private bool Center()
    {
        bool isSolved = true;
        int most = IsLinear ? Tuning.Probing.MaxLinearCorrections : Tuning.Probing.MaxCorrections;
        int rounds = hasProbed && run.Allows(Repair.Centering) ? most : 0;
        for (int round = 0; round < rounds && centering.Correct(out isSolved); round++)
            run.Use(Repair.Centering);
        bool isAcceptable = Newton.Slope < 0 || IsFarFromFeasible || !Newton.IsShifted || IsPredictorCorrector;
        return isSolved && (isAcceptable || Newton.Retarget(Barrier, isShifted: false));
    }

    private bool FindDirection()
    {
        // A heavy regularization leaves only the part of a step that meets the rows.
        bool settles = WandersAtEnd && !HasSettled && run.Use(Repair.Settle);
        if (!Draft(settles ? Tuning.Stall.SettlingRegularization : 0))
            return false;

        // A convex model whose step ends at a bound is as good as the part of it that is taken.
        isDamped = Newton.RelativeSize * (hasProbed ? Newton.LongestLength : 1) > radius && run.Use(Repair.TrustRadius);
        for (int round = 0; isDamped && round < Tuning.Step.MaxDampings && Newton.RelativeSize > radius; round++)
        {
            // The first try is the curvature along the step, raised by as much as the step is too long.
            double before = Newton.RelativeSize;
            double fitting = Math.Abs(Newton.Slope) / (Newton.Size * Newton.Size) * before / radius;
            double usual = round < 2 ? Math.Min(Tuning.Step.UsualRegularization, fitting) : Tuning.Step.UsualRegularization;
            double regularization = Math.Max(usual, 10 * Newton.System.CommonRegularization);
            if (!Newton.Redraft(regularization))
                return false;

            // What is left is needed to meet the constraints, and no regularization shortens that.
            if (Newton.RelativeSize > 0.7 * before && regularization >= 1)
                break;
        }
        return Center() && Newton.Finish() && (IsFarFromFeasible || Iterate.Form.IsElastic || Newton.MeetRows());
    }
}
