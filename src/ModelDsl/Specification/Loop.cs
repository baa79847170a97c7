namespace ModelDsl.Specification;

/// <summary>Where a problem stands in a running loop. Its owner changes it between solves.</summary>
internal sealed class Loop
{
    /// <summary>By slot, what a controller's integer controls have done before the horizon.</summary>
    public IReadOnlyDictionary<int, SwitchHistory> Switching { get; set; } = SwitchHistory.None;

    /// <summary>Whether the horizon keeps its end, so that earlier switches count against a limit.</summary>
    public bool Shrinks { get; init; }

    /// <summary>The model's time at the start of the horizon.</summary>
    public double Origin { get; set; }

    /// <summary>By slot, the controls before the horizon. Move penalties and rate limits count from them.</summary>
    public double[]? PreviousMoves { get; init; }

    /// <summary>For a node of an estimator's window, how many times its stated deviation the model noise has there.</summary>
    public Func<int, double>? NoiseFactor { get; init; }

    /// <summary>What delayed variables find before the horizon; null for a model without any.</summary>
    public PastSignals? Past { get; init; }

    /// <summary>How long after its node each move takes effect. The moves of the past are read as late.</summary>
    public double Lag { get; set; }

    /// <summary>
    /// Whether the starts and the previous moves are variables that rows hold to their data, so that a back-solve can move them.
    /// </summary>
    public bool IsAnchored { get; init; }
}
