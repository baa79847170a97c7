namespace ModelDsl.Nlp;

/// <summary>A measured error beside what is allowed of it.</summary>
/// <param name="Error">What was measured.</param>
/// <param name="Aim">What the solver works towards.</param>
/// <param name="Limit">What still passes once further steps no longer help, since it is within the model's own rounding.</param>
internal readonly record struct Check(double Error, double Aim, double Limit)
{
    /// <summary>At most 1 where the aim is met.</summary>
    public double Ratio => Error == 0 ? 0 : Error / Aim;

    public bool Passes => Error <= Limit;
}

/// <summary>
/// How far a point is from a local optimum, in measures that no change of units affects. Each is relative to the terms that it is made
/// of. Only where all of those vanish, as at an exact zero, a small share of the solve's scales stands in for them.
/// </summary>
internal readonly record struct Certificate
{
    /// <summary>The largest residual of a row, relative to the terms in that row.</summary>
    public Check Residual { get; init; }

    /// <summary>How far a row passes a bound that was widened, relative to the terms in that row.</summary>
    public Check Excess { get; init; }

    /// <summary>By how much the scaled objective may still differ from the optimum, to second order.</summary>
    public Check Gain { get; init; }

    /// <summary>The part of that which comes from widened bounds.</summary>
    public double WideningGain { get; init; }

    /// <summary>Whether the objective was seen to fall along a feasible direction in which its gradient vanishes.</summary>
    public bool CurvesDown { get; init; }

    /// <summary>How much the decisions can do to the objective, or its value if that is more.</summary>
    public double Reach { get; init; }

    /// <summary>The sum of the sizes of the cost's second-order terms.</summary>
    public double Curvature { get; init; }

    /// <summary>The part of the gain's limit that comes from the cost's own terms, and not from its scale.</summary>
    public double OwnLimit { get; init; }

    /// <summary>Whether all of the cost's terms head for zero.</summary>
    public bool Vanishes { get; init; }

    /// <summary>
    /// Whether no decision has a visible effect on the cost or the violation, as on a reaction that is far too cold. The checks then pass
    /// for want of anything to measure, and a far better point may lie beyond.
    /// </summary>
    public bool IsOnPlateau { get; init; }

    public bool RestsOnScales => Gain.Error > OwnLimit;

    public double Violation => Math.Max(Residual.Error, Excess.Error);

    public double Ratio => Math.Max(Math.Max(Residual.Ratio, Excess.Ratio), Gain.Ratio);

    public bool MeetsAims => Ratio <= 1 && !CurvesDown;

    public bool IsFeasible => Residual.Passes && Excess.Passes;

    public bool Passes => IsFeasible && Gain.Passes && !CurvesDown;

    /// <summary>For an objective that is a multiple of this one.</summary>
    public Certificate Times(double factor) =>
        this with
        {
            Gain = new(factor * Gain.Error, factor * Gain.Aim, factor * Gain.Limit),
            WideningGain = factor * WideningGain,
            OwnLimit = factor * OwnLimit,
            Reach = factor * Reach,
            Curvature = factor * Curvature,
        };
}
