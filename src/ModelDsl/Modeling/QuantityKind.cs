namespace ModelDsl;

/// <summary>The role of a quantity in its model.</summary>
public enum QuantityKind
{
    /// <summary>Real time.</summary>
    Time,

    /// <summary>A differential variable.</summary>
    State,

    /// <summary>A variable that the residuals determine.</summary>
    Algebraic,

    /// <summary>A state's time derivative that the residuals determine.</summary>
    ImplicitDerivative,

    /// <summary>A variable that is decided over time.</summary>
    Control,

    /// <summary>A value that is constant in time.</summary>
    Parameter,

    /// <summary>A readonly value that is read from the instance.</summary>
    Constant,

    /// <summary>The expression for a state's time derivative.</summary>
    Derivative,

    /// <summary>An expression that must be zero.</summary>
    Residual,

    /// <summary>A named expression.</summary>
    Output,

    /// <summary>Another quantity as it was some time ago.</summary>
    Delayed,
}
