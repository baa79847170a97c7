using static ModelDsl.Tests.Phasing.Cart.Vars;

namespace ModelDsl.Tests.Phasing;

/// <summary>A cart of mass m goes from rest to rest over the distance 1 in the time 2 sqrt(m).</summary>
public sealed class OwnTimeTests
{
    private static readonly double[] Masses = [0.5, 1, 2, 3, 4];

    internal static Problem<Cart> Dash =>
        Problem
            .For(new Cart())
            .Horizon(3, 4)
            .FreeFinalTime(0.1, 10)
            .Under(Scenarios.Grid((Mass, Masses)))
            .Recourse(Force, Time)
            .SubjectTo(Position.AtEnd.EqualTo(1), Speed.AtEnd.EqualTo(0))
            .Minimize(Time.AtEnd);

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void EachScenarioTakesItsOwnLeastTime(bool collocation, bool freesIntervals)
    {
        var solution = (freesIntervals ? Dash.FreeIntervalLengths(0.1, 2) : Dash).Solve(JumpTests.By(collocation)).EnsureOptimal();
        var again = solution.Simulate();
        Assert.All(Masses.Index(), scenario =>
        {
            double least = 2 * Math.Sqrt(scenario.Item);
            Close.Relative(least, solution.Value(Time.AtEnd, scenario.Index));
            Close.Relative(least, solution.Trajectory(Time, scenario.Index)[^1]);
            Close.Relative(least, solution.Value(Effort.Integral, scenario.Index));
            Close.Relative(0.125 / scenario.Item, solution.Value(Position.At(0.5), scenario.Index));
            Close.Relative(1, again.Value(Position.AtEnd, scenario.Index));
        });
        Close.Relative(4, solution.FinalTime);
    }

    [Fact]
    public void SensitivitiesFollowEachScenariosOwnTime()
    {
        var solution = Dash.Solve().EnsureOptimal();
        Close.Relative(1 / Math.Sqrt(2), solution.Sensitivity(Time.AtEnd, Mass, scenario: 2), 1e-5);
        Close.Relative(-0.5, solution.Simulate().Sensitivity(Position.AtEnd, Mass, scenario: 2), 1e-5);
    }

    [Fact]
    public void WhatHasNoMeaningIsRefused()
    {
        static void Refused(string words, Func<object> act) => Assert.Contains(words, Assert.Throws<ProblemException>(act).Message);
        Refused("no time is free", () => Problem.For(new Cart()).Horizon(1).Recourse(Time).Minimize(Time.AtEnd).Solve());
        Refused("beyond the final time", () => Dash.Solve().Value(Position.At(3), scenario: 0));
        Refused("decided for each scenario", () => Dash.Solve().Simulate(Scenarios.Of([new Cart()])));
    }
}
