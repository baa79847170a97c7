namespace ModelDsl;

/// <summary>What states, algebraic variables, controls and parameters have in common.</summary>
public abstract class VariableAttribute : Attribute
{
    private protected VariableAttribute() { }

    /// <summary>The lower bound.</summary>
    public double Min { get; set; } = double.NegativeInfinity;

    /// <summary>The upper bound.</summary>
    public double Max { get; set; } = double.PositiveInfinity;

    /// <summary>The typical size, by which the solver scales it. Without one, the size comes from guesses and bounds.</summary>
    public double Nominal { get; set; } = double.NaN;

    /// <summary>A label for the unit. Nothing is converted.</summary>
    public string? Unit { get; set; }

    /// <summary>The number of elements of an array or an indexed method.</summary>
    public int Length { get; set; }
}
