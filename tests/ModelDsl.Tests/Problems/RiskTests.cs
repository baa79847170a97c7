using static ModelDsl.Tests.Problems.Bet.Vars;

namespace ModelDsl.Tests.Problems;

public class RiskTests
{
    private static readonly double[] Data = [0, 1, 2, 7, 3];
    private static readonly double[] Weights = [0.1, 0.3, 0.35, 0.05, 0.2];

    public static TheoryData<string, double> Measures { get; } =
        new()
        {
            { "expected", 0 },
            { "worst", 0 },
            { "cvar", 0.3 },
            { "cvar", 0.9 },
            { "variance", 0.02 },
            { "variance", 5 },
        };

    [Fact]
    public void PaddingWeighsNothing()
    {
        var solution = Problem
            .For(new Cart())
            .Horizon(1)
            .Under([new Cart { D = 0 }, new Cart { D = 1 }, new Cart { D = 2 }])
            .Minimize(Cart.Vars.Miss.Integral)
            .Solve()
            .EnsureOptimal();
        Assert.Equal(-1, solution.Value(Cart.Vars.U.AtStart, scenario: 2), 1e-7);
        Assert.Equal(2 / 3.0, solution.Objective, 1e-9);
    }

    [Fact]
    public void SharedParametersServeAllScenariosAndRecourseOnesEach()
    {
        var problem = Problem.For(new Bet()).Under([new Bet { D = 0 }, new Bet { D = 2 }]).Minimize(Cost);
        var (shared, recourse) = (problem.Solve().EnsureOptimal(), problem.Recourse(A).Solve().EnsureOptimal());
        Assert.Equal(
            [1, 5, 1, 0, 2, 0],
            [shared.Value(A), shared.Value(B), shared.Objective, .. recourse.Values(A), recourse.Objective],
            (double left, double right) => Math.Abs(left - right) < 1e-8
        );
    }

    /// <summary>The same cost as a plain term, as a gain, and as an integral that spans all stages.</summary>
    [Theory]
    [MemberData(nameof(Measures))]
    public void EachMeasureFindsTheMinimumOfItsDefinition(string name, double parameter)
    {
        var risk = name switch
        {
            "expected" => Risk.Expected,
            "worst" => Risk.WorstCase,
            "cvar" => Risk.CVaR(parameter),
            _ => Risk.MeanVariance(parameter),
        };
        var (low, high) = (0.0, 7.0);
        for (int i = 0; i < 200; i++)
        {
            var (left, right) = (low + (high - low) / 3, high - (high - low) / 3);
            (low, high) = Measure(name, parameter, left) < Measure(name, parameter, right) ? (low, right) : (left, high);
        }

        double least = Measure(name, parameter, low);
        var problem = Problem.For(new Bet()).Under(Scenarios.Of(Data.Select(datum => new Bet { D = datum }), Weights));
        Close.Relative(least, problem.Minimize(Cost, risk).Solve().EnsureOptimal().Objective);
        Close.Relative(least, 3 - problem.Maximize(3 - Cost, risk).Solve().EnsureOptimal().Objective);
        Close.Relative(least, problem.Horizon(2, 3).Minimize(Cost.Integral / 2, risk).Solve().EnsureOptimal().Objective);
    }

    private static double Measure(string name, double parameter, double decision)
    {
        (double Cost, double Weight)[] outcomes = [.. Data.Select(datum => Math.Pow(decision - datum, 2)).Zip(Weights).OrderDescending()];
        double mean = outcomes.Sum(outcome => outcome.Cost * outcome.Weight), left = 1 - parameter, tail = 0;
        foreach (var (cost, weight) in outcomes)
            (tail, left) = (tail + cost * Math.Min(weight, left), Math.Max(0, left - weight));
        return name switch
        {
            "expected" => mean,
            "worst" => outcomes[0].Cost,
            "cvar" => tail / (1 - parameter),
            _ => mean + parameter * outcomes.Sum(outcome => outcome.Weight * Math.Pow(outcome.Cost - mean, 2)),
        };
    }
}
