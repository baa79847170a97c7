namespace ModelDsl;

/// <summary>
/// Discrete time: a state holds within each interval of the horizon, and then takes the value that this expression has at the interval's
/// end. It stands in place of the state's derivative.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method)]
public sealed class NextAttribute(string state) : Attribute
{
    /// <summary>The name of the state.</summary>
    public string State { get; } = state;
}
