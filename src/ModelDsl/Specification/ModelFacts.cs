using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>Questions about a model's quantities.</summary>
internal static class ModelFacts
{
    /// <summary>The input slots that a quantity may depend on.</summary>
    public static int[] Reads(this ModelDescriptor model, int quantity) =>
        model.Layout.Inputs.Contains(quantity) ? [quantity] : model.Kernels[model.Quantities[quantity].Kernel].Reads;

    /// <summary>Whether a quantity depends on parameters and constants alone.</summary>
    public static bool IsTimeless(this ModelDescriptor model, int quantity) => model.Reads(quantity).All(model.Layout.Timeless.Contains);

    /// <summary>Whether a quantity is a control or a state of discrete time, whose course in a segment needs no integration.</summary>
    public static bool IsStepwise(this ModelDescriptor model, int quantity) =>
        model.Layout.Controls.Contains(quantity) || model.Quantities[quantity].Next is not null;

    /// <summary>The quantity of a row of the equations: a derivative, the unknown that stands for one, or a residual.</summary>
    public static int Equation(this ModelDescriptor model, int row)
    {
        int states = model.Layout.States.Count;
        if (row >= states)
            return model.Layout.Residuals[row - states];
        var shape = model.Kernels[ModelDescriptor.Equations];
        int written = model.All(QuantityKind.Derivative).FirstOrDefault(index => model.Quantities[index].Row == row, -1);
        return written >= 0 ? written : shape.JacobianColumns[Array.IndexOf(shape.JacobianRows, row)];
    }

    /// <summary>A quantity's role, to follow "is".</summary>
    public static string Describe(this QuantityInfo info) =>
        info.Kind switch
        {
            QuantityKind.Time => "the time",
            QuantityKind.Algebraic => "an algebraic variable",
            QuantityKind.ImplicitDerivative or QuantityKind.Derivative => "a derivative",
            QuantityKind.Parameter => info.Free ? "a free parameter" : "a parameter without Free = true",
            QuantityKind.Output => "an output",
            QuantityKind.Delayed => "a delayed variable",
            _ => $"a {info.Kind.ToString().ToLowerInvariant()}",
        };

    public static string Name(this ModelDescriptor model, int quantity) => model.Quantities[quantity].Name;

    /// <summary>The number of algebraic variables and implicit derivatives.</summary>
    public static int Algebraics(this ModelDescriptor model) => model.Layout.Algebraics.Count;
}
