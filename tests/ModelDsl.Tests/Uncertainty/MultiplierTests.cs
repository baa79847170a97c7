using static ModelDsl.Tests.Uncertainty.Lagging.Vars;

namespace ModelDsl.Tests.Uncertainty;

public class MultiplierTests
{
    private const double Step = 1e-3;

    private static readonly Problem<Lagging> Weighted = Lagging
        .Tracking()
        .Under(Scenarios.Of([new Lagging { Gain = 0.8 }, new Lagging { Gain = 1 }, new Lagging { Gain = 1.3 }], [1, 2, 4]));

    private static readonly Dictionary<string, Func<double, Constraint<Lagging>>> Limits = new()
    {
        ["end"] = change => 1000 * X.AtEnd <= 700 + 1000 * change,
        ["integral"] = change => (U.Integral + X.At(2.5) - X.At(2.5)).EqualTo(3 + change),
        ["bound"] = change => 3 - 2 * X.Always >= 1.4 + change,
        ["window"] = change => (U.Always <= 0.4 + change).During(1.5, 3),
        ["path"] = change => X.Always + U.Always <= 1.5 + change,
        ["soft"] = change => (X.Always <= 0.8 + change).Soft(0.2),
        ["rate"] = change => U.Rate >= -0.1 + change,
        ["chance"] = change => (X.Always <= 0.6 + change).WithProbability(0.4),
        ["tail"] = change => (X.AtEnd >= 1.2 + change).WithRisk(Risk.CVaR(0.7)),
    };

    public static TheoryData<string> Names { get; } = [.. Limits.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AMultiplierAgreesWithSolvingAgain(string name)
    {
        var problem = name.Length % 2 == 0 ? Weighted : Weighted.Maximize(-Miss.Integral, Risk.Expected + 2 * Risk.CVaR(0.5));
        Solution<Lagging> Solve(double change) => problem.SubjectTo(Limits[name](change)).Solve().EnsureOptimal();
        double slope = (Solve(Step).Objective - Solve(-Step).Objective) / (2 * Step) / (name == "end" ? 1000 : 1);
        Assert.NotEqual(0, slope, 1e-5);
        Close.Relative(slope, Solve(0).Multiplier(Limits[name](0)), 1e-3);
    }

    [Fact]
    public void ThePartsOfABoundsMultiplierAddUp()
    {
        var solution = Weighted.Recourse(U).Solve().EnsureOptimal();
        double slope = (solution.Objective - Weighted.Recourse(U).SubjectTo(U.Always <= 2 - 1e-4).Solve().Objective) / 1e-4;
        Close.Relative(slope, solution.Multiplier(U), 1e-3);
        double parts = Enumerable.Range(0, 3).Sum(scenario => solution.Times.Sum(time => solution.Multiplier(U, scenario, time)));
        Close.Relative(solution.Multiplier(U), parts);
        Assert.Equal(0, solution.Multiplier(U, time: 4), 1e-7);
    }

    /// <summary>The largest drop comes from U = 2 and then a last move of -5, so both bounds are active.</summary>
    [Fact]
    public void EachSideHasItsOwnMultiplier()
    {
        var problem = Lagging.Tracking().Maximize(X.At(5) - X.AtEnd);
        double decay = Math.Exp(-0.5);
        var solution = problem.Solve().EnsureOptimal();
        Close.Relative((1 - Math.Pow(decay, 5)) * (1 - decay), solution.Multiplier(U.Always <= 2));
        Close.Relative(decay - 1, solution.Multiplier(U.Always >= -5));
        var ranged = problem.SubjectTo((U.Always + 0 * X.Always).Between(-1, 1)).Solve().EnsureOptimal();
        Close.Relative(decay - 1, ranged.Multiplier(U.Always + 0 * X.Always >= -1));
    }

    [Fact]
    public void TheFarmersLandHasItsRent() => Close.Relative(-275, Farmer.For(0.8, 1, 1.2).Solve().Multiplier(Farmer.Vars.Land <= 500));

    [Fact]
    public void WhatHasNoMultiplierIsRefused()
    {
        var solution = Weighted.SubjectTo(X.AtEnd <= 1).Solve();
        Assert.Throws<ProblemException>(() => solution.Multiplier(X.AtEnd <= 2));
        Assert.Throws<ProblemException>(() => solution.Multiplier(X.AtEnd <= 1, time: 6));
        Assert.Throws<ProblemException>(() => solution.Multiplier(U, time: 0.5));
        Assert.Throws<ProblemException>(() => solution.Multiplier(Gain));
    }
}
