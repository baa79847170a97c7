namespace ModelDsl.Specification;

/// <summary>What an estimate minimizes, beside the priors and the model noise that the problem states.</summary>
/// <param name="Misfits">The measurements.</param>
internal sealed record LeastSquares(Misfit[] Misfits)
{
    /// <summary>Whether the standard deviations are the user's. Otherwise all are 1, and the residuals tell their common size.</summary>
    public bool HasDeviations { get; init; } = true;

    /// <summary>Stands for the priors, and for the measurements before the horizon.</summary>
    public Arrival? Arrival { get; init; }
}

/// <summary>A measurement of one quantity at one time, in each scenario.</summary>
/// <param name="Quantity">What was measured.</param>
/// <param name="Time">When.</param>
/// <param name="Value">By scenario; NaN where there is none.</param>
/// <param name="Deviation">Its standard deviation, by scenario.</param>
internal sealed record Misfit(int Quantity, double Time, Func<int, double> Value, Func<int, double> Deviation)
{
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
