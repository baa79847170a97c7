namespace ModelDsl;

/// <summary>How to simulate. The error of each step in each state is at most AbsoluteTolerance + RelativeTolerance * |state|.</summary>
public sealed record SimulateOptions
{
    /// <summary>The relative part of a step's error.</summary>
    public double RelativeTolerance { get; init; } = 1e-8;

    /// <summary>
    /// The absolute part. By default it is 1e-6 times the relative tolerance times the variable's size: its Nominal, or else 1 or a
    /// smaller start.
    /// </summary>
    public double? AbsoluteTolerance { get; init; }

    /// <summary>The most threads. By default, one for each core. No bit of the result depends on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Ends the simulation with <see cref="SimulationStatus.Cancelled"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>The width of the lanes, for tests and benchmarks; null to suit the processor.</summary>
    internal int? Lanes { get; init; }

    internal SimulateOptions Checked()
    {
        OptionRules.Tolerance(RelativeTolerance, nameof(RelativeTolerance));
        OptionRules.Require(
            AbsoluteTolerance is null or (> 0 and < double.PositiveInfinity),
            nameof(AbsoluteTolerance),
            "positive and finite",
            AbsoluteTolerance
        );
        OptionRules.Threads(Threads);
        return this;
    }
}
