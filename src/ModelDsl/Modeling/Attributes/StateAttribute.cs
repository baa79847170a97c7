namespace ModelDsl;

/// <summary>A differential variable. Its C# value is its start.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class StateAttribute : VariableAttribute;
