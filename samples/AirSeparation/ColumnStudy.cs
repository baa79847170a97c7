using MathNet.Numerics.Distributions;

namespace ModelDsl.Samples.Air;

/// <summary>The transition problem (Washington 2016, E.3.2), written once for the handles of any size of column.</summary>
internal sealed record ColumnStudy<TColumn>(
    Quantity<TColumn> Feed,
    Quantity<TColumn> StartFeed,
    Quantity<TColumn> Cost,
    Quantity<TColumn> Shortfall,
    Quantity<TColumn> Impurity,
    Quantity<TColumn> Flooding,
    Quantity<TColumn> Efficiency,
    Quantity<TColumn> PressureDrop
)
    where TColumn : AirSeparation, IModel, new()
{
    /// <summary>One feed profile for all scenarios, straight in each interval, that brings the production to its set point.</summary>
    /// <param name="intervals">All but one share the first half hour, and the last takes the remaining hour and a half.</param>
    /// <param name="maxImpurity">In ppm.</param>
    public Problem<TColumn> Transition(int intervals, double maxImpurity)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(intervals, 2);
        return Problem
            .For(new TColumn())
            .Horizon([.. Enumerable.Range(0, intervals).Select(node => 1800.0 * node / (intervals - 1)), 7200])
            .SteadyStart()
            .StartAt(Feed, StartFeed)
            .SubjectTo(Shortfall.AtEnd <= 0, Impurity.Always <= maxImpurity, Flooding.Always <= 1)
            .Minimize(Cost.Integral);
    }

    public Scenarios<TColumn> Uncertainty(int count, int seed) =>
        Scenarios.LatinHypercube(
            count,
            seed,
            (Efficiency, new ContinuousUniform(0.4, 0.6)),
            (PressureDrop, new ContinuousUniform(0.45, 0.55))
        );
}
