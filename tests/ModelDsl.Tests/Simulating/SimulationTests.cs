using ModelDsl.Dynamics;
using ModelDsl.Samples;
using ModelDsl.Tests.Problems;
using static ModelDsl.Tests.Problems.Decay.Vars;

namespace ModelDsl.Tests.Simulating;

public class SimulationTests
{
    /// <summary>The references are those of the Bari test set.</summary>
    [Fact]
    public void HiresMeetsItsReference()
    {
        double[] reference =
        [
            7.371312573325668e-4,
            1.442485726316185e-4,
            5.888729740967575e-5,
            1.175651343283149e-3,
            2.386356198831331e-3,
            6.238968252742796e-3,
            2.849998395185769e-3,
            2.850001604814231e-3,
        ];
        var run = Problem.For(new Hires()).Horizon(321.8122).Simulate().EnsureCompleted();
        Assert.All(reference, (value, i) => Close.Relative(value, run.Value(Hires.Vars.Y[i].AtEnd)));
    }

    [Fact]
    public void RoberMeetsItsReferenceAsAnOdeAndAsADae()
    {
        double[] reference = [2.083340149701255e-8, 8.333360770334713e-14, 0.9999999791665050];
        var plain = Problem.For(new Rober()).Horizon(1e11).Simulate().EnsureCompleted();
        var algebraic = Problem.For(new AlgebraicRober()).Horizon(1e11).Simulate().EnsureCompleted();
        Assert.All([Rober.Vars.Y1, Rober.Vars.Y2, Rober.Vars.Y3], (y, i) => Close.Relative(reference[i], plain.Value(y.AtEnd)));
        Assert.All([AlgebraicRober.Vars.Y1, AlgebraicRober.Vars.Y2, AlgebraicRober.Vars.Y3], (y, i) =>
            Close.Relative(reference[i], algebraic.Value(y.AtEnd))
        );
    }

    [Fact]
    public void ThePressureReactorMeetsItsReference() =>
        Assert.Equal(
            50.6576,
            Problem
                .For(new PressureReactor { Feed = 8 })
                .Horizon(finalTime: 2)
                .Simulate(new SimulateOptions { RelativeTolerance = 1e-9, AbsoluteTolerance = 1e-12 })
                .Value(PressureReactor.Vars.A.AtEnd),
            5e-5
        );

    [Fact]
    public void AnImplicitModelHasValuesAtAnyTime()
    {
        var run = Problem.For(new Wave()).Horizon(10).Simulate().EnsureCompleted();
        Assert.All([0.1, 3.3, 10], time => Close.Relative(1 / (2 - Math.Sin(time)), run.Value(Wave.Vars.X.At(time)), 1e-8));
        Close.Relative(1 / (2 - Math.Sin(10)) - 0.5, run.Value(Wave.Vars.Slope.Integral), 1e-7);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1e6, true)]
    public void TheDefaultIntegratorNoticesStiffness(double speed, bool stiff)
    {
        var solution = Problem.For(new Lagged { Speed = speed }).Horizon(1, 5).Maximize(Lagged.Vars.Slow.AtEnd).Solve().EnsureOptimal();
        Assert.Equal(stiff, solution.Result.Last.Integration.Scheme is RadauScheme);
        Close.Relative(stiff ? 1 - speed / (speed - 1) / Math.E : 1 - 2 / Math.E, solution.Objective);
    }

    [Fact]
    public void StepsStayStableAfterADisturbanceHasLeftTheModel()
    {
        var problem = Problem.For(new Pipe()).Horizon(2, 2).Minimize(Pipe.Vars.Cost.Integral);
        Close.Relative(
            problem.Solve(new() { Method = Method.MultipleShooting(Integrator.RungeKutta4(128)) }).EnsureOptimal().Objective,
            problem.Solve(new() { MaxIterations = 40 }).EnsureOptimal().Objective
        );
    }

    [Fact]
    public void ProfilesJumpAndRamp()
    {
        var run = Problem
            .For(new Cart())
            .Horizon(4)
            .Given(Cart.Vars.U, InputProfile.Linear([1, 2, 2, 3], [1, 2, -1, 0]))
            .Simulate()
            .EnsureCompleted();
        Assert.Equal(
            [0.5, 1.625, 2.5, 2, 2],
            ((double[])[0.5, 1.5, 2, 3, 4]).Select(time => Math.Round(run.Value(Cart.Vars.X.At(time)), 12))
        );
        Assert.Equal((-1, -0.5), (run.Value(Cart.Vars.U.At(2)), run.Value(Cart.Vars.U.At(2.5))));
    }

    [Fact]
    public void ABlowUpInOneScenarioLeavesTheOthersWhole()
    {
        // x' = x^2 from 1 ends at time 1.
        var run = Problem
            .For(new Decay())
            .Horizon(2, 3)
            .Under([new Decay(), new Decay { Rate = -1, Power = 2 }, new Decay { Rate = 2 }])
            .Simulate();
        Assert.Equal(SimulationStatus.Failed, run.Status);
        Assert.Equal([1], run.FailedScenarios);
        Assert.All(["time 1 ", "scenario 1", "X"], part => Assert.Contains(part, run.Message));
        Close.Relative(3, run.Value(X.At(2 / 3.0), scenario: 1));
        Assert.Equal([Math.Exp(-2), double.NaN, Math.Exp(-4)], run.Values(X.AtEnd), (left, right) =>
            Math.Abs(left - right) < 1e-9 || (double.IsNaN(left) && double.IsNaN(right))
        );
    }

    [Fact]
    public void SteadyStatesAreFoundFromAfar()
    {
        var rest = Problem
            .For(
                new Decay
                {
                    Feed = 8,
                    Power = 3,
                    X = 100,
                }
            )
            .Under(Scenarios.Grid((Rate, [1, 8])))
            .SteadyStart()
            .Simulate()
            .EnsureCompleted();
        Assert.Equal([2, 1], rest.Values(X).Select(value => Math.Round(value, 10)));
        Assert.Equal(-2 / 3.0, rest.Sensitivity(X, Rate), 1e-9);

        // The total is conserved, so the steady equations alone are singular.
        var ended = Problem.For(new Isomers()).SteadyStart().Simulate().EnsureCompleted();
        Assert.Equal(0.75, ended.Value(Isomers.Vars.B), 1e-6);
    }

    [Fact]
    public void SensitivitiesMatchTheirClosedForms()
    {
        var run = Problem.For(new Decay { X = 3 }).Horizon(2, 2).Under(Scenarios.Grid((Rate, [0.1, 0.5]))).Simulate();
        Close.Relative(-3 * 1.3 * Math.Exp(-0.65), run.Sensitivity(X.At(1.3), Rate, scenario: 1));
        Close.Relative((1 - Math.Exp(-1)) / 0.5, run.Sensitivity(X.Integral, X, scenario: 1));

        // At rest the states have no error to control, but their sensitivities move.
        Close.Relative(-(1 - Math.Exp(-20)), Problem.For(new Decay { Feed = 1 }).Horizon(20).Simulate().Sensitivity(X.AtEnd, Rate));
        Close.Relative(
            -0.25 - 0.25,
            Problem.For(new Root()).Horizon(1).Simulate().Sensitivity(Root.Vars.X.AtEnd + Root.Vars.Z.AtEnd, Root.Vars.Square)
        );
    }

    [Fact]
    public void ASolutionIsTriedOnFreshScenarios()
    {
        var solution = Problem
            .For(new Cart())
            .Horizon(1, 2)
            .Under(Scenarios.Grid((Cart.Vars.D, [-0.1, 0.25])))
            .SubjectTo(Cart.Vars.X.Always <= 1, Cart.Vars.U.Always.Between(0.75, 2), Cart.Vars.X.AtEnd >= 0.5)
            .Maximize(Cart.Vars.X.AtEnd)
            .Solve()
            .EnsureOptimal();
        var trial = solution.Simulate(Scenarios.Grid((Cart.Vars.D, [-0.5, 0, 0.2, 0.3, 0.5]))).EnsureCompleted();
        Assert.Equal((0.85, 0.95), (Math.Round(trial.Objectives().Mean, 6), Math.Round(trial.Objectives().Quantile(0.5), 6)));
        var checks = trial
            .CheckConstraints()
            .ToDictionary(check => check.Constraint, check => (Math.Round(check.Probability(), 9), Math.Round(check.Excess, 6)));
        Assert.Equal((0.4, 0.25), checks["X.Always <= 1"]);
        Assert.Equal((0.2, 0.25), checks["X.AtEnd >= 0.5"]);
    }
}

/// <summary>Plug flow by upwind differences, at rest at its guess.</summary>
[Model]
public partial class Pipe
{
    private const int Cells = 32;

    [State(Length = Cells)] public double[] X = [.. Enumerable.Repeat(1.0, Cells)];
    [Control(Min = 0, Max = 2)] public double Inlet = 1;

    [Output] public double Cost => Math.Pow(X[Cells - 1] - 1.5, 2) + 0.1 * Inlet * Inlet;
    [Derivative(nameof(X))] public double Transport(int i) => Cells * ((i == 0 ? Inlet : X[i - 1]) - X[i]);
}
