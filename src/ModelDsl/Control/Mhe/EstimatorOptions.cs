namespace ModelDsl;

/// <summary>How an estimator works.</summary>
public sealed record EstimatorOptions
{
    /// <summary>For each solve.</summary>
    public SolveOptions Solve { get; init; } = new();

    /// <summary>
    /// Whether every measurement is kept, so that each step takes longer than the last. By default the window is the problem's horizon,
    /// and an arrival cost stands for the rest.
    /// </summary>
    public bool FullInformation { get; init; }
}
