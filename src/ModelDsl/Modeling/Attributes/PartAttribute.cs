namespace ModelDsl;

/// <summary>Another model, or an array of them, flattened into its owner.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class PartAttribute : Attribute
{
    /// <summary>The number of elements of an array or an indexed method.</summary>
    public int Length { get; set; }
}
