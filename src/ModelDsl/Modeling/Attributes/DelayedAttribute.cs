namespace ModelDsl;

/// <summary>
/// A control, a state, an algebraic variable or an output as it was some time ago. The member's own value is the history before time 0.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class DelayedAttribute(string source) : Attribute
{
    /// <summary>The name of what it follows.</summary>
    public string Source { get; } = source;

    /// <summary>The name of the parameter that says how long ago. It may differ by scenario, or be free.</summary>
    public string? By { get; set; }
}
