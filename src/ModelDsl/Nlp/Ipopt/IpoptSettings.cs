namespace ModelDsl.Nlp.Ipopt;

/// <summary>How to run Ipopt.</summary>
internal sealed record IpoptSettings : NlpAlgorithm
{
    public double Tolerance { get; init; } = 1e-8;

    public int MaxIterations { get; init; } = 3000;

    /// <summary>Whether quasi-Newton updates replace the Hessian.</summary>
    public bool LimitedMemory { get; init; }

    /// <summary>Ipopt's own options, each a string, an int or a double. They overrule the other settings.</summary>
    public IReadOnlyDictionary<string, object>? Options { get; init; }

    /// <summary>
    /// Multipliers that go with the guess. With them the barrier starts at the tolerance, and the guess stays near its bounds.
    /// </summary>
    public IpoptMultipliers? WarmStart { get; init; }

    /// <summary>Called once an iteration, the guess included. False stops the solve.</summary>
    public Func<IpoptIteration, bool>? Progress { get; init; }

    public override INlpSolver Create<T>(SolverContext<T> context) => new IpoptBridge<T>(context, this);
}

/// <summary>A line of Ipopt's iteration log. The step length is the primal one.</summary>
internal readonly record struct IpoptIteration(
    int Iteration,
    double Objective,
    double PrimalInfeasibility,
    double DualInfeasibility,
    double Barrier,
    double StepLength,
    double Regularization,
    bool Restoration
);
