using MathNet.Numerics.LinearAlgebra;
using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Control;

public class ControllerTests
{
    [Theory]
    [InlineData(false, Correction.None)]
    [InlineData(true, Correction.None)]
    [InlineData(false, Correction.Direct)]
    [InlineData(true, Correction.Direct)]
    [InlineData(false, Correction.Shifted)]
    [InlineData(true, Correction.Shifted)]
    public void OnALinearModelTheMovesAreRiccatis(bool shrinking, Correction correction)
    {
        const int Intervals = 8;
        var (a, b) = (Cart.A.SubMatrix(0, 2, 0, 2), Cart.B.SubVector(0, 2));
        var (gains, p) = (new Vector<double>[Intervals + 1], Matrix<double>.Build.Dense(2, 2));
        for (int left = 1; left <= Intervals; left++)
        {
            gains[left] = b * p * a / (0.1 + b * p * b);
            p = Matrix<double>.Build.DenseOfDiagonalArray([1.0, 0]) + a.Transpose() * p * (a - b.OuterProduct(gains[left]));
        }

        var problem = Cart.Regulated(Intervals).ModelNoise(Cart.Vars.Speed, 0.2);
        using var controller = problem.Controller(new() { Shrinking = shrinking, Correction = correction });
        using var plant = problem.Plant(seed: 3);
        for (int step = 0; step < Intervals; step++)
        {
            var move = controller.Step(plant.Measured);
            int left =
                shrinking ? Intervals - step
                : correction == Correction.Shifted && step > 0 ? Intervals - 1
                : Intervals;
            Assert.Equal(correction != Correction.None && step > 0 ? StepStatus.Corrected : StepStatus.Ok, move.Status);
            Assert.Equal(
                -gains[left][0] * plant.State[Cart.Vars.Position] - gains[left][1] * plant.State[Cart.Vars.Speed],
                move[Cart.Vars.Force],
                1e-7
            );
            plant.Step(move);
        }
    }

    public static TheoryData<string> Ways => ["default", "collocation", "elements", "worst case", "expected", "tree", "deep tree", "soft"];

    [Theory]
    [MemberData(nameof(Ways))]
    public void EachWarmStepEqualsASolveFromScratch(string way)
    {
        var options = new SolveOptions
        {
            Method =
                way == "collocation" ? Method.Collocation()
                : way == "elements" ? Method.Collocation(2, 2)
                : Method.MultipleShooting(),
        };
        var gains = Scenarios.Grid((Gain, [0.7, 1, 1.4]));
        Problem<Heater> From(Heater start) =>
            (way, Heater.Tracking(start).SubjectTo(way == "soft" ? (X.Always <= 0.6).Soft(0.02) : X.Always <= 0.6)) switch
            {
                ("worst case", var problem) => problem.Under(gains).Minimize(Cost.Integral, Risk.WorstCase),
                ("expected", var problem) => problem.Under(gains),
                ("tree", var problem) => problem.Under(gains).RobustHorizon(1),
                ("deep tree", var problem) => problem.Under(gains).RobustHorizon(2),
                (_, var problem) => problem,
            };
        using var controller = From(new()).Controller(new() { Solve = options });
        using var plant = Heater.Tracking(new() { Gain = 1.1 }).ModelNoise(Y, 0.02).Plant();
        for (int step = 0; step < 6; step++)
        {
            var move = controller.Step(plant.Measured);
            var fresh = From(new() { X = plant.State[X], Y = plant.State[Y] }).Solve(options).EnsureOptimal();
            Assert.Equal(StepStatus.Ok, move.Status);
            Assert.Equal(fresh.Value(U.AtStart), move[U], 1e-4);
            Close.Relative(fresh.Objective, controller.Plan().Objective, 1e-4);
            plant.Step(move);
        }
    }

    [Fact]
    public void SetPointsForecastsAndTheClockReachThePlan()
    {
        var load = InputProfile.Steps([0, 1.2], [0, -0.4]);
        using var controller = Heater.Tracking(new() { Wave = 0.3 }).Controller();
        var state = Heater.At(0.2, 0.1);
        controller.Step(state);
        controller.Step(state);
        controller.Set(Target, -0.3);
        controller.Forecast(Load, load);
        double move = controller.Step(state)[U];

        // The same two steps later, from a model whose own forcing is a given course.
        double[] times = [.. Enumerable.Range(0, 601).Select(i => i * 0.005)];
        var forcing = InputProfile.Steps(times, times.Select(time => (time < 0.599 ? 0 : -0.4) + 0.3 * Math.Sin(time + 0.6025)));
        Assert.Equal(Heater.Tracking(new() { Target = -0.3 }).Given(Load, forcing).Solve().EnsureOptimal().Value(U.AtStart), move, 1e-4);
        Assert.Equal(0.6, controller.Step(state).Time - 0.3, 1e-12);
    }

    [Fact]
    public void AComingSetPointIsAnticipated()
    {
        using var controller = Heater
            .Tracking(
                new()
                {
                    X = 0,
                    Y = 0,
                    Target = 0,
                }
            )
            .Controller();
        Assert.Equal(0, controller.Step(Heater.At(0, 0))[U], 1e-7);
        controller.Forecast(Target, InputProfile.Steps([0, 1.5], [0, 0.5]));
        controller.Step(Heater.At(0, 0));
        var plan = controller.Plan().EnsureOptimal();
        Assert.Equal([0, 0, 0, 0, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5], plan.Trajectory(Target));
        Assert.InRange(plan.Value(Y.At(1.2)), 0.1, 0.4);
        Close.Relative(plan.Objective, plan.Value(Cost.Integral));
    }

    [Fact]
    public void PenaltiesAndRateLimitsCountFromThePreviousMove()
    {
        // Over one interval, (x + T v + T^2 u / 2 - 0)^2 at its end is traded against w (u - previous)^2.
        using var penalized = Cart.Over(1).Minimize(Cart.Vars.Cost.AtEnd).PenalizeMoves(Cart.Vars.Force, 2).Controller();
        double reach = Cart.Period * Cart.Period / 2, previous = 0;
        for (int step = 0; step < 3; step++)
            Assert.Equal(
                previous = (2 * previous - reach * 5) / (2.1 + reach * reach),
                penalized.Step(Cart.At(5, 0))[Cart.Vars.Force],
                1e-7
            );

        using var limited = Cart.Regulated(8).LimitRate(Cart.Vars.Force, 0.4).Controller();
        for (int step = 1; step < 4; step++)
            Assert.Equal(-0.1 * step, limited.Step(Cart.At(5, 0))[Cart.Vars.Force], 1e-6);
    }

    [Theory]
    [InlineData(1.01, StepStatus.Ok)]
    [InlineData(1.8, StepStatus.Relaxed)]
    public void AStateBeyondItsLimitIsSteeredBack(double measured, StepStatus first)
    {
        var problem = Heater.Tracking(new() { Target = 2 }).SubjectTo(X.Always <= 1);
        using var controller = problem.Controller();
        using var plant = Heater.Tracking(new() { X = measured }).Plant();
        var move = controller.Step(plant.Measured);
        Assert.Equal(first, move.Status);
        if (first == StepStatus.Relaxed)
            Assert.Contains("X.Always <= 1", move.Message);
        if (first == StepStatus.Relaxed)
            Assert.Equal(-1, controller.Plan().Value(U.AtStart), 1e-6);
        for (int step = 0; step < 3; step++)
            move = controller.Step(plant.Step(move));
        Assert.Equal(StepStatus.Ok, move.Status);
        Assert.Equal(1, plant.State[X], 1e-6);
    }

    [Fact]
    public void OtherScenariosTakeOverBetweenSteps()
    {
        using var controller = Heater.Tracking().Controller();
        foreach (
            var gains in (Scenarios<Heater>[])
                [Scenarios.Grid((Gain, [0.5, 2])), Scenarios.Grid((Gain, [1.5, 3])), Scenarios.Grid((Gain, [4.0]))]
        )
        {
            controller.Under(gains);
            Assert.Equal(Heater.Tracking().Under(gains).Solve().Value(U.AtStart), controller.Step(Heater.At(0.2, 0.1))[U], 1e-5);
        }
    }

    [Fact]
    public void StepsAreRefinedWhenTheStateNeedsIt()
    {
        using var controller = Heater
            .Tracking(
                new()
                {
                    X = 0,
                    Y = 0,
                    Target = 0,
                }
            )
            .Controller(new() { Solve = new() { Tolerance = 1e-8 } });
        controller.Step(Heater.At(0, 0));
        controller.Step(Heater.At(6, 0));
        Close.Relative(
            Heater
                .Tracking(
                    new()
                    {
                        X = 6,
                        Y = 0,
                        Target = 0,
                    }
                )
                .Solve()
                .Objective,
            controller.Plan().EnsureOptimal().Objective,
            1e-6
        );
    }

    [Theory]
    [InlineData(Correction.Direct)]
    [InlineData(Correction.Shifted)]
    public void ACorrectionMeetsTheBoundsThatItWouldPass(Correction correction)
    {
        Problem<Cart> Bounded(int intervals) =>
            Cart.Regulated(intervals)
                .SubjectTo(Cart.Vars.Force.Always.Between(-3, 3), Cart.Vars.Speed.Always >= -1.2)
                .PenalizeMoves(Cart.Vars.Force, 0.01);
        using var fast = Bounded(9).Controller(new() { Correction = correction });
        using var full = Bounded(correction == Correction.Shifted ? 8 : 9).Controller();
        double previous = fast.Step(Cart.At(0.1, 0))[Cart.Vars.Force];
        var state = Cart.At(2.5, -0.9);
        state[Cart.Vars.Force] = previous;
        var move = fast.Step(state);
        Assert.Equal(StepStatus.Corrected, move.Status);
        Assert.Equal(-1.2, full.Step(state)[Cart.Vars.Force], 1e-5);
        Assert.Equal(-1.2, move[Cart.Vars.Force], 1e-4);
    }

    [Theory]
    [InlineData(Correction.None, 1)]
    [InlineData(Correction.None, 20)]
    [InlineData(Correction.Shifted, 1)]
    public void ASettledLoopDoesNotAllocate(Correction correction, int scenarios)
    {
        var problem = Heater.Tracking().Measure(Y, 0.01).ModelNoise(X, 0.01).Prior(Wave, 0, 0.1);
        using var controller = problem
            .Under(Scenarios.Grid((Gain, [.. Enumerable.Range(0, scenarios).Select(i => 1 + 0.01 * i)])))
            .Controller(new() { Correction = correction });
        using var estimator = problem.Estimator();
        using var plant = problem.Plant();
        long Run(int steps)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < steps; step++)
                plant.Step(controller.Step(estimator.Step(plant.Measured)));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Run(60);
        Allocation.AssertNone(() => Run(100));
        Assert.Equal(0.5, plant.State[Y], 0.1);
    }

    [Fact]
    public void NewScenariosUndoWhatTheLastOnesSetButNotWhatWasSetByHand()
    {
        using var controller = Cart.Regulated(4).Controller();
        controller.Set(Cart.Vars.Target, 3);
        foreach (double bias in (double[])[2, 0])
        {
            controller.Under(Scenarios.Of([new Cart { Bias = bias }]));
            controller.Step(Cart.At(1, 0));
            Assert.Equal((bias, 3), (controller.Plan().Value(Cart.Vars.Bias), controller.Plan().Value(Cart.Vars.Target)));
        }
    }

    [Fact]
    public void TheToleranceSuitsFeedbackUnlessOneIsGiven()
    {
        Assert.Equal(1e-6, new ControllerOptions { Solve = new() { Threads = 1 } }.Checked().Settings.Tolerance);
        Assert.Equal(1e-8, new ControllerOptions { Solve = new() { Tolerance = 1e-8 } }.Checked().Settings.Tolerance);
    }
}
