using static ModelDsl.Tests.Control.Cart.Vars;

namespace ModelDsl.Tests.Control;

public class ScenarioTreeTests
{
    private static readonly Scenarios<Cart> Biases = Scenarios.Of([new Cart { Bias = -1 }, new Cart { Bias = 2 }], [3, 1]);

    [Fact]
    public void ATreeThatBranchesToItsEndGivesTheFeedbackOfTheMeanDisturbance()
    {
        // With a linear model and a quadratic cost, each node's move is the optimum for the mean bias from that node's state.
        var tree = Cart.Regulated(4).Under(Biases).RobustHorizon(4).Solve().EnsureOptimal();
        Assert.Equal(16, tree.ScenarioCount);
        foreach (int leaf in (int[])[0, 5, 10, 15])
        {
            for (int k = 0; k < 3; k++)
            {
                var start = new Cart
                {
                    Position = tree.Trajectory(Position, leaf)[k],
                    Speed = tree.Trajectory(Speed, leaf)[k],
                    Bias = -0.25,
                };
                var rest = Problem
                    .For(start)
                    .Horizon((4 - k) * Cart.Period, 4 - k)
                    .Minimize(Enumerable.Range(0, 4 - k).Select(i => Cost.At(i * Cart.Period)).Aggregate((sum, cost) => sum + cost));
                Assert.Equal(rest.Solve().Value(Force.AtStart), tree.Trajectory(Force, leaf)[k], 1e-6);
                Assert.Equal((leaf >> (3 - k) & 1) == 0 ? -1 : 2, tree.Trajectory(Bias, leaf)[k]);
            }
        }

        Close.Relative(tree.Objective, tree.Simulate().Objectives().Mean);
    }

    [Fact]
    public void MovesAreSharedUntilTheLeavesCanBeToldApart()
    {
        var tree = Cart.Regulated(6).Under(Biases).RobustHorizon(2).Solve().EnsureOptimal();
        int Distinct(int k) => tree.Values(Force.At(k * Cart.Period)).Select(move => Math.Round(move, 6)).Distinct().Count();
        Assert.Equal([1, 2, 4, 4], [Distinct(0), Distinct(1), Distinct(2), Distinct(3)]);
        Assert.Equal([9 / 16.0, 3 / 16.0, 3 / 16.0, 1 / 16.0], tree.Values(Bias).Weights);
    }

    [Theory]
    [InlineData(0.1, 2.9)]
    [InlineData(10, 1)]
    public void ASoftConstraintYieldsOnlyBelowItsMultiplier(double penalty, double expected)
    {
        // (Position - 3)^2 + penalty * excess, with the start free: the slope at the limit is 4.
        var solution = Problem
            .For(new Cart { Target = 3 })
            .Horizon(1)
            .FreeStart(Position)
            .Minimize(0.5 * Cost.AtStart)
            .SubjectTo(Position.AtStart.Between(0, 1).Soft(penalty))
            .Solve()
            .EnsureOptimal();
        Assert.Equal(expected, solution.Value(Position.AtStart), 1e-6);
        Assert.Equal(0.5 * Math.Pow(3 - expected, 2) + penalty * (expected - 1), solution.Objective, 1e-6);
    }
}
