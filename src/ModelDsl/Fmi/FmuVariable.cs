using ModelDsl.CompilerServices;

namespace ModelDsl.Fmi;

/// <summary>How an importer may use a variable.</summary>
internal enum Role
{
    /// <summary>It may be set at any time.</summary>
    Input,

    /// <summary>The same, but it is meant to stay.</summary>
    Parameter,

    /// <summary>An output that may be set before the simulation begins.</summary>
    State,

    Output,

    /// <summary>An output of whole numbers.</summary>
    Status,
}

/// <summary>A variable of an FMU. Its value reference is its position in the unit's list.</summary>
/// <param name="Name">Unique in the unit.</param>
/// <param name="Role">Its use.</param>
/// <param name="Quantity">Its index among the model's quantities.</param>
/// <param name="Info">Its unit and bounds.</param>
/// <param name="Start">Its value until it is set or computed.</param>
internal sealed record FmuVariable(string Name, Role Role, int Quantity, QuantityInfo Info, double Start)
{
    public static FmuVariable Of(ModelDescriptor model, int quantity, Role role, double start = double.NaN) =>
        new(model.Quantities[quantity].Name, role, quantity, model.Quantities[quantity], start);

    public bool IsOutput => Role >= Role.State;
}
