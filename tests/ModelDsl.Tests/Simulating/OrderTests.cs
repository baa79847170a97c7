using ModelDsl.Dynamics;
using ModelDsl.Solving;

namespace ModelDsl.Tests.Simulating;

/// <summary>Halving the steps divides the error by two to the power of the scheme's order.</summary>
public class OrderTests
{
    private const double Duration = 7;

    [Fact]
    public void TheClassicalSchemeHasOrderFour() =>
        Assert.Equal(4, Order(512, steps => Explicit(new(ExplicitScheme.Classical, steps))), 0.3);

    [Fact]
    public void DormandAndPrinceHasOrderFive() =>
        Assert.InRange(Order(64, steps => Explicit(new(ExplicitScheme.DormandPrince, steps))), 4.7, 6.3);

    [Theory]
    [InlineData(1, 256)]
    [InlineData(2, 64)]
    [InlineData(3, 32)]
    [InlineData(4, 24)]
    [InlineData(5, 16)]
    public void RadauHasOrderTwiceItsPointsLessOne(int points, int steps)
    {
        foreach (
            var method in (Func<int, Method>[])
                [count => Method.MultipleShooting(Integrator.Radau(points, count)), count => Method.Collocation(points, count)]
        )
            Assert.Equal(
                2 * points - 1,
                Order(steps, count =>
                    Problem
                        .For(new Wave())
                        .Horizon(Duration)
                        .Minimize(Wave.Vars.X.AtEnd)
                        .Solve(new() { Method = method(count), Tolerance = 1e-13 })
                        .EnsureOptimal()
                        .Objective
                ),
                0.5
            );
    }

    private static double Explicit(Discretization method) =>
        SolveEntry
            .Solve(
                Problem.For(new PlainWave()).Horizon(Duration).Minimize(PlainWave.Vars.X.AtEnd).Resolve(),
                new SolveOptions().Checked() with
                {
                    Discretization = method,
                },
                null
            )
            .Objective;

    private static double Order(int steps, Func<int, double> end)
    {
        double exact = 1 / (2 - Math.Sin(Duration));
        return Math.Log2(Math.Abs((end(steps) - exact) / (end(2 * steps) - exact)));
    }
}
