using MathNet.Numerics.Distributions;

namespace ModelDsl.Samples;

/// <summary>
/// A vessel is sized and given cooling coils before its kinetics and its fouling are known. Each batch is then run as suits it.
/// </summary>
[Model]
public partial class BatchDesign
{
    [Parameter(Free = true, Min = 0.5, Max = 6)] public double Volume = 2;
    [Parameter(Free = true, Integer = true, Min = 1, Max = 8)] public double Coils = 4;

    [Parameter] public double Activity = 1;
    [Parameter] public double CoilDuty = 1;
    [Parameter] public double Price = 100;

    [State(Min = 0)] public double Feed = 1;
    [State] public double Product;
    [Control(Min = 0, Max = 4)] public double Catalyst = 0.5;
    [Time] public double Time;

    [Derivative(nameof(Product))] public double Forming => Activity * Catalyst * Feed;
    [Derivative(nameof(Feed))] public double Reacting => -Forming * (1 + 0.15 * Catalyst);

    [Output] public double HeatExcess => Volume * Forming - Coils * CoilDuty;
    [Output] public double Investment => 10 * Volume * Volume + 6 * Coils;
    [Output] public double Profit => Price * Volume * Product - 30 * Time - Investment;

    public static Scenarios<BatchDesign> Draw(int count, int seed) =>
        Scenarios.MonteCarlo(count, seed, (Vars.Activity, new LogNormal(0, 0.3)), (Vars.CoilDuty, new ContinuousUniform(0.3, 1.5)));

    /// <summary>The most profit on average, with a batch time and a dosing for each scenario.</summary>
    public static Problem<BatchDesign> Sizing() =>
        Problem
            .For(new BatchDesign())
            .Horizon(finalTime: 2, intervals: 8)
            .FreeFinalTime(min: 0.2, max: 6)
            .ControlHorizon(moves: 5)
            .Recourse(Vars.Catalyst, Vars.Time)
            .SubjectTo(Vars.HeatExcess.Always <= 0)
            .Maximize(Vars.Profit.AtEnd);
}
