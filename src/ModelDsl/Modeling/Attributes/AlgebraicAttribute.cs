namespace ModelDsl;

/// <summary>A variable that the residuals determine. Its C# value is a guess.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class AlgebraicAttribute : VariableAttribute;
