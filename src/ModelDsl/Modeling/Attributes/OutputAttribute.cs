namespace ModelDsl;

/// <summary>A named expression for objectives, constraints and results.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method)]
public sealed class OutputAttribute : Attribute
{
    /// <summary>The number of elements of an array or an indexed method.</summary>
    public int Length { get; set; }

    /// <summary>A label for the unit. Nothing is converted.</summary>
    public string? Unit { get; set; }
}
