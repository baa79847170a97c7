using ModelDsl.Samples;
using ModelDsl.Samples.Air;
using static ModelDsl.Samples.AirSeparation5.Vars;

namespace ModelDsl.Tests.CaseStudies;

public class AirSeparationTests
{
    private static readonly SolveOptions Defaults = new() { Threads = 1 };
    private static readonly Scenarios<AirSeparation5> Samples = AirSeparation5.Uncertainty(4);
    private static readonly Problem<AirSeparation5> Transition = AirSeparation5.Transition().Under(Samples);
    private static readonly Lazy<Solution<AirSeparation5>> Shooting = new(() => Transition.Solve(Defaults).EnsureOptimal());

    [Fact]
    public void TheSizesAreThePapersWithoutTheIntegralOfTheCost()
    {
        static (int, int) Size(ModelInfo model) => (model.Count(QuantityKind.State) + 1, model.Count(QuantityKind.Algebraic));
        Assert.Equal((23, 57), Size(ModelInfo.Of(new AirSeparation5())));
        Assert.Equal((59, 153), Size(ModelInfo.Of(new AirSeparation17())));
        Assert.Equal((125, 329), Size(ModelInfo.Of(new AirSeparation39())));
    }

    [Fact]
    public void TheStartIsSteadyNearFourFifthsOfFlooding()
    {
        var rest = Transition.Simulate(new() { Threads = 1 }).EnsureCompleted();
        Assert.All(rest.Values(Flooding.AtStart), share => Assert.InRange(share, 0.78, 0.82));
        Quantity<AirSeparation5>[] watched =
        [
            Production,
            Impurity,
            Inventory[0],
            Inventory[1],
            Inventory[2],
            AirSeparation5.Vars.Reboiler.Pressure,
        ];
        foreach (var quantity in watched)
            Assert.All(rest.Values(quantity.AtStart).Zip(rest.Values(quantity.AtEnd)), pair =>
                Assert.Equal(1, pair.Second / pair.First, 1e-9)
            );
        Assert.All(Enumerable.Range(0, 3), component => Assert.Equal(0, rest.Value(NetInflow[component].AtStart), 1e-12));
    }

    [Fact]
    public void BetterTraysGiveAPurerProduct()
    {
        var solution = Shooting.Value;
        double[] impurities =
        [
            .. solution.Values(Efficiency).Zip(solution.Values(Impurity.AtStart)).Order().Select(scenario => scenario.Second),
        ];
        Assert.Equal(impurities.OrderDescending(), impurities);
        Assert.True(impurities[0] > 1.2 * impurities[^1]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void EachComponentIsConservedOverTheTransition(int component)
    {
        double stored = Shooting.Value.Value(Inventory[component].AtEnd - Inventory[component].AtStart);
        Assert.True(stored > 0.05 * Shooting.Value.Value(Inventory[component].AtStart));
        Assert.Equal(1, Shooting.Value.Value(NetInflow[component].Integral) / stored, 1e-6);
    }

    [Fact]
    public void TheRateOfTheEnthalpyIsItsSlopeAlongTheBubbleLine()
    {
        const double Pressure = 330, Step = 1e-5;
        Mixture fractions = new(0.6, 0.3, 0.1),
            rates = new(-1, 0.7, 0.3);
        Liquid Boiling(double time) =>
            new(
                fractions + time * rates,
                MathNet.Numerics.RootFinding.Brent.FindRoot(
                    at => new Liquid(fractions + time * rates, at).BubblePressure - Pressure,
                    80,
                    110,
                    1e-11
                )
            );
        double slope = (Boiling(Step).Enthalpy - Boiling(-Step).Enthalpy) / (2 * Step);
        Assert.Equal(1, Boiling(0).EnthalpyRate(rates, Pressure) / slope, 1e-6);
    }

    [Fact]
    public void FloodingLimitsTheTransition()
    {
        var limited = Shooting.Value;
        Assert.Equal(1, limited.Values(Flooding.At(limited.Times[1])).Max(), 1e-6);
        Assert.Equal(0, limited.Values(Shortfall.AtEnd).Max(), 1e-6);

        var free = Problem
            .For(new AirSeparation5())
            .Horizon(limited.Times)
            .SteadyStart()
            .StartAt(Feed, StartFeed)
            .Under(Samples)
            .SubjectTo(Shortfall.AtEnd <= 0)
            .Minimize(Cost.Integral)
            .Solve(Defaults)
            .EnsureOptimal();
        Assert.True(free.Values(Flooding.At(limited.Times[1])).Max() > 1.005);
        Assert.True(free.Objective < 0.999 * limited.Objective);
        Assert.True(free.Value(Production.At(limited.Times[1] / 2)) > limited.Value(Production.At(limited.Times[1] / 2)));
    }

    [Fact]
    public void ASimulationConfirmsTheOptimumBetweenTheNodesToo()
    {
        var solution = Shooting.Value;
        var simulation = solution.Simulate(new() { Threads = 1, RelativeTolerance = 1e-9 }).EnsureCompleted();
        Assert.Equal(1, simulation.Value(Cost.Integral) / solution.Value(Cost.Integral), 1e-7);
        Assert.Equal(1, solution.Values(Cost.Integral).Mean / solution.Objective, 1e-7);
        foreach (double time in (double[])[3, 365, 1000])
            Assert.Equal(1, simulation.Value(Trays[2].Holdup.At(time)) / solution.Value(Trays[2].Holdup.At(time)), 1e-8);
    }

    [Fact]
    public void ShootingDoesNotResolveTheTransientsThatDieWithinAnInterval() =>
        Assert.All(Shooting.Value.Result.Last.Integration.Meshes!, mesh => Assert.InRange(mesh.Steps, 2, 16));

    [Fact]
    public void CollocationAgreesWithShooting() => AssertSameOptimum(Defaults with { Method = Method.Collocation(points: 3, elements: 6) });

    [IpoptFact]
    public void IpoptAgreesWithTheDefaultSolver() => AssertSameOptimum(Defaults with { Solver = Solver.Ipopt });

    private static void AssertSameOptimum(SolveOptions options)
    {
        var other = Transition.Solve(options).EnsureOptimal();
        Assert.Equal(1, other.Objective / Shooting.Value.Objective, 1e-6);
        Assert.All(Shooting.Value.Times, time => Assert.Equal(1, other.Value(Feed.At(time)) / Shooting.Value.Value(Feed.At(time)), 1e-5));
    }
}
