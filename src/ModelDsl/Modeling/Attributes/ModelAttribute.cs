namespace ModelDsl;

/// <summary>Marks a partial class whose derivatives and handles are generated at compile time.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ModelAttribute : Attribute
{
    /// <summary>Whether the compiler warns where the members' units clash in an equation.</summary>
    public bool CheckUnits { get; set; }
}
