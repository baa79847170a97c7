namespace ModelDsl;

/// <summary>How a closed-loop study runs.</summary>
public sealed record StudyOptions
{
    /// <summary>Decides the noise and the posteriors. With one seed, every strategy meets the same noise.</summary>
    public int Seed { get; init; }

    /// <summary>How many runs go on at once. By default, one for each core; no result but the step times depends on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>If positive, the controller gets this many scenarios from the estimator's posterior before each move.</summary>
    public int PosteriorScenarios { get; init; }

    /// <summary>Ends the study with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    internal StudyOptions Checked(bool estimates)
    {
        OptionRules.Threads(Threads);
        OptionRules.Require(
            PosteriorScenarios == 0 || (PosteriorScenarios > 0 && estimates),
            nameof(PosteriorScenarios),
            "0, or positive with an estimator",
            PosteriorScenarios
        );
        return this;
    }
}
