using ModelDsl.Samples;
using static ModelDsl.Samples.Crystallizer.Vars;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>The crystallizer in open loop with default options, against references from CasADi with Ipopt.</summary>
public class CrystallizerTests
{
    [Fact]
    public void TheNominalBatchMeetsItsSetPoints()
    {
        var batch = Crystallizer.Batch().Solve().EnsureOptimal().Simulate().EnsureCompleted();
        Assert.Equal(200, batch.Value(MeanLength.AtEnd), 1e-3);
        Assert.Equal(2.9, batch.Value(AspectRatio.AtEnd), 1e-4);
        Assert.InRange(batch.Value(Concentration.AtEnd), 0, 0.237 + 1e-7);
    }

    [Theory]
    [InlineData(10, 193.516)]
    [InlineData(100, 124.85)]
    public void TheExpectedCostIsTheLeast(int count, double cost) => Confirm(Under(count).Solve(), cost, costs => costs.Mean);

    [Fact]
    public void TheWorstCostIsTheLeast() => Confirm(Under(10).Minimize(Cost.AtEnd, Risk.WorstCase).Solve(), 746.25, costs => costs.Max());

    [Fact]
    public void FeedbackLiesBetweenTheIdealAndTheOpenLoop()
    {
        using var table = new StringWriter();
        Strategies.Run(paperSize: false, table, name => name is "Ideal" or "Nominal" or "Open loop");
        double Average(string name) =>
            double.Parse(
                table.ToString().Split('\n').Single(line => line.StartsWith(name, StringComparison.Ordinal))[34..42],
                System.Globalization.CultureInfo.InvariantCulture
            );
        Assert.InRange(Average("Nominal"), Average("Ideal") + 1, Average("Open loop") - 1);
    }

    [Fact]
    public void AGuardedPowerIsNoEvent() => Assert.Null(((IModel)new Crystallizer()).Descriptor.Held);

    [Fact]
    public void NothingHappensWithoutSupersaturation()
    {
        var model = new Crystallizer { Concentration = 0.3, TemperatureRate = 0 };
        var batch = Problem.For(model).Horizon(finalTime: 10).Simulate().EnsureCompleted();
        Assert.Equal([0, 0, 0, 0.3], new[] { M00, MeanLength, AspectRatio, Concentration }.Select(quantity => batch.Value(quantity.AtEnd)));
        Assert.Equal(0, batch.Sensitivity(Cost.AtEnd, B));
    }

    private static Problem<Crystallizer> Under(int count) => Crystallizer.Batch().Under(ScenarioFiles.Read("crystallizer").Take(count));

    private static void Confirm(Solution<Crystallizer> solution, double reference, Func<ScenarioValues, double> risk)
    {
        Assert.InRange(solution.EnsureOptimal().Objective, 0, reference * (1 + 1e-3));
        var batches = solution.Simulate().EnsureCompleted();
        Close.Relative(solution.Objective, risk(batches.Objectives()), 1e-5);
        Assert.InRange(batches.Values(Concentration.AtEnd).Max(), 0, 0.237 + 1e-7);
    }
}
