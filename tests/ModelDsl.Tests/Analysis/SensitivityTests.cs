using ModelDsl.Tests.Control;
using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Analysis;

public class SensitivityTests
{
    [Theory]
    [InlineData(nameof(Heater.Gain), "shooting")]
    [InlineData(nameof(Heater.Gain), "collocation")]
    [InlineData(nameof(Heater.Target), "worst case")]
    [InlineData(nameof(Heater.X), "shooting")]
    [InlineData(nameof(Heater.X), "expected")]
    [InlineData(nameof(Heater.Wave), "expected")]
    public void ASensitivityIsTheSlopeOfSolvingAgain(string by, string way)
    {
        const double Step = 1e-4;
        Solution<Heater> Solve(double change)
        {
            double Moved(string name, double value) => value + (name == by ? change : 0);
            var model = new Heater
            {
                Gain = Moved(nameof(Heater.Gain), 1),
                Target = Moved(nameof(Heater.Target), 0.8),
                X = Moved(nameof(Heater.X), 0.2),
            };
            var problem = Heater.Tracking(model).SubjectTo(Y.AtEnd <= 0.7);
            if (way is "worst case" or "expected")
                problem = problem.Under(Scenarios.Grid((Wave, [Moved(nameof(Heater.Wave), -0.05), Moved(nameof(Heater.Wave), 0.1)])));
            return problem
                .Minimize(Cost.Integral, way == "worst case" ? Risk.WorstCase : null)
                .Solve(new() { Tolerance = 1e-11, Method = way == "collocation" ? Method.Collocation(3, 2) : Method.MultipleShooting() })
                .EnsureOptimal();
        }

        var (below, solution, above) = (Solve(-Step), Solve(0), Solve(Step));
        var handle = new[] { Gain, Target, X, Wave }.Single(handle => handle.Name == by);
        Assert.Equal(1, solution.Value(U.AtStart), 1e-6);
        Assert.Equal((above.Objective - below.Objective) / (2 * Step), solution.ObjectiveSensitivity(handle), 1e-5);
        foreach (var term in new[] { U.AtStart, U.At(1), X.AtStart, X.At(1.1), Y.AtEnd, Cost.Integral })
            Assert.Equal((above.Value(term) - below.Value(term)) / (2 * Step), solution.Sensitivity(term, handle), 1e-4);
    }

    [Fact]
    public void AParameterNearZeroHasTheSensitivityOfZero() =>
        Close.Relative(
            Heater.Tracking().Solve().Sensitivity(U.At(1), Wave),
            Heater.Tracking(new() { Wave = 0.1 + 0.2 - 0.3 }).Solve().Sensitivity(U.At(1), Wave),
            1e-5
        );

    [Fact]
    public void WhatHasNoSensitivityIsRefused()
    {
        Assert.Contains("U is neither", Assert.Throws<ProblemException>(() => Heater.Tracking().Solve().Sensitivity(Y.AtEnd, U)).Message);
        Assert.Throws<InvalidOperationException>(() => Heater.Tracking().Solve(new() { MaxIterations = 1 }).ObjectiveSensitivity(Gain));
    }

    [Fact]
    public void AnOptimumThatIsNotUniqueStillHasTheSlopesOfWhatIs()
    {
        var flat = Cart.Over(4)
            .Minimize(Cart.Vars.Position.AtEnd)
            .SubjectTo(Cart.Vars.Position.AtEnd >= 2 * Cart.Vars.Target)
            .Solve()
            .EnsureOptimal();
        Assert.Equal(2, flat.ObjectiveSensitivity(Cart.Vars.Target), 1e-6);
        Assert.Equal(2, flat.Sensitivity(Cart.Vars.Position.AtEnd, Cart.Vars.Target), 1e-6);
        Assert.InRange(flat.Sensitivity(Cart.Vars.Force.AtStart, Cart.Vars.Target), 0, 10);
    }
}
