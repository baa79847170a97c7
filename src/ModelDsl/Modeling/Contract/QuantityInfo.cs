using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;

namespace ModelDsl.CompilerServices;

/// <summary>One scalar of a model: an input of its kernels, or a row of one.</summary>
/// <param name="Name">The user's name, such as <c>Trays[3].Holdup</c>.</param>
/// <param name="Kind">Its role.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record QuantityInfo(string Name, QuantityKind Kind)
{
    /// <summary>The lower bound of a variable.</summary>
    public double Min { get; init; } = double.NegativeInfinity;

    /// <summary>The upper bound of a variable.</summary>
    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>The typical size of a variable, or NaN.</summary>
    public double Nominal { get; init; } = double.NaN;

    /// <summary>The label of its unit.</summary>
    public string? Unit { get; init; }

    /// <summary>Whether the solver decides this parameter.</summary>
    public bool Free { get; init; }

    /// <summary>Whether a solver gives this control or parameter whole numbers only.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It is the field's term.")]
    public bool Integer { get; init; }

    /// <summary>For an integer: whether a condition, a rounding or a function with a kink depends on it.</summary>
    public bool Piecewise { get; init; }

    /// <summary>The kernel that computes an expression; -1 for an input.</summary>
    public int Kernel { get; init; } = -1;

    /// <summary>The row of an expression in its kernel.</summary>
    public int Row { get; init; }

    /// <summary>
    /// Up to four operations of an expression, as written, that can make it or a derivative infinite or NaN; null if it has none.
    /// </summary>
    public string? Hazards { get; init; }

    /// <summary>Whether it is as the class declares it.</summary>
    public QuantityOrigin Origin { get; init; }

    /// <summary>For a projected state, the name of the integrated one. For a multiplier, those of the inputs in its tie.</summary>
    public string[]? Sources { get; init; }

    /// <summary>For a delayed variable, the names of what it follows and of its delay.</summary>
    internal (string Source, string By)? Follows { get; init; }

    /// <summary>For a state of discrete time, the name of its next value.</summary>
    internal string? Next { get; init; }
}
