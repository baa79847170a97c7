using System.Diagnostics.CodeAnalysis;

namespace ModelDsl;

/// <summary>A value that is constant in time and that scenarios may vary.</summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class ParameterAttribute : VariableAttribute
{
    /// <summary>Whether the solver decides it, with its C# value as the guess.</summary>
    public bool Free { get; set; }

    /// <summary>Whether the solver decides it as a whole number between the bounds, which must be finite.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It is the field's term.")]
    public bool Integer { get; set; }
}
