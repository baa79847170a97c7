using ModelDsl.CompilerServices;

namespace ModelDsl.Modeling;

/// <summary>Which slots hold which kind of quantity. Other code asks for a range by its meaning, and not for the order of kinds.</summary>
/// <remarks>
/// <code>
/// | time | States | Algebraics | Controls | Delayed | Parameters | Constants | derivatives | Residuals | outputs |
/// |------------ Point ---------|                    |------- Timeless -------|
///        |------ Unknowns -----|
///        |----------------- Varying ----------------|
///                 |------------ Jumping ------------|
/// |--------------------------------- Inputs ---------------------------------|----------- Expressions -----------|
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
        int Before(QuantityKind kind) => quantities.Count(quantity => Rank(quantity.Kind) < Rank(kind));
        SlotRange Range(QuantityKind kind) => new(Before(kind), Before(kind) + quantities.Count(quantity => quantity.Kind == kind));
        byKind = [.. Enum.GetValues<QuantityKind>().Select(Range)];

        States = Of(QuantityKind.State);
        Algebraics = Spanning(QuantityKind.Algebraic, QuantityKind.ImplicitDerivative);
        Controls = Of(QuantityKind.Control);
        Delayed = Of(QuantityKind.Delayed);
        Parameters = Of(QuantityKind.Parameter);
        Constants = Of(QuantityKind.Constant);
        Residuals = Of(QuantityKind.Residual);
        Point = Spanning(QuantityKind.Time, QuantityKind.ImplicitDerivative);
        Unknowns = Spanning(QuantityKind.State, QuantityKind.ImplicitDerivative);
        Varying = Spanning(QuantityKind.State, QuantityKind.Delayed);
        Jumping = Spanning(QuantityKind.Algebraic, QuantityKind.Delayed);
        Timeless = Spanning(QuantityKind.Parameter, QuantityKind.Constant);
        Inputs = Spanning(QuantityKind.Time, QuantityKind.Constant);
        Expressions = Spanning(QuantityKind.Derivative, QuantityKind.Output);
    }

    public SlotRange States { get; }

    /// <summary>What the residuals determine: the algebraic variables and the implicit derivatives.</summary>
    public SlotRange Algebraics { get; }

    public SlotRange Controls { get; }

    /// <summary>The delayed variables. A kernel reads them as it does controls, but their values follow from the past.</summary>
    public SlotRange Delayed { get; }

    public SlotRange Parameters { get; }

    public SlotRange Constants { get; }

    public SlotRange Residuals { get; }

    /// <summary>What an integration carries along a segment: the time and the <see cref="Unknowns"/>.</summary>
    public SlotRange Point { get; }

    /// <summary>The states and the <see cref="Algebraics"/>. Row i of the equations goes with unknown i.</summary>
    public SlotRange Unknowns { get; }

    /// <summary>The variables that have a value at each node: the <see cref="Unknowns"/>, the controls and the delayed ones.</summary>
    public SlotRange Varying { get; }

    /// <summary>The variables that may jump at a node: the <see cref="Algebraics"/>, the controls and the delayed ones.</summary>
    public SlotRange Jumping { get; }

    /// <summary>The parameters and the constants.</summary>
    public SlotRange Timeless { get; }

    /// <summary>All that a kernel may read.</summary>
    public SlotRange Inputs { get; }

    /// <summary>All that kernels compute.</summary>
    public SlotRange Expressions { get; }

    public SlotRange Of(QuantityKind kind) => byKind[(int)kind];

    /// <summary>The place of a kind among the slots. The numbers of the kinds are released, so a later one cannot give that.</summary>
    private static double Rank(QuantityKind kind) => kind == QuantityKind.Delayed ? (int)QuantityKind.Control + 0.5 : (int)kind;

    private SlotRange Spanning(QuantityKind first, QuantityKind last) => new(Of(first).First, Of(last).End);
}
