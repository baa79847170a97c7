using ModelDsl.CompilerServices;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>The filter line search with second-order corrections (Wächter and Biegler 2006, steps ).</summary>
internal sealed class LineSearch<T>(Iterate<T> iterate, NewtonStep<T> step, SolverRun run)
    where T : unmanaged, ILanes<T>
{
    private double smallViolation;
    private double barrier;
    private double slope;

    public Filter Filter { get; } = new();

    /// <summary>Whether the shortest step of the last search that failed still led to NaN or an infinity.</summary>
    public bool MetNotFinite { get; private set; }

    /// <summary>The number of lengths that the last search tried.</summary>
    public int Trials { get; private set; }

    /// <summary>If the last search had to cut its step by much: a length that it refused. Otherwise zero.</summary>
    public double RefusedLength { get; set; }

    private double Violation => iterate.Merit.Violation;

    private double Cost => iterate.Merit.Cost(barrier);

    /// <summary>Begins anew, with limits on the violation that follow from the current point.</summary>
    public void Start()
    {
        Filter.Clear();
        Filter.Ceiling = 1e4 * Math.Max(1, Violation);
        smallViolation = 1e-4 * Math.Max(1, Violation);
    }

    /// <summary>Returns an acceptable length for the step, which may now be a corrected one, or zero if there is none.</summary>
    public double Search(double barrier)
    {
        this.barrier = barrier;
        slope = step.Slope;

        Trials = 0;
        double longest = step.LongestLength,
            shortest = ShortestLength();
        for (double length = longest; length == longest || length >= shortest; length /= 2)
        {
            var trial = step.Try(length);
            MetNotFinite = !trial.IsFinite;
            if (++Trials >= Tuning.Search.CliffTrials)
                RefusedLength = Math.Min(0.5 * longest, Math.Max(2 * length, Tuning.Search.BeyondCliff / step.RelativeSize));
            if (Accept(trial, length))
                return length;

            bool isBent = trial.IsFinite && (trial.Violation > Violation || trial.Worst > iterate.Merit.Worst);

            if (!isBent || length < Tuning.Search.ShortestCorrected * longest || !run.Allows(Repair.SecondOrderCorrection))
                continue;
            double corrected = Correct(trial, length);
            if (corrected > 0 && run.Use(Repair.SecondOrderCorrection))
                return corrected;
        }

        return 0;
    }

    private double Correct(Merit trial, double original)
    {
        for (int round = 0; round < Tuning.Search.MaxCorrections && step.Correct(); round++)
        {
            double before = trial.Violation,
                length = Math.Min(original, step.LongestLength);
            if (length < 0.5 * original)
                break;
            trial = step.Try(length);
            if (Accept(trial, original))
                return length;
            if (!(trial.Violation <= 0.99 * before))
                break;
        }

        step.Uncorrect();
        return 0;
    }

    /// <summary>Equation 23, but never so short that the point would not move.</summary>
    private double ShortestLength()
    {
        double length = Tuning.Search.ViolationMargin;
        if (slope < 0)
            length = Math.Min(length, Tuning.Search.CostMargin * Violation / -slope);
        if (slope < 0 && Violation <= smallViolation)
            length = Math.Min(length, Math.Pow(Violation, Tuning.Search.ViolationPower) / Math.Pow(-slope, Tuning.Search.SlopePower));
        return Math.Max(0.05 * length, 1e-15 / step.RelativeSize);
    }

    /// <summary>Judges a trial point, and enters the current one in the filter if the step was taken for feasibility's sake.</summary>
    private bool Accept(Merit trial, double length)
    {
        if (!trial.IsFinite)
            return false;
        if (trial.Worst > Math.Max(Tuning.Search.MaxResidual, iterate.Merit.Worst) && run.Use(Repair.ResidualCap))
            return false;
        double cost = trial.Cost(barrier);
        bool promising =
            slope < 0 && length * Math.Pow(-slope, Tuning.Search.SlopePower) > Math.Pow(Violation, Tuning.Search.ViolationPower);
        bool descends = Filter.AtMost(cost, Cost + Tuning.Search.Armijo * length * slope, Cost);
        bool better = promising && Violation <= smallViolation ? descends : Filter.Improves(trial.Violation, cost, Violation, Cost);

        // The filter would trade any rise of the cost for a slight gain in feasibility. No rise is worth far more than the multipliers say.
        double worth = Tuning.Search.MaxWorth * Math.Max(1, iterate.Error.LargestMultiplier + step.LargestMultiplierStep) * Violation;
        better &= promising ? Filter.AtMost(cost, Cost + worth, Cost) : cost - Cost <= Tuning.Search.MaxRise * Math.Max(10, Math.Abs(Cost));
        if (!better || !Filter.Admits(trial.Violation, cost))
            return false;

        if (!(promising && descends))
            Filter.Add(Violation, Cost);
        return true;
    }
}
