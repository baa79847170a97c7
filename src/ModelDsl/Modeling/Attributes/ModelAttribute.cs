namespace ModelDsl;

/// <summary>Marks a partial class whose derivatives and handles are generated at compile time.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ModelAttribute : Attribute
{
    /// <summary>Whether the compiler warns where the members' units clash in an equation.</summary>
    public bool CheckUnits { get; set; }

    /// <summary>
    /// Whether an unknown without bounds that its residual gives explicitly, as an alias does, becomes an output. A model whose index is
    /// above one always gets this.
    /// </summary>
    public bool Eliminate { get; set; }
}
