namespace ModelDsl;

/// <summary>Real time, also when the final time is free.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class TimeAttribute : Attribute
{
    /// <summary>
    /// The unit, such as <c>s</c>, <c>min</c> or <c>h</c>. Dates and clock times in measurement files are converted to it, and nothing
    /// else is.
    /// </summary>
    public string? Unit { get; set; }
}
