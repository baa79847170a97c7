using System.Diagnostics.CodeAnalysis;

namespace ModelDsl;

/// <summary>A variable that is decided over time. Its C# value is a guess.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class ControlAttribute : VariableAttribute
{
    /// <summary>Whether each move is a whole number between the bounds, which must be finite.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It is the field's term.")]
    public bool Integer { get; set; }
}
