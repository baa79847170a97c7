using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>What a column of measurements says of its quantity.</summary>
internal enum ColumnRole
{
    Time,
    Label,
    Measured,
    Deviation,
    Input,
    Condition,
    Dose,
}

/// <summary>What measurements can say of each kind of quantity.</summary>
internal static class ColumnRoles
{
    /// <summary>The role of a column that has the quantity's own name.</summary>
    public static ColumnRole Of(QuantityInfo quantity) =>
        quantity.Kind switch
        {
            QuantityKind.Time => ColumnRole.Time,
            QuantityKind.Control => ColumnRole.Input,
            QuantityKind.Parameter or QuantityKind.Constant => ColumnRole.Condition,
            _ => ColumnRole.Measured,
        };

    /// <summary>Why measurements cannot give values of a quantity, or null if they can.</summary>
    public static string? Objection(QuantityInfo quantity) =>
        quantity.Kind switch
        {
            QuantityKind.Parameter when quantity.Free => $"{quantity.Name} is a free parameter, which the solver decides. "
                + "Remove Free = true if it is a known condition, or name an output that returns it if it was measured.",
            QuantityKind.Constant => $"{quantity.Name} is a constant. Mark it [Parameter] if it is a condition of each experiment.",
            QuantityKind.Residual =>
                $"{quantity.Name} is a residual, which is always zero. Name a state, an algebraic variable, an output or a derivative.",
            _ => null,
        };
}
