namespace ModelDsl;

/// <summary>The time derivative of a state: an equation, or on a field an unknown that the residuals determine.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Method)]
public sealed class DerivativeAttribute(string state) : Attribute
{
    /// <summary>The name of the state.</summary>
    public string State { get; } = state;

    /// <summary>The number of elements of an array or an indexed method.</summary>
    public int Length { get; set; }
}
