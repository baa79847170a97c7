namespace ModelDsl.Tests.Problems;

/// <summary>Problems whose sizes the user has not given, and that are far from 1.</summary>
public class ScalingTests
{
    [Fact]
    public void ATinyVariableStaysInsideItsBounds() =>
        Assert.InRange(
            Problem.For(new Sliver()).Minimize(1e12 * Sliver.Vars.X).Solve().EnsureOptimal().Value(Sliver.Vars.X),
            5e-13,
            5.000001e-13
        );

    [Theory]
    [InlineData(1e-9, 1)]
    [InlineData(1e9, 1)]
    [InlineData(1, 1e-10)]
    [InlineData(1, 1e10)]
    public void UnitsDoNotMatter(double size, double price) =>
        Close.Relative(
            price * size * (1 - 1 / Math.E) / 2,
            Problem
                .For(new Stretched { Size = size })
                .Horizon(1, 10)
                .SubjectTo(Stretched.Vars.X.Always >= 0)
                .Maximize(price * Stretched.Vars.X.AtEnd)
                .Solve()
                .EnsureOptimal()
                .Objective
        );

    [Theory]
    [InlineData(4)]
    [InlineData(4e3)]
    [InlineData(4e6)]
    [InlineData(4e9)]
    public void AControlThatIsGuessedAtZeroFindsItsSize(double capacity)
    {
        var solution = Problem
            .For(new Heater { Capacity = capacity })
            .Horizon(1, 10)
            .Minimize(Heater.Vars.Miss.AtEnd)
            .Solve()
            .EnsureOptimal();
        Close.Relative(capacity, solution.Value(Heater.Vars.Heat.Integral), 1e-4);
    }

    [Theory]
    [InlineData(1e-9, 1)]
    [InlineData(1, 1e9)]
    public void AGuessOfAnotherMagnitudeIsNotTakenForTheOptimum(double guess, double target) =>
        Close.Relative(
            target,
            Problem.For(new Bet { A = guess, D = target }).Minimize(Bet.Vars.Cost).Solve().EnsureOptimal().Value(Bet.Vars.A)
        );

    [Fact]
    public void AFarBoundIsReached() =>
        Close.Relative(
            1e6,
            Problem
                .For(new Bet())
                .SubjectTo(Bet.Vars.A <= 1e6)
                .Maximize(Bet.Vars.A)
                .Solve(new() { MaxIterations = 100 })
                .EnsureOptimal()
                .Objective
        );

    [Fact]
    public void AnEarlierSolutionDoesNotLendItsScaleToAnotherObjective()
    {
        var first = Problem.For(new Bet()).Minimize(Bet.Vars.Cost).Solve().EnsureOptimal();
        Close.Relative(
            5,
            Problem.For(new Bet { D = 5 }).Minimize(1e-9 * Bet.Vars.Cost).Guess(first).Solve().EnsureOptimal().Value(Bet.Vars.A)
        );
    }
}
