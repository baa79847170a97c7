namespace ModelDsl.Samples;

/// <summary>
/// A jacketed plug-flow reactor with one exothermic reaction, by upwind differences: 256 states. All is dimensionless, and time counts
/// in residence times.
/// </summary>
[Model(CheckUnits = true)]
public partial class TubularReactor
{
    public const int Cells = 128;
    private const double Period = 0.2;

    [State(Length = Cells, Nominal = 1)] public double[] Concentration = [.. Enumerable.Repeat(1.0, Cells)];
    [State(Length = Cells, Nominal = 1)] public double[] Temperature = new double[Cells];
    [Control(Min = 0.8, Max = 1.2)] public double Flow = 1;
    [Control(Min = -0.5, Max = 0.5)] public double Jacket;
    [Control] public double Grade = 0.7;
    [Parameter] public double Activity = 1;

    [Output] public double Conversion => 1 - Concentration[Cells - 1];
    [Output] public double Cost => 100 * (Conversion - Grade) * (Conversion - Grade) + (Flow - 1) * (Flow - 1) + 0.1 * Jacket * Jacket;

    [Derivative(nameof(Concentration))]
    public double Reacting(int cell) => Flow * Cells * ((cell == 0 ? 1 : Concentration[cell - 1]) - Concentration[cell]) - Rate(cell);

    [Derivative(nameof(Temperature))]
    public double Warming(int cell) =>
        Flow * Cells * ((cell == 0 ? 0 : Temperature[cell - 1]) - Temperature[cell]) + 1.5 * Rate(cell) + 3 * (Jacket - Temperature[cell]);

    /// <summary>From rest, the conversion follows a change to a higher grade.</summary>
    public static Problem<TubularReactor> GradeChange(int intervals, double activity = 1) =>
        Problem
            .For(AtRest(activity))
            .Horizon(intervals * Period, intervals)
            .Given(Vars.Grade, InputProfile.Steps([0, 1], [0.7, 0.88]))
            .Minimize(Vars.Cost.Integral);

    private static TubularReactor AtRest(double activity)
    {
        var rest = Problem.For(new TubularReactor { Activity = activity }).SteadyStart().Simulate().EnsureCompleted();
        double[] Profile(QuantityArray<TubularReactor> state) =>
            [.. Enumerable.Range(0, Cells).Select(cell => rest.Value(state[cell].AtStart))];
        return new()
        {
            Concentration = Profile(Vars.Concentration),
            Temperature = Profile(Vars.Temperature),
            Activity = activity,
        };
    }

    private double Rate(int cell) => Activity * Concentration[cell] * Math.Exp(Temperature[cell] / (1 + Temperature[cell] / 20));
}
