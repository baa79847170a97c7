using ModelDsl.Nlp.InteriorPoint;

namespace ModelDsl.Nlp.Independent;

/// <summary>How far one lane of a <see cref="LaneSolver{T}"/> has come.</summary>
internal enum LaneState
{
    Running,

    /// <summary>The scaled optimality conditions hold. That is no verdict: the point has no certificate yet.</summary>
    Converged,

    /// <summary>It was making progress, but too slowly for its neighbours to wait.</summary>
    Unfinished,

    /// <summary>It needs more than plain Newton steps.</summary>
    Failed,
}

/// <summary>What one lane decides for itself: its barrier, its step lengths and its damping (Wächter and Biegler 2006).</summary>
/// <param name="barrier">The first barrier parameter.</param>
/// <param name="tolerance">Of the scaled optimality conditions.</param>
internal sealed class LaneCourse(double barrier, double tolerance)
{
    private readonly Filter filter = new();
    private double smallViolation = double.NaN;
    private int shortSteps;

    public LaneState State { get; set; }

    public int Iterations { get; private set; }

    public double Barrier { get; private set; } = barrier;

    /// <summary>What is added to the Hessian's diagonal, since its last steps were too long.</summary>
    public double Damping { get; private set; }

    /// <summary>At the iterate.</summary>
    public Merit Merit { get; set; }

    /// <summary>Whether the last step gained so little that a fit needs its exact Hessian.</summary>
    public bool IsNearEnd { get; private set; }

    public bool IsRunning => State == LaneState.Running;

    /// <summary>It is lower than a single solve's, since a joint certificate counts what all lanes may gain against each.</summary>
    private double MinBarrier => tolerance / 50;

    /// <summary>A warm start that misses its rows by much may have to change its active set, and needs room at its bounds.</summary>
    public void MakeRoom(double residual) =>
        Barrier = double.MaxNumber(Barrier, Math.Min(Math.Pow(residual, 1.5), Tuning.Lanes.MaxWarmBarrier));

    /// <summary>Ends the lane, or goes on to the next barrier problem for as long as this one is solved well enough.</summary>
    public void Review(KktError error)
    {
        if (!error.IsFinite || !Merit.IsFinite || error.LargestPrimal > Tuning.Lanes.Runaway)
            State = LaneState.Failed;
        else if (error.At(0, tolerance) <= tolerance)
            State = LaneState.Converged;
        while (Barrier > MinBarrier && error.At(Barrier, tolerance) <= 10 * Barrier)
        {
            Barrier = Math.Max(MinBarrier, Math.Min(Tuning.Lanes.BarrierFall * Barrier, Math.Pow(Barrier, 1.5)));
            filter.Clear();
        }
    }

    /// <summary>Judges a trial point, and enters the iterate in the filter if the step was taken for feasibility's sake.</summary>
    public bool Accepts(Merit trial, double length, double slope)
    {
        double violation = Merit.Violation,
            cost = Merit.Cost(Barrier),
            trialCost = trial.Cost(Barrier);
        if (double.IsNaN(smallViolation))
            (smallViolation, filter.Ceiling) = (1e-4 * Math.Max(1, violation), 1e4 * Math.Max(1, violation));
        if (!trial.IsFinite || trial.Worst > Math.Max(Tuning.Lanes.MaxResidual, Merit.Worst) || !filter.Admits(trial.Violation, trialCost))
            return false;

        bool isPromising =
            slope < 0 && length * Math.Pow(-slope, Tuning.Search.SlopePower) > Math.Pow(violation, Tuning.Search.ViolationPower);
        bool descends = Filter.AtMost(trialCost, cost + Tuning.Search.Armijo * length * slope, cost);
        bool isBetter =
            isPromising && violation <= smallViolation ? descends : Filter.Improves(trial.Violation, trialCost, violation, cost);
        if (isBetter && !(isPromising && descends))
            filter.Add(violation, cost);
        return isBetter;
    }

    /// <summary>Hears of a step. As in Levenberg and Marquardt's method, one that had to be cut makes the next shorter.</summary>
    /// <param name="trial">Where it has led.</param>
    /// <param name="length">Its length.</param>
    /// <param name="longest">The length that the bounds allowed.</param>
    /// <param name="curvature">The curvature of the Newton model along it.</param>
    public void Note(Merit trial, double length, double longest, double curvature)
    {
        IsNearEnd = Math.Abs(Merit.Objective - trial.Objective) < Tuning.GaussNewton.FitGain * Merit.Objective;
        Merit = trial;
        Iterations++;
        if (length < Tuning.Lanes.CutStep * longest)
            Damping = Math.Max(Tuning.Lanes.DampingGrowth * Damping, Math.Min(curvature * longest / length, Tuning.Lanes.FirstDamping));
        else if (length == longest)
            Damping /= Tuning.Lanes.DampingFall;
        shortSteps = length < Tuning.Lanes.ShortStep ? shortSteps + 1 : 0;
        if (shortSteps == Tuning.Stall.MaxShortSteps)
            State = LaneState.Failed;
    }
}
