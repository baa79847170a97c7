using MathNet.Numerics.Distributions;
using ModelDsl.Specification;
using static ModelDsl.Tests.Uncertainty.Plant.Vars;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Uncertainty;

public class SamplingTests
{
    private static readonly ContinuousUniform Unit = new(0, 1);

    [Fact]
    public void ASeedsNumbersNeverChange()
    {
        Assert.Equal(0xE220A8397B1DCDAF, new SplitMix(0).Next());
        Assert.Equal(
            [0.34329192209867354, 0.9557467261317437, 0.48634953628166866],
            Scenarios.MonteCarlo(3, seed: 42, (A, Unit)).Bind(new Plant()).Column(A)
        );
        Assert.Equal(
            [0.8287831787605562, 0.6519155753772479, 0.11443064069955784],
            Scenarios.LatinHypercube(3, seed: 42, (A, Unit)).Bind(new Plant()).Column(A)
        );
    }

    [Fact]
    public void MonteCarloHasTheMomentsAndIndependentColumns()
    {
        var table = Scenarios.MonteCarlo(20_000, seed: 1, (Theta1, new Normal(2, 3)), (T[1], new Normal(2, 3))).Bind(new Plant());
        double[] first = table.Column(Theta1), second = table.Column(T[1]);
        Assert.Equal(2, first.Average(), 0.1);
        Assert.Equal(9, first.Average(x => (x - 2) * (x - 2)), 0.4);
        Assert.Equal(0, first.Zip(second, (x, y) => (x - 2) * (y - 2)).Average(), 0.3);
        Assert.Equal(first[..5], Scenarios.MonteCarlo(5, seed: 1, (Theta1, new Normal(2, 3))).Bind(new Plant()).Column(Theta1));
        Assert.NotEqual(first[..5], Scenarios.MonteCarlo(5, seed: 2, (Theta1, new Normal(2, 3))).Bind(new Plant()).Column(Theta1));
    }

    [Fact]
    public void ALatinHypercubeFillsEveryStratumOfEveryDistribution()
    {
        IContinuousDistribution[] distributions =
        [
            new Normal(-5, 2),
            new LogNormal(0, 1),
            new ContinuousUniform(1, 2),
            new Triangular(0, 3, 1),
            new Gamma(0.5, 1e-4),
            new Beta(2, 5),
            new Weibull(2, 1e-9),
            new Laplace(-1e6, 1),
            new StudentT(0, 1, 3),
            new Cauchy(),
            new Exponential(2),
            new Pareto(2, 3),
            new ChiSquared(3),
            new Rayleigh(1),
            new BetaScaled(2, 2, -3, 1),
        ];
        foreach (var distribution in distributions)
        {
            var table = Scenarios.LatinHypercube(50, seed: 5, (A, distribution), (Theta1, distribution)).Bind(new Plant());
            Assert.Equal(Enumerable.Range(0, 50), table.Column(A).Select(x => (int)(50 * distribution.CumulativeDistribution(x))).Order());
            Assert.NotEqual(
                table.Column(A).Index().OrderBy(x => x.Item).Select(x => x.Index),
                table.Column(Theta1).Index().OrderBy(x => x.Item).Select(x => x.Index)
            );
        }
    }

    [Fact]
    public void DiscreteDistributionsGiveTheirOwnValues()
    {
        static double[] Medians(IUnivariateDistribution distribution) => Scenarios.Grid(4, (A, distribution)).Bind(new Plant()).Column(A);

        Assert.Equal([0, 0, 0, 1], Medians(new Bernoulli(0.25)));
        Assert.Equal([-2, -1, 0, 1], Medians(new DiscreteUniform(-2, 1)));
        Assert.Equal([0, 2, 2, 2], Medians(new Categorical([1, 0, 3])));
        Assert.Equal([1, 2, 3, 5], Medians(new Poisson(3)));
        Assert.Equal([0, 1, 1, 2], Medians(new Binomial(0.5, 2)));
    }

    [Fact]
    public void TheUsersRandomSourceIsLeftAlone()
    {
        var source = new Random(9);
        var normal = new Normal(0, 1, source);
        Scenarios.MonteCarlo(10, seed: 1, (A, normal));
        Assert.Same(source, normal.RandomSource);
        Assert.Equal(new Random(9).Next(), source.Next());
    }

    [Fact]
    public void AGridHoldsEveryCombination()
    {
        double[] levels = [1, 2];
        var grid = Scenarios.Grid((Theta1, levels), (A, [7, 8, 9]));
        levels[0] = 0;
        Assert.Equal([1, 1, 1, 2, 2, 2], grid.Bind(new Plant()).Column(Theta1));
        Assert.Equal([7, 8, 9, 7], grid.Take(4).Bind(new Plant()).Column(A));
        Assert.Equal([0.25, 0.25, 0.25, 0.25], grid.Take(4).Bind(new Plant()).Weights);
        Assert.Equal([0.25, 0.75, 0.25, 0.75], Scenarios.Grid(2, (Theta1, Unit), (A, Unit)).Bind(new Plant()).Column(A));
    }

    [Fact]
    public void BadRequestsAreNamed()
    {
        AssertRefused(() => Scenarios.MonteCarlo(0, 1, (A, Unit)), "at least 1");
        AssertRefused(() => Scenarios.MonteCarlo(int.MaxValue, 1, (A, Unit)), "limit");
        AssertRefused(() => Scenarios.MonteCarlo<Plant>(5, 1), "at least one variable");
        AssertRefused(() => Scenarios.MonteCarlo(5, 1, (Rate, Unit)), "Rate is a control");
        AssertRefused(() => Scenarios.MonteCarlo(5, 1, (A, Unit), (A, Unit)), "A is sampled twice");
        AssertRefused(() => Scenarios.MonteCarlo(5, 1, (A, null!)), "of A");
        AssertRefused(() => Scenarios.MonteCarlo(5, 1, (A, new Normal(0, double.PositiveInfinity))), "of A", "not finite");
        AssertRefused(() => Scenarios.LatinHypercube(5, 1, (A, new Stable(1.5, 0.5, 1, 0))), "Stable distribution of A");
        AssertRefused(() => Scenarios.Grid(-2, (A, Unit), (Theta1, Unit)), "at least 1");
        AssertRefused(() => Scenarios.Grid(100_000, (A, Unit), (Theta1, Unit)), "limit");
        AssertRefused(() => Scenarios.Grid((A, [])), "grid of A");
        AssertRefused(() => Scenarios.Grid((A, [1, double.NaN])), "grid of A");
        AssertRefused(() => Scenarios.Grid((A, [1])).Take(2), "Take(2)");
    }
}
