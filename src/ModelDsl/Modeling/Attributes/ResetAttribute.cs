namespace ModelDsl;

/// <summary>The value that a state takes at the moment when another quantity falls through zero, as a speed does at an impact.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method)]
public sealed class ResetAttribute(string state) : Attribute
{
    /// <summary>The name of the state.</summary>
    public string State { get; } = state;

    /// <summary>The name of the state, algebraic variable or output that falls through zero.</summary>
    public string? When { get; set; }
}
