namespace ModelDsl;

/// <summary>An expression that must be zero.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method)]
public sealed class ResidualAttribute : Attribute
{
    /// <summary>The number of elements of an array or an indexed method.</summary>
    public int Length { get; set; }
}
