using System.Collections.Immutable;

namespace ModelDsl.Specification;

/// <summary>What an estimate minimizes, beside the priors and the model noise that the problem states.</summary>
/// <param name="Misfits">The measurements.</param>
internal sealed record LeastSquares(Misfit[] Misfits)
{
    /// <summary>Whether the standard deviations are the user's. Otherwise all are 1, and the residuals tell their common size.</summary>
    public bool HasDeviations { get; init; } = true;

    /// <summary>Stands for the priors, and for the measurements before the horizon.</summary>
    public Arrival? Arrival { get; init; }

    /// <summary>The robust loss of the measurements, if any.</summary>
    public FitLoss? Loss { get; init; }

    /// <summary>Whether the deviations are not the user's, but all the one that the median residual tells.</summary>
    public bool ScalesByMedian { get; init; }

    /// <summary>Whether it must start from a fit with fixed deviations.</summary>
    public bool HasFirstFit => ScalesByMedian || Loss?.Redescends == true || Misfits.Any(misfit => misfit.Law?.Deviation is not null);

    /// <summary>Whether that fit is still to be made.</summary>
    public bool NeedsFirstFit { get; init; }

    /// <summary>What the reported objective has beyond the solver's: the logarithms of the reference deviations.</summary>
    public double Offset { get; init; }

    /// <summary>The parameters that are positive, and whose uncertainty is a factor.</summary>
    public ImmutableSortedSet<int> LogScaled { get; init; } = [];

    public DataNote[] Notes { get; init; } = [];

    /// <summary>The misfits that stand for data.</summary>
    public IEnumerable<Misfit> Measurements => Misfits.Where(misfit => !misfit.IsPrior);

    /// <summary>Without its data, and without what only the statistics read.</summary>
    public LeastSquares Outlined() =>
        this with
        {
            Misfits = Array.ConvertAll(Misfits, misfit => misfit with { Value = null!, Deviation = null! }),
            Loss = null,
            Offset = 0,
            Notes = [],
        };
}

/// <summary>A measurement of one quantity at one time, in each scenario.</summary>
/// <param name="Quantity">What was measured.</param>
/// <param name="Time">When.</param>
/// <param name="Value">By scenario; NaN where there is none.</param>
/// <param name="Deviation">Its standard deviation, by scenario.</param>
internal sealed record Misfit(int Quantity, double Time, Func<int, double> Value, Func<int, double> Deviation)
{
    /// <summary>Null for a plain square. If the law has a deviation, the misfit's own is only a reference for its logarithm.</summary>
    public NoiseLaw? Law { get; init; }

    /// <summary>Whether it stands for no measurement, but for a belief about a parameter or a start.</summary>
    public bool IsPrior { get; init; }

    /// <summary>Those among a number of scenarios that have a value.</summary>
    public IEnumerable<int> Experiments(int count) => Enumerable.Range(0, count).Where(scenario => !double.IsNaN(Value(scenario)));

    /// <inheritdoc cref="Observation.IsBeforeJump"/>
    public bool IsBeforeJump { get; init; }

    /// <summary>With the scenarios counted from a later one.</summary>
    public Misfit From(int first) =>
        this with
        {
            Value = scenario => Value(first + scenario),
            Deviation = scenario => Deviation(first + scenario),
        };
}

/// <summary>
/// A Gaussian belief about some starts and parameters: they are Mean + Root * xi, at the cost |xi|^2.
/// This form holds also where the covariance is singular, as it is for states that are known exactly.
/// </summary>
/// <param name="Slots">The starts and parameters.</param>
/// <param name="Mean">One for each slot.</param>
/// <param name="Root">The lower triangular root of the covariance, by rows.</param>
internal sealed record Arrival(int[] Slots, double[] Mean, double[][] Root);

/// <summary>The noise of a measured quantity: normal, and cut off beyond a limit.</summary>
internal readonly record struct Sensor(double Deviation, double Limit);
