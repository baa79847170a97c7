using static ModelDsl.Tests.Switching.Infusion.Vars;

namespace ModelDsl.Tests.Switching;

public class TimeSwitchTests
{
    public static TheoryData<string> Methods => ["default", "rk4", "radau", "collocation"];

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-6, 14)]
    [InlineData(16, 42)]
    public void EveryPulseIsDelivered(double width, int intervals) =>
        Close.Relative(14, Problem.For(new Infusion { Width = width }).Horizon(14 * 24, intervals).Simulate().Value(Rate.Integral), 1e-7);

    [Fact]
    public void TheCrestOfAWaveAndANarrowBellAreFound() =>
        Close.Relative(32 * Math.Acos(0.999999) + 2e-5, Problem.For(new Infusion()).Horizon(100).Simulate().Value(Crest.Integral), 1e-8);

    [Theory]
    [InlineData(8.3)]
    [InlineData(8)]
    [InlineData(7)]
    public void ASwitchingTimeHasItsSensitivityOnANodeToo(double onset)
    {
        var run = Problem.For(new Infusion { Onset = onset }).Horizon(12, 120).Simulate();
        Close.Relative(Left(onset, 12), run.Value(Amount.AtEnd), 1e-8);
        Close.Relative(0.1 * Left(onset, 12), run.Sensitivity(Amount.AtEnd, Onset));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ADecidedTimeServesScenariosThatSwitchApart(string method)
    {
        double[] widths = [0.5, 1, 2, 3, 4];
        var solution = Problem
            .For(new Infusion { Onset = 2 })
            .Horizon(16, 8)
            .Given(Strength, InputProfile.Constant(1))
            .Under(widths.Select(width => new Infusion { Onset = 2, Width = width }))
            .Minimize(Miss.AtEnd)
            .Solve(new() { Method = MethodOf(method) })
            .EnsureOptimal();

        // Each amount is its own factor times exp(onset / 10), so this is a linear least-squares problem.
        double[] factors = [.. widths.Select(width => Left(0, 16, width))];
        Close.Relative(10 * Math.Log(0.5 * factors.Sum() / factors.Sum(factor => factor * factor)), solution.Value(Onset));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void FixedTimesAreExactInEveryMethod(string method)
    {
        // The two moves store 0.3 each, at the prices 1 and 2. The price changes on the node.
        var problem = Problem.For(new Tariff()).Horizon(2, 2).SubjectTo(Tariff.Vars.Stored.AtEnd >= 0.9);
        problem = problem.Minimize(Tariff.Vars.Cost.Integral);
        Close.Relative(6, problem.Solve(new() { Method = MethodOf(method) }).EnsureOptimal().Objective);
    }

    [Fact]
    public void ALoopMeetsThePulsesAsItsTimeRuns()
    {
        var model = Problem.For(new Infusion { Onset = 8.25, Width = 0.5, Clearance = 0 }).Horizon(24, 4);
        using var controller = model.Minimize(Miss.AtEnd + 1e-6 * Strength.Integral).Controller();
        using var plant = model.Plant();
        for (int step = 0; step < 6; step++)
            plant.Step(controller.Step(plant.State));

        Assert.Equal(0.5, plant.State[Amount], 1e-4);
    }

    internal static Method MethodOf(string name) =>
        name switch
        {
            "rk4" => Method.MultipleShooting(Integrator.RungeKutta4(8)),
            "radau" => Method.MultipleShooting(Integrator.Radau()),
            "collocation" => Method.Collocation(),
            _ => Method.MultipleShooting(),
        };

    /// <summary>What is left of one dose.</summary>
    private static double Left(double onset, double time, double width = 1) =>
        10 / width * (Math.Exp(0.1 * width) - 1) * Math.Exp(0.1 * (onset - time));
}
