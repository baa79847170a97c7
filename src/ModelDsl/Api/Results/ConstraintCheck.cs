using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>How well one bound or constraint holds across the scenarios.</summary>
public sealed class ConstraintCheck
{
    private readonly double[] excesses;
    private readonly double[]? times;
    private readonly double[] weights;

    internal ConstraintCheck(ConstraintSpec constraint, double[] excesses, double[]? times, double[] weights)
    {
        Limit = constraint;
        Constraint = constraint.ToString();
        this.excesses = excesses;
        this.times = times;
        this.weights = weights;
        Scenario = excesses.Index().MaxBy(excess => Severity(excess.Item)).Index;
        Time = double.IsNaN(Excess) ? null : times?[Scenario];
    }

    /// <summary>The bound or constraint, as text.</summary>
    public string Constraint { get; }

    /// <summary>
    /// The farthest that any scenario leaves it, in its own units; 0 if none does, and NaN if the simulation of one failed.
    /// </summary>
    public double Excess => Math.Max(0, excesses[Scenario]);

    /// <summary>The scenario that leaves it farthest, or comes closest, or the first that failed.</summary>
    public int Scenario { get; }

    /// <summary>When that happens, for a bound or a path constraint.</summary>
    public double? Time { get; }

    internal ConstraintSpec Limit { get; }

    /// <summary>The summed weight of the scenarios that leave it by more than a margin. One whose simulation failed counts too.</summary>
    public double Probability(double margin = 1e-6) =>
        excesses.Zip(weights).Where(scenario => !(scenario.First <= margin)).Sum(scenario => scenario.Second);

    /// <inheritdoc/>
    public override string ToString()
    {
        if (Excess == 0)
            return $"{Constraint} holds";
        if (double.IsNaN(Excess))
            return FormattableString.Invariant($"{Constraint} cannot be checked in scenario {Scenario}, whose simulation failed");
        string when = Time is { } time ? FormattableString.Invariant($" at time {time:G4}") : "";
        string where = Limit.Risk is null ? FormattableString.Invariant($" in scenario {Scenario}") : "";
        string share = Limit.Chance is null ? "" : FormattableString.Invariant($", and is broken with probability {Probability():G4}");
        return FormattableString.Invariant($"{Constraint} is exceeded by {Excess:G4}{when}{where}{share}");
    }

    /// <summary>The same without the scenarios that may break it.</summary>
    internal ConstraintCheck WhereBinding() =>
        new(Limit, [.. excesses.Select((excess, scenario) => Limit.Binds(scenario) ? excess : 0)], times, weights);

    /// <summary>Orders excesses, with a failed simulation as the worst.</summary>
    internal static double Severity(double excess) => double.IsNaN(excess) ? double.PositiveInfinity : excess;
}
