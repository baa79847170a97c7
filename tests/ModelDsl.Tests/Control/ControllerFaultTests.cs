using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Control;

public class ControllerFaultTests
{
    [Theory]
    [InlineData(double.NaN, StepStatus.BadMeasurement, "state Y", Correction.None)]
    [InlineData(double.PositiveInfinity, StepStatus.BadMeasurement, "state Y", Correction.None)]
    [InlineData(double.NaN, StepStatus.BadMeasurement, "state Y", Correction.Shifted)]
    [InlineData(1e200, StepStatus.Failed, "Cost", Correction.None)]
    public void AStepWithoutAPlanFollowsTheLastOneAndTheNextRecovers(
        double measured,
        StepStatus status,
        string named,
        Correction correction
    )
    {
        using var controller = Heater.Tracking().Controller(new() { Correction = correction });
        controller.Step(Heater.At(0.2, 0.1));
        var planned = controller.Plan().Trajectory(U);
        for (int step = 1; step <= 12; step++)
        {
            var move = controller.Step(Heater.At(0.2, measured));
            Assert.Equal((status, planned[Math.Min(step, 9)]), (move.Status, move[U]));
            Assert.Contains(named, move.Message);
        }

        var next = controller.Step(Heater.At(0.2, 0.1));
        Assert.Equal((StepStatus.Ok, ""), (next.Status, next.Message));
        Assert.Equal(planned[0], next[U], 1e-6);
    }

    [Theory]
    [InlineData(1e4)]
    [InlineData(1e7)]
    [InlineData(1e10)]
    public void OneWildMeasurementDoesNotBluntTheStepsAfterIt(double wild)
    {
        using var controller = Heater.Tracking().Controller();
        double first = controller.Step(Heater.At(0.2, 0.1))[U];
        controller.Step(Heater.At(0.2, wild));
        for (int step = 0; step < 3; step++)
            Assert.Equal(first, controller.Step(Heater.At(0.2, 0.1))[U], 1e-5);
    }

    [Fact]
    public void AMoveBeyondANewLimitComesDownAtItsRate()
    {
        using var controller = Heater.Tracking(new() { U = 1 }).LimitRate(U, 1).SubjectTo(U.Always - Wave.Always <= 0.2).Controller();
        foreach (var (status, move) in ((StepStatus, double)[])[(StepStatus.Relaxed, 0.7), (StepStatus.Relaxed, 0.4), (StepStatus.Ok, 0.2)])
        {
            var step = controller.Step(Heater.At(-1, -1));
            Assert.Equal((status, move), (step.Status, Math.Round(step[U], 5)));
        }
    }

    [Theory]
    [InlineData(Correction.Direct)]
    [InlineData(Correction.Shifted)]
    public void CorrectionsNeedNoTimeForASolve(Correction correction)
    {
        using var controller = Heater.Tracking().Controller(new() { Correction = correction, Deadline = TimeSpan.Zero });
        controller.Step(Heater.At(0.2, 0.1));
        for (int step = 0; step < 3; step++)
        {
            controller.Wait();
            Assert.Equal(StepStatus.Corrected, controller.Step(Heater.At(0.3, 0.1)).Status);
        }
    }

    [Fact]
    public void ASolveThatHangsMissesItsDeadlineAndNothingElse()
    {
        using var gate = new ManualResetEventSlim(true);
        using var controller = Heater
            .Tracking()
            .Controller(
                new()
                {
                    Deadline = TimeSpan.FromSeconds(1),
                    Solve = new() { Progress = _ => gate.Wait() },
                }
            );
        var planned = controller.Plan().Trajectory(U);
        gate.Reset();
        for (int step = 0; step < 2; step++)
        {
            var move = controller.Step(Heater.At(0.4, 0.3));
            Assert.Equal((StepStatus.MissedDeadline, planned[step]), (move.Status, move[U]));
        }

        gate.Set();
        controller.Wait();
        Assert.Equal(Heater.Tracking(new() { X = 0.4, Y = 0.3 }).Solve().Value(U.AtStart), controller.Step(Heater.At(0.4, 0.3))[U], 1e-6);
    }

    [Fact]
    public void WhatAUsersFunctionThrowsIsReported()
    {
        bool throws = true;
        using var controller = Heater
            .Tracking(new() { U = 7 })
            .Controller(new() { Solve = new() { Progress = _ => ObjectDisposedException.ThrowIf(throws, this) } });
        var move = controller.Step(Heater.At(0.2, 0.1));
        Assert.Equal((StepStatus.Failed, 1), (move.Status, move[U]));
        Assert.Contains(nameof(ObjectDisposedException), move.Message);
        Assert.Contains(nameof(ObjectDisposedException), Assert.Throws<InvalidOperationException>(controller.Plan).Message);
        throws = false;
        Assert.Equal(StepStatus.Ok, controller.Step(Heater.At(0.2, 0.1)).Status);
    }

    [Fact]
    public void AProblemWithNoMeaningInALoopIsRefused()
    {
        var (problem, gains) = (Heater.Tracking(), Scenarios.Grid((Gain, [1, 2])));
        void Refused(string text, Func<IDisposable> make) => Assert.Contains(text, Assert.Throws<ProblemException>(make).Message);
        Refused("needs an objective", () => Cart.Over(3).Controller());
        Refused("needs a horizon", () => Problem.For(new Cart()).Plant());
        Refused("U is recourse", () => problem.Under(gains).Recourse(U).Controller());
        Refused("U.Integral <= 1", () => problem.SubjectTo(U.Integral <= 1).Controller(new() { Shrinking = true }));
        Refused("Correction.Direct", () => problem.Under(gains).RobustHorizon(1).Controller(new() { Correction = Correction.Shifted }));
        Refused(".Measure(", () => problem.Estimator());
        Refused("profile of Load changes within", () =>
            problem.Measure(X, 1).Given(Load, InputProfile.Linear([0, 0.4], [0, 1])).Estimator()
        );
        Assert.Contains(
            "At step 2",
            Assert.Throws<ProblemException>(() => problem.Horizon([0, 0.1, 0.3, 1]).RunClosedLoop(own => own.Controller())).Message
        );
        Refused("one scenario", () => problem.Under(gains).Plant());
        using var controller = problem.Under(gains).Controller();
        Assert.Contains("scenarios vary Gain", Assert.Throws<ProblemException>(() => controller.Set(Gain, 1)).Message);
        Assert.Contains("U is a control", Assert.Throws<ProblemException>(() => controller.Set(U, 1)).Message);
    }
}
