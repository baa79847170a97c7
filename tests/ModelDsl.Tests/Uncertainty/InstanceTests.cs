using static ModelDsl.Tests.Uncertainty.Plant.Vars;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Uncertainty;

public partial class InstanceTests
{
    [Fact]
    public void InstancesGiveTheDataAndTheProblemsModelTheGuesses()
    {
        Plant[] plants = [new() { Theta1 = 1, Theta2 = 7 }, new() { Theta1 = 2, Theta2 = 7, T = [300, 5] }];
        var scenarios = Scenarios.Of(plants, [1, 3]);
        plants[1].T[1] = 0;
        var table = scenarios.Bind(new Plant { Theta2 = 0, Rate = 4, Volume = 6 });

        Assert.Equal([[1, 2], [7, 7], [310, 5], [4, 4], [6, 6]], new[] { Theta1, Theta2, T[1], Rate, Volume }.Select(table.Column));
        Assert.Equal([0.25, 0.75], table.Weights);
        Assert.Equal([1], scenarios.Take(1).Bind(new Plant()).Weights);
    }

    [Fact]
    public void OneObjectMayBeChangedAndYieldedAgain()
    {
        var plant = new Plant();
        var scenarios = Scenarios.Of(Enumerable.Range(1, 3).Select(value => { plant.A = value; return plant; }));
        Assert.Equal([1, 2, 3], scenarios.Bind(plant).Column(A));
    }

    [Fact]
    public void BadInstancesAreNamed()
    {
        AssertRefused(() => Scenarios.Of<Plant>([]), "at least one");
        AssertRefused(() => Scenarios.Of<Plant>(null!), "at least one");
        AssertRefused(() => Scenarios.Of([new Plant(), null!]), "Scenario 1 is null");
        AssertRefused(() => Scenarios.Of([new Plant(), new DerivedPlant()]), nameof(DerivedPlant));
        AssertRefused(() => Scenarios.Of([new Plant(), new Plant { T = [1, double.NaN] }]), "Scenario 1: T[1] is NaN");
        AssertRefused(() => Scenarios.Of([new Plant(), new Plant { Rate = 2 }]), "Rate is a control");
        AssertRefused(() => Scenarios.Of([new Plant(), new Plant { Volume = 2 }]), "Volume is a free parameter");
        AssertRefused(() => Scenarios.Of([new Plant(), new Plant()], [1]), "2 scenarios but 1 weights");
        AssertRefused(() => Scenarios.Of([new Plant(), new Plant()], [1, -1]), "Scenario 1", "-1");
        AssertRefused(() => Scenarios.Of([new Plant()], [0]), "zero");
    }

    [Fact]
    public void ConstantsMayDifferButTablesMayNot()
    {
        var table = Scenarios.Of([new Pump(1, 5), new Pump(2, 5)]).Bind(new Pump(3, 5));
        Assert.Equal([1, 2], table.Values);
        AssertRefused(() => Scenarios.Of([new Pump(1, 5), new Pump(1, 6)]), "Scenarios 0 and 1 differ in curve");
        AssertRefused(() => Scenarios.Of([new Pump(1, 5)]).Bind(new Pump(1, 6)), "problem's model differ in curve");
        AssertRefused(() => Scenarios.Of([new Pump(1, 5)]).Bind(new Plant()), "for Pump", "is Plant");
    }

    [Model]
    internal sealed partial class Pump(double size, double top)
    {
        private readonly double size = size;
        private readonly Table1D curve = new([0, 1], [0, top]);

        [Control] public double Speed = 1;

        [Output] public double Head => size * curve.At(Speed);
    }

    private sealed class DerivedPlant : Plant;
}
