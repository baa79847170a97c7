using MathNet.Numerics.LinearAlgebra;
using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Control;

public class LinearizedControlTests
{
    private static readonly ControllerOptions Linearized = new() { Correction = Correction.Linearized };

    [Theory]
    [InlineData(0.2, 100)]
    [InlineData(0.2, 1)]
    [InlineData(2, 1)]
    public void OnALinearPlantEachPlanIsTheOptimumWithinItsBounds(double noise, double limit)
    {
        const int Intervals = 12;
        var problem = Cart.Regulated(Intervals).SubjectTo(Cart.Vars.Force.Always.Between(-limit, limit)).ModelNoise(Cart.Vars.Speed, noise);
        using var controller = problem.Controller(Linearized);
        using var plant = problem.Plant(seed: 3);
        int saturated = 0;
        for (int step = 0; step < 25; step++)
        {
            controller.Prepare();
            var move = controller.Step(plant.Measured);
            Assert.Equal(StepStatus.Corrected, move.Status);
            Assert.InRange(move[Cart.Vars.Force], -limit, limit);
            double[] planned = [.. controller.Plan().Trajectory(Cart.Vars.Force).Take(Intervals)];
            Assert.Equal(planned[0], move[Cart.Vars.Force]);
            double[] best = Riccati(plant.State[Cart.Vars.Position], plant.State[Cart.Vars.Speed], planned, limit);
            Assert.All(planned.Zip(best), pair => Assert.Equal(pair.Second, pair.First, 1e-3));
            Assert.Equal(best[0], planned[0], 1e-5);
            saturated += Math.Abs(planned[0]) > limit - 1e-6 ? 1 : 0;
            plant.Step(move);
        }

        Assert.Equal(limit == 1, saturated > 0);
        Assert.True(saturated < 25);
    }

    [Fact]
    public void WhereActiveSetsDoNotSettleTheSameModelIsSolvedFromInside()
    {
        var problem = Cart.Regulated(20)
            .SubjectTo(Cart.Vars.Force.Always.Between(-1, 1), Cart.Vars.Speed.Always.Between(-0.8, 0.8))
            .LimitRate(Cart.Vars.Force, 1);
        using var fast = problem.Controller(Linearized);
        using var full = problem.Controller();
        using var plant = problem.Plant();
        int most = 0;
        for (int step = 0; step < 20; step++)
        {
            if (step % 5 == 4)
                plant.Set(Cart.Vars.Position, step % 2 == 0 ? -2 : 2);
            var move = fast.Step(plant.Measured);
            Assert.Equal(StepStatus.Corrected, move.Status);
            Assert.Equal(full.Step(plant.Measured)[Cart.Vars.Force], move[Cart.Vars.Force], 1e-3);
            most = Math.Max(most, move.Iterations);
            plant.Step(move);
        }

        Assert.True(most > Nlp.Tuning.RealTime.MaxRounds);
        Signals<Cart>[] leaps = [Cart.At(2, 0), Cart.At(-2, 0)];
        Allocation.AssertNone(() =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            most = Math.Max(fast.Step(leaps[0]).Iterations, fast.Step(leaps[1]).Iterations);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });
        Assert.True(most > Nlp.Tuning.RealTime.MaxRounds);
    }

    [Fact]
    public void AStirredTankKeepsItsLimitAtTheCostOfFullSolves()
    {
        var problem = Problem.For(new CooledTank()).Horizon(1, 20).Minimize(CooledTank.Vars.Cost.Integral);
        var limited = problem.SubjectTo(CooledTank.Vars.Temperature.Always <= 345);
        var study = AssertCostsAsFullSolves(
            limited,
            problem.Horizon(2, 40).ModelNoise(CooledTank.Vars.Concentration, 0.0005),
            relative: 1e-3
        );
        Assert.InRange(study.Trajectory(CooledTank.Vars.Temperature).Max(), 344.99, 345.01);
    }

    [Fact]
    public void APendulumSwingsUpAtTheCostOfFullSolves()
    {
        var problem = Problem.For(new WeakPendulum()).Horizon(4, 20).Minimize(WeakPendulum.Vars.Cost.Integral);
        var study = AssertCostsAsFullSolves(problem, problem.Horizon(8, 40).ModelNoise(WeakPendulum.Vars.Rate, 0.02), relative: 1e-3);
        Assert.Equal(-1, Math.Cos(study.Value(WeakPendulum.Vars.Angle.AtEnd)), 1e-2);
    }

    public static TheoryData<string> Ways =>
        ["default", "elements", "expected", "starts", "tree", "worst case", "soft", "rates", "deadline"];

    [Theory]
    [MemberData(nameof(Ways))]
    public void MovesFollowThoseOfFullSolves(string way)
    {
        var gains = Scenarios.Grid((Gain, [0.7, 1, 1.4]));
        var limited = Heater.Tracking().SubjectTo(way == "soft" ? (X.Always <= 0.6).Soft(0.1) : X.Always <= 0.6);
        var problem = way switch
        {
            "expected" => limited.Under(gains),
            "starts" => limited.Under(Scenarios.Grid((Y, [0, 0.3]))),
            "tree" => limited.Under(gains).RobustHorizon(2),
            "worst case" => limited.Under(gains).Minimize(Cost.Integral, Risk.WorstCase),
            "rates" => limited.LimitRate(U, 1.5).PenalizeMoves(U, 0.1),
            _ => limited,
        };
        var solve = new SolveOptions { Threads = 1, Method = way == "elements" ? Method.Collocation(2, 2) : Method.MultipleShooting() };
        using var fast = problem.Controller(Linearized with { Solve = solve, Deadline = way == "deadline" ? TimeSpan.FromHours(1) : null });
        using var full = problem.Controller(new() { Solve = solve });
        using var plant = Heater.Tracking(new() { Gain = 1.1 }).ModelNoise(Y, 0.02).Plant();
        int corrected = 0;
        for (int step = 0; step < 12; step++)
        {
            fast.Prepare();
            var move = fast.Step(plant.Measured);
            corrected += move.Status == StepStatus.Corrected ? 1 : 0;
            Assert.Equal(full.Step(plant.Measured)[U], move[U], 0.01);
            plant.Step(move);
        }

        Assert.InRange(corrected, 11, 12);
    }

    [Fact]
    public void PreparingAndLookingAtThePlanChangeNoMove()
    {
        using var prepared = Heater.Tracking().Controller(Linearized);
        using var unprepared = Heater.Tracking().Controller(Linearized);
        using var plant = Heater.Tracking().ModelNoise(Y, 0.02).Plant();
        for (int step = 0; step < 6; step++)
        {
            prepared.Prepare();
            prepared.Prepare();
            if (step % 2 == 0)
            {
                var (before, after) = (unprepared.Plan(), prepared.Plan());
                Assert.Equal((before.Status, before.Objective), (after.Status, after.Objective));
                Assert.Equal(before.Trajectory(Y), after.Trajectory(Y));
            }

            var move = prepared.Step(plant.Measured);
            Assert.Equal(unprepared.Step(plant.Measured)[U], move[U]);
            plant.Step(move);
        }
    }

    [Fact]
    public void APlanFromOneLinearizationIsNotCalledOptimal()
    {
        using var controller = Heater.Tracking().Controller(Linearized);
        Assert.Equal(StepStatus.Corrected, controller.Step(Heater.At(0.25, 0.1)).Status);
        var plan = controller.Plan();
        Assert.Equal(SolveStatus.IterationLimit, plan.Status);
        Assert.Contains("one linearization", plan.Message);
        Assert.Equal(0.25, plan.Value(X.AtStart), 1e-8);
        Close.Relative(Heater.Tracking(new() { X = 0.25 }).Solve().Objective, plan.Objective, 1e-2);
    }

    [Fact]
    public void WhatIsSetCountsAtOnceAndAnEstimateFromTheNextPreparation()
    {
        var problem = Cart.Regulated(8);
        using var fast = problem.Controller(Linearized);
        using var full = problem.Controller();
        var state = Cart.At(1, 0);
        void Agree(Action<Controller<Cart>> change, StepStatus status, Signals<Cart>? estimate = null)
        {
            fast.Prepare();
            change(fast);
            change(full);
            var move = fast.Step(estimate ?? state);
            Assert.Equal(status, move.Status);
            Assert.Equal(full.Step(state)[Cart.Vars.Force], move[Cart.Vars.Force], 1e-5);
        }

        Agree(controller => controller.Set(Cart.Vars.Target, 2), StepStatus.Corrected);
        Agree(controller => controller.Forecast(Cart.Vars.Target, InputProfile.Steps([0, 1], [2, -1])), StepStatus.Ok);
        Agree(_ => { }, StepStatus.Corrected);
        Agree(controller => controller.Forecast(Cart.Vars.Target, InputProfile.Steps([0, 1.5], [0, 1])), StepStatus.Corrected);
        var biased = Cart.At(1, 0);
        biased[Cart.Vars.Bias] = 0.5;
        Agree(_ => { }, StepStatus.Corrected, biased);
        state = biased;
        Agree(_ => { }, StepStatus.Corrected);
        Agree(controller => controller.Under(Scenarios.Grid((Cart.Vars.Bias, [0, 0.2]))), StepStatus.Ok);
        Agree(_ => { }, StepStatus.Corrected);
    }

    [Theory]
    [InlineData(-2.5, 0.1, StepStatus.Ok)]
    [InlineData(1.8, 0.1, StepStatus.Relaxed)]
    [InlineData(0.2, 1e200, StepStatus.Failed)]
    [InlineData(0.2, double.NaN, StepStatus.BadMeasurement)]
    public void AStepThatOneLinearizationCannotServeIsThatOfFullSolves(double x, double y, StepStatus status)
    {
        var problem = Heater.Tracking().SubjectTo(X.Always <= 1);
        using var fast = problem.Controller(Linearized);
        using var full = problem.Controller();
        foreach (var state in (Signals<Heater>[])[Heater.At(0.2, 0.1), Heater.At(x, y)])
        {
            fast.Prepare();
            var (move, expected) = (fast.Step(state), full.Step(state));
            Assert.Equal(move.Time == 0 ? StepStatus.Corrected : status, move.Status);
            Assert.Equal(expected[U], move[U], 1e-3);
        }

        fast.Step(Heater.At(0.4, 0.3));
        fast.Step(Heater.At(0.4, 0.3));
        var recovered = fast.Step(Heater.At(0.4, 0.3));
        Assert.Equal(StepStatus.Corrected, recovered.Status);
        Assert.Equal(full.Step(Heater.At(0.4, 0.3))[U], recovered[U], 0.01);
    }

    [Fact]
    public void EqualitiesThatOneMoveCannotMeetAreReported()
    {
        var atRest = Cart.Regulated(4).SubjectTo(Cart.Vars.Position.At(Cart.Period).EqualTo(1), Cart.Vars.Speed.At(Cart.Period).EqualTo(0));
        using var controller = atRest.Controller(Linearized);
        Assert.Equal(StepStatus.Corrected, controller.Step(Cart.At(1, 0)).Status);
        Assert.Equal(StepStatus.Relaxed, controller.Step(Cart.At(1.01, 0)).Status);
    }

    [Fact]
    public void IntegrationStepsAreRefinedWhenThePlanHasDrifted()
    {
        var atRest = new Heater { X = 0, Y = 0, Target = 0 };
        using var controller = Heater.Tracking(atRest).Controller(Linearized);
        var statuses = new List<StepStatus>();
        for (int step = 0; step <= 30; step++)
            statuses.Add(controller.Step(Heater.At(0.1 * step, 0)).Status);
        Assert.InRange(statuses.Count(status => status == StepStatus.Ok), 1, 10);
        var plan = controller.Plan();
        Close.Relative(Heater.Tracking(new() { X = 3, Y = 0, Target = 0 }).Solve().Objective, plan.Objective, 0.02);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    public void ASettledLoopDoesNotAllocate(int scenarios)
    {
        var problem = Heater.Tracking().SubjectTo(X.Always <= 0.52).Measure(Y, 0.01).ModelNoise(X, 0.01).Prior(Wave, 0, 0.1);
        using var controller = problem
            .Under(Scenarios.Grid((Gain, [.. Enumerable.Range(0, scenarios).Select(i => 1 + 0.01 * i)])))
            .Controller(Linearized);
        using var estimator = problem.Estimator();
        using var plant = problem.Plant();
        long Run(int steps)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < steps; step++)
            {
                controller.Prepare();
                plant.Step(controller.Step(estimator.Step(plant.Measured)));
            }
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Run(40);
        Allocation.AssertNone(() => Run(50));
        Assert.Equal(0.5, plant.State[Y], 0.1);
    }

    [Fact]
    public void WhatChangesTheProgramAtEveryStepIsRefused()
    {
        void Refused(string text, ControllerOptions options) =>
            Assert.Contains(text, Assert.Throws<ProblemException>(() => Heater.Tracking().Controller(options)).Message);
        Refused("Shrinking", Linearized with { Shrinking = true });
        Refused("PathTolerance", Linearized with { Solve = new() { PathTolerance = 1e-3 } });
        Refused("Method.Collocation", Linearized with { Solve = new() { Method = Method.Collocation() } });
        Refused("Solver", Linearized with { Solve = new() { Solver = Solver.Sqp } });
    }

    private static ClosedLoopStudy<T> AssertCostsAsFullSolves<T>(Problem<T> problem, Problem<T> plant, double relative)
        where T : IModel
    {
        ClosedLoopStudy<T> Run(Correction correction) =>
            plant.RunClosedLoop(_ => problem.Controller(new() { Correction = correction }), options: new() { Seed = 1 });
        var (fast, full) = (Run(Correction.Linearized), Run(Correction.None));
        Assert.Empty(fast.Faults);
        Assert.NotEqual(full.Objectives()[0], fast.Objectives()[0]);
        Close.Relative(full.Objectives()[0], fast.Objectives()[0], relative);
        return fast;
    }

    /// <summary>
    /// Riccati's recursion with the moves held that a plan has at a bound. Along the way it asserts that each of those pushes against its
    /// bound, so the result is the optimum if it is within the bounds. A third state of 1 makes the feedback affine.
    /// </summary>
    private static double[] Riccati(double position, double speed, double[] planned, double limit)
    {
        var a = Matrix<double>.Build.DenseIdentity(3);
        a.SetSubMatrix(0, 0, Cart.A.SubMatrix(0, 2, 0, 2));
        var b = Cart.B;
        var gains = new Vector<double>[planned.Length];
        var costsToGo = new Matrix<double>[planned.Length];
        var p = Matrix<double>.Build.Dense(3, 3);
        bool IsHeld(int k) => Math.Abs(planned[k]) > limit - 1e-4;
        for (int k = planned.Length - 1; k >= 0; k--)
        {
            costsToGo[k] = p;
            gains[k] = IsHeld(k) ? Vector<double>.Build.Dense([0, 0, Math.Sign(planned[k]) * limit]) : -(b * p * a) / (0.1 + b * p * b);
            var closed = a + b.OuterProduct(gains[k]);
            p = Matrix<double>.Build.DenseOfDiagonalArray([1.0, 0, 0]) + 0.1 * gains[k].OuterProduct(gains[k]);
            p += closed.Transpose() * costsToGo[k] * closed;
        }

        var x = Vector<double>.Build.Dense([position, speed, 1]);
        var moves = new double[planned.Length];
        for (int k = 0; k < planned.Length; k++)
        {
            moves[k] = gains[k] * x;
            x = a * x + moves[k] * b;
            double slope = 0.1 * moves[k] + b * costsToGo[k] * x;
            Assert.True(!IsHeld(k) || slope * Math.Sign(moves[k]) < 1e-4, $"Move {k} should leave its bound.");
        }

        return moves;
    }
}

/// <summary>An exothermic reaction in a stirred tank, whose wanted conversion needs more heat than its limit allows.</summary>
[Model]
public partial class CooledTank
{
    [State] public double Concentration = 0.877;
    [State] public double Temperature = 324.5;
    [Control(Min = 250, Max = 320)] public double Coolant = 300;

    private double Reaction => 7.2e10 * Math.Exp(-8750 / Temperature) * Concentration;

    [Derivative(nameof(Concentration))] public double DConcentration => 1 - Concentration - Reaction;
    [Derivative(nameof(Temperature))] public double DTemperature => 350 - Temperature + 209 * Reaction + 2.09 * (Coolant - Temperature);
    [Output] public double Cost => 100 * (Concentration - 0.5) * (Concentration - 0.5) + 1e-3 * (Coolant - 300) * (Coolant - 300);
}

/// <summary>A pendulum whose motor cannot lift it without a swing.</summary>
[Model]
public partial class WeakPendulum
{
    [State] public double Angle = 0.1;
    [State] public double Rate;
    [Control(Min = -3, Max = 3)] public double Torque;

    [Derivative(nameof(Angle))] public double DAngle => Rate;
    [Derivative(nameof(Rate))] public double DRate => Torque - 5 * Math.Sin(Angle) - 0.1 * Rate;
    [Output] public double Cost => 5 * (1 + Math.Cos(Angle)) + 0.1 * Rate * Rate + 0.05 * Torque * Torque;
}
