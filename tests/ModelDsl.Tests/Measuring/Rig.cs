using ModelDsl.CompilerServices;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Tests.Measuring;

/// <summary>A model with one quantity of each role that measurements could name.</summary>
[Model]
public partial class Rig
{
    public readonly double Area = 2;

    [State(Unit = "g/L")] public double Y1 = 1;
    [State(Length = 2)] public double[] X = [0, 0];
    [State(Unit = "K")] public double T = 300;
    [Algebraic] public double Z;
    [Control] public double U = 1;
    [Parameter] public double Feed = 1;
    [Parameter(Free = true)] public double K = 1;
    [Time(Unit = "min")] public double Clock;

    [Derivative(nameof(Y1))] public double Rate => Feed * U - K * Y1 / Area;
    [Derivative(nameof(T))] public double Heating => Z;
    [Residual] public double Balance => Z - Y1;
    [Output] public double Y2 => 2 * Y1;
    [Derivative(nameof(X))] public double DX(int cell) => -X[cell];
}

internal static class Experiments
{
    /// <summary>Everything that measurements say, as in <c>1: Y1(0)=2±0.1 U[0 1]=[3 4] Feed=5</c>.</summary>
    public static string Describe(this Measurements measurements, IModel model)
    {
        var descriptor = ModelDescriptor.Of(model);
        string Name(int quantity) => descriptor.Quantities[quantity].Name;
        string List(double[] values) => string.Join(' ', values.Select(value => Invariant($"{value}")));
        IEnumerable<string> Parts(Experiment experiment) =>
            [
                experiment.Name + (experiment.HasTimes ? ":" : " (steady):"),
                .. experiment.Observations.Select(seen =>
                    Invariant($"{Name(seen.Quantity)}({seen.Time})={seen.Value}")
                    + (double.IsNaN(seen.Deviation) ? "" : Invariant($"±{seen.Deviation}"))
                ),
                .. experiment.Inputs.Select(input => $"{Name(input.Slot)}[{List(input.Times)}]=[{List(input.Values)}]"),
                .. experiment.Conditions.Select(condition => Invariant($"{Name(condition.Slot)}={condition.Value}")),
            ];
        return string.Join(" | ", measurements.Bind(descriptor).Select(experiment => string.Join(' ', Parts(experiment))));
    }
}
