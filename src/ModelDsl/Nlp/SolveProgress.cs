namespace ModelDsl;

/// <summary>The state of a solve at the start of one iteration.</summary>
public readonly record struct SolveProgress
{
    /// <summary>The number of steps taken so far.</summary>
    public int Iteration { get; internal init; }

    /// <summary>The objective, in the user's units and sign.</summary>
    public double Objective { get; internal init; }

    /// <summary>The largest violation of a scaled constraint.</summary>
    public double PrimalInfeasibility { get; internal init; }

    /// <summary>The largest entry of the scaled gradient of the Lagrangian.</summary>
    public double DualInfeasibility { get; internal init; }

    /// <summary>The barrier parameter.</summary>
    public double Barrier { get; internal init; }

    /// <summary>The share of the last Newton step that was taken.</summary>
    public double StepLength { get; internal init; }

    /// <summary>The largest multiple of the identity that the last step added to the Hessian.</summary>
    public double Regularization { get; internal init; }

    /// <summary>Whether the solver has set the objective aside to look for a feasible point.</summary>
    public bool IsRestoring { get; internal init; }

    /// <summary>
    /// Of the last step, where the solver tells: its largest scaled entry, the share that the bounds' multipliers took, and its trial
    /// points.
    /// </summary>
    internal (double Size, double DualLength, int Trials)? Step { get; init; }

    /// <summary>The repairs that have acted since the last report.</summary>
    internal Nlp.Repair Repairs { get; init; }
}
