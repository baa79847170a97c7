namespace ModelDsl;

/// <summary>Lets the models of other assemblies use this one's parts, base classes and helpers.</summary>
/// <remarks>The assembly then holds all of its source code but the comments, and anyone who has it can read that.</remarks>
[AttributeUsage(AttributeTargets.Assembly)]
public sealed class ModelLibraryAttribute : Attribute;
