using ModelDsl.Specification;

namespace ModelDsl.Tests.Uncertainty;

/// <summary>A model with one quantity of each role that a scenario could name.</summary>
[Model]
public partial class Plant
{
    [State(Unit = "mol/m3")] public double A = 1;
    [State(Length = 2, Unit = "K")] public double[] T = [300, 310];
    [Control] public double Rate = 1;
    [Parameter] public double Theta1 = 0.5;
    [Parameter(Unit = "mW")] public double Theta2 = 2.2;
    [Parameter] public double Größe = 3;
    [Parameter(Free = true)] public double Volume = 1;

    [Derivative(nameof(A))] public double DA => -Theta1 * Theta2 * Größe * Rate * A / Volume;
    [Derivative(nameof(T))] public double DT(int cell) => -T[cell];
}

internal static class ScenarioTables
{
    /// <summary>What each scenario gives a variable.</summary>
    public static double[] Column<TModel>(this ScenarioTable table, Quantity<TModel> variable)
    {
        var inputs = new double[table.Common.Length];
        return [.. Enumerable.Range(0, table.Count).Select(scenario => { table.Read(scenario, inputs); return inputs[variable.Index]; })];
    }

    public static void AssertRefused(Func<object> action, params string[] parts)
    {
        string message = Assert.Throws<ProblemException>(action).Message;
        Assert.All(parts, part => Assert.Contains(part, message));
    }
}
