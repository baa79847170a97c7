using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>An amount that is added to a state in an instant.</summary>
/// <param name="State">The state's slot.</param>
/// <param name="Time">When, on the given horizon and from the start of its phase.</param>
/// <param name="Amount">It reads the states and algebraic variables just before the instant, and the controls just after.</param>
internal sealed record JumpSpec(int State, double Time, LinearForm Amount)
{
    public int Phase { get; init; }

    /// <summary>Whether it comes between its phase and the one before, and so gives its phase's start.</summary>
    public bool IsLink { get; init; }

    /// <summary>By scenario, a number that the amount is multiplied by. A program reads it as data.</summary>
    public Func<int, double>? Factor { get; init; }

    /// <summary>For other scenarios, each of which has the factor of one of these.</summary>
    public JumpSpec For(Func<int, int> source) => Factor is { } factor ? this with { Factor = scenario => factor(source(scenario)) } : this;
}
