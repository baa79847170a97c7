namespace ModelDsl;

/// <summary>One measurement beside what the fitted model gives for it.</summary>
public readonly record struct FitResidual
{
    /// <summary>The number of the experiment, which is its scenario.</summary>
    public int Experiment { get; internal init; }

    /// <summary>The name of the quantity.</summary>
    public string Quantity { get; internal init; }

    /// <summary>The time of the measurement.</summary>
    public double Time { get; internal init; }

    /// <summary>The measured value.</summary>
    public double Measured { get; internal init; }

    /// <summary>The model's value.</summary>
    public double Fitted { get; internal init; }

    /// <summary>The measurement's standard deviation, as given or estimated; 1 if the fit has none.</summary>
    public double Deviation { get; internal init; }

    /// <summary>Measured - fitted.</summary>
    public double Value => Measured - Fitted;
}
