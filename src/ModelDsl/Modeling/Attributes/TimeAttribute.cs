namespace ModelDsl;

/// <summary>Real time, also when the final time is free.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class TimeAttribute : Attribute
{
    /// <summary>A label for the unit. Nothing is converted.</summary>
    public string? Unit { get; set; }
}
