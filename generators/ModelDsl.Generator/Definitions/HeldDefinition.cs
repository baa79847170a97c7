namespace ModelDsl.Generator.Definitions;

/// <summary>The runtime's <c>SwitchInfo</c>.</summary>
internal sealed record SwitchDefinition(
    string Text,
    EquatableArray<int> Kernels,
    bool OnState,
    bool IsStaircase,
    bool Resets,
    bool CanRest
);

/// <summary>A model whose conditions are held in given modes. The runtime's <c>SwitchInfo</c> gives the order of its parts.</summary>
internal sealed record HeldDefinition(
    EquatableArray<SwitchDefinition> Switches,
    EquatableArray<QuantityDefinition> Inputs,
    EquatableArray<KernelDefinition> Kernels
);
