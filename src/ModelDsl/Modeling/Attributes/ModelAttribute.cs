namespace ModelDsl;

/// <summary>Marks a partial class whose derivatives and handles are generated at compile time.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ModelAttribute : Attribute;
