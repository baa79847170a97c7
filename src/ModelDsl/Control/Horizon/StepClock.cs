namespace ModelDsl.Control;

/// <summary>The times of a loop that steps by each interval of a horizon in turn, and beyond its end by the last.</summary>
internal sealed class StepClock(double[] nodeTimes)
{
    /// <summary>The parts of a loop compute their times apart, so those may differ by this share of a period.</summary>
    private const double PeriodRounding = 1e-9;

    /// <summary>A few units in the last place. Far from time 0, that is more.</summary>
    private const double TimeRounding = 2e-15;

    private readonly bool isEven = nodeTimes.Index().All(node => AreSame(node.Item, node.Index * nodeTimes[1], node.Item));

    /// <summary>The time of step 0.</summary>
    public double Origin { get; set; }

    /// <summary>Whether two times of a loop with some period differ only by rounding.</summary>
    public static bool AreSame(double first, double second, double period) =>
        Math.Abs(first - second) <= PeriodRounding * period + TimeRounding * Math.Abs(first);

    /// <summary>The time from a step to the next.</summary>
    public double Interval(long step)
    {
        long node = isEven ? 0 : Math.Min(step, nodeTimes.Length - 2);
        return nodeTimes[node + 1] - nodeTimes[node];
    }

    public double TimeOf(long step) => Origin + Elapsed(step);

    /// <summary>Moves all times, so that a step has this one.</summary>
    public void Set(long step, double time) => Origin = time - Elapsed(step);

    private double Elapsed(long step) =>
        step < nodeTimes.Length ? nodeTimes[step]
        : isEven ? step * nodeTimes[1]
        : nodeTimes[^1] + (step - nodeTimes.Length + 1) * Interval(step);
}
