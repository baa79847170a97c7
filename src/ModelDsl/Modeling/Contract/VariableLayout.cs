using ModelDsl.CompilerServices;

namespace ModelDsl.Modeling;

/// <summary>Which slots hold which kind of quantity. Other code asks for a range by its meaning, and not for the order of kinds.</summary>
/// <remarks>
/// <code>
/// | time | States | Algebraics | Controls | Parameters | Constants | derivatives | Residuals | outputs |
/// |------------ Point ---------|          |------- Timeless -------|
///        |------ Unknowns -----|
///        |------------ Varying -----------|
///                 |------- Jumping -------|
/// |---------------------------- Inputs ----------------------------|----------- Expressions -----------|
/// </code>
/// </remarks>
internal sealed class VariableLayout
{
    public const int Time = 0;

    /// <summary>The start of <see cref="States"/> and of <see cref="Unknowns"/>, as a constant for code that runs across lanes.</summary>
    public const int FirstState = 1;

    private readonly SlotRange[] byKind;

    /// <param name="quantities">A model's quantities, ordered by kind.</param>
    public VariableLayout(QuantityInfo[] quantities)
    {
        int Before(QuantityKind kind) => quantities.Count(quantity => quantity.Kind < kind);
        byKind = [.. Enum.GetValues<QuantityKind>().Select(kind => new SlotRange(Before(kind), Before(kind + 1)))];

        States = Of(QuantityKind.State);
        Algebraics = Spanning(QuantityKind.Algebraic, QuantityKind.ImplicitDerivative);
        Controls = Of(QuantityKind.Control);
        Parameters = Of(QuantityKind.Parameter);
        Constants = Of(QuantityKind.Constant);
        Residuals = Of(QuantityKind.Residual);
        Point = Spanning(QuantityKind.Time, QuantityKind.ImplicitDerivative);
        Unknowns = Spanning(QuantityKind.State, QuantityKind.ImplicitDerivative);
        Varying = Spanning(QuantityKind.State, QuantityKind.Control);
        Jumping = Spanning(QuantityKind.Algebraic, QuantityKind.Control);
        Timeless = Spanning(QuantityKind.Parameter, QuantityKind.Constant);
        Inputs = Spanning(QuantityKind.Time, QuantityKind.Constant);
        Expressions = Spanning(QuantityKind.Derivative, QuantityKind.Output);
    }

    public SlotRange States { get; }

    /// <summary>What the residuals determine: the algebraic variables and the implicit derivatives.</summary>
    public SlotRange Algebraics { get; }

    public SlotRange Controls { get; }

    public SlotRange Parameters { get; }

    public SlotRange Constants { get; }

    public SlotRange Residuals { get; }

    /// <summary>What an integration carries along a segment: the time and the <see cref="Unknowns"/>.</summary>
    public SlotRange Point { get; }

    /// <summary>The states and the <see cref="Algebraics"/>. Row i of the equations goes with unknown i.</summary>
    public SlotRange Unknowns { get; }

    /// <summary>The variables that have a value at each node: the <see cref="Unknowns"/> and the controls.</summary>
    public SlotRange Varying { get; }

    /// <summary>The variables that may jump where a move begins: the <see cref="Algebraics"/> and the controls.</summary>
    public SlotRange Jumping { get; }

    /// <summary>The parameters and the constants.</summary>
    public SlotRange Timeless { get; }

    /// <summary>All that a kernel may read.</summary>
    public SlotRange Inputs { get; }

    /// <summary>All that kernels compute.</summary>
    public SlotRange Expressions { get; }

    public SlotRange Of(QuantityKind kind) => byKind[(int)kind];

    private SlotRange Spanning(QuantityKind first, QuantityKind last) => new(Of(first).First, Of(last).End);
}
