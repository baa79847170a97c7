using MathNet.Numerics.LinearAlgebra;
using static ModelDsl.Tests.Control.Cart.Vars;

namespace ModelDsl.Tests.Control;

/// <summary>The estimator with what a real plant sends: bad readings, uneven times, and little time.</summary>
public class RoughPlantTests
{
    private static Problem<Cart> Watched =>
        Cart.Over(4).Measure(Position, 0.1).ModelNoise(Speed, 0.05).Prior(Position, 0.5, 2).Prior(Bias, 0.2, 0.5);

    [Fact]
    public void ALoopReportsEveryFaultAndRecovers()
    {
        using var loop = new RoughPlant(seed: 2);
        loop.RunUntil(600);
        Assert.DoesNotContain(0, loop.Faults);
        Assert.Equal((0, 0, 0, 0, 0), (loop.MovesOutOfBounds, loop.FailedSteps, loop.Unreported, loop.Unrecovered, loop.FalseAlarms));
    }

    [Theory]
    [InlineData(30, "standard deviations from the expected")]
    [InlineData(-999, "outside its valid range from -100 to 100")]
    public void AReadingThatIsLeftOutCountsAsMissing(double wild, string reason)
    {
        using var plant = Watched.Plant(seed: 1);
        using Estimator<Cart> estimator = Watched.Estimator(), twin = Watched.Estimator();
        estimator.SetValidRange(Position, -100, 100);
        for (int step = 0; step < 14; step++, plant.Step(new()))
        {
            bool isWild = step is 7 or 8;
            var estimate = estimator.Step(new() { [Position] = isWild ? wild - step : plant.Measured[Position] });
            Assert.Equal(twin.Step(new() { [Position] = isWild ? double.NaN : plant.Measured[Position] })[Bias], estimate[Bias]);
            Assert.Equal(isWild ? StepStatus.BadMeasurement : StepStatus.Ok, estimate.Status);
            Assert.Equal(isWild ? wild - step : double.NaN, estimator.LeftOut[Position]);
            Assert.Equal(isWild, estimate.Message.Contains(reason, StringComparison.Ordinal));
        }
    }

    [Fact]
    public void ALastingChangeIsFollowedAndSparesTheParameter()
    {
        var problem = Watched.ModelNoise(Position, 0.01);
        using var plant = problem.Plant(seed: 1);
        using var estimator = problem.Estimator();
        List<StepStatus> statuses = [];
        for (int step = 0; step < 50; step++, plant.Step(new()))
        {
            if (step == 40)
                plant.Set(Position, plant.State[Position] + 20);
            var estimate = estimator.Step(plant.Measured);
            statuses.Add(estimate.Status);
            if (step < 42)
                continue;
            Assert.Equal(plant.State[Position], estimate[Position], 0.4);
            Assert.Equal(0, estimate[Bias], 0.1);
        }

        Assert.Equal([StepStatus.Ok, StepStatus.BadMeasurement, StepStatus.BadMeasurement, StepStatus.Inconsistent], statuses[39..43]);
        Assert.Equal(StepStatus.Ok, statuses[^1]);
    }

    [Fact]
    public void AParameterThatWasToStayIsEstimatedAgainOnceTheReadingsKeepContradictingIt()
    {
        var (x, bias) = (Lagging.Vars.X, Lagging.Vars.Bias);
        var problem = Problem.For(new Lagging()).Horizon(2, 4).Measure(x, 0.01).ModelNoise(x, 0.002).Prior(bias, 0, 1);
        using var plant = problem.Plant(seed: 1);
        using var estimator = problem.Estimator();
        var estimate = estimator.Step(plant.Measured);
        for (int step = 1; step < 70; step++)
        {
            plant.Set(bias, step < 50 ? 0 : 1);
            estimate = estimator.Step(plant.Step(new()));
        }

        Assert.Equal(StepStatus.Ok, estimate.Status);
        Assert.Equal(1, estimate[bias], 0.03);
    }

    [Theory]
    [InlineData(0.01, true)]
    [InlineData(0, false)]
    public void AConstantAfterALeapIsAFaultOnlyForASensorThatHadNoise(double noise, bool isFault)
    {
        using var estimator = Cart.Over(3).Measure(Position, 0.01).ModelNoise(Position, 0.01).Estimator();
        for (int step = 0; step < 20; step++)
            estimator.Step(new() { [Position] = step < 8 ? 1 + noise * Math.Sin(step) : -999 });
        var estimate = estimator.Step(new() { [Position] = -999 });
        Assert.Equal(isFault ? StepStatus.BadMeasurement : StepStatus.Ok, estimate.Status);
        Assert.Equal(isFault ? 1 : -999, estimate[Position], 0.02);
    }

    [Fact]
    public void AKnownStartThatTheReadingsContradictIsNeverCalledOk()
    {
        using var estimator = Cart.Over(2).Measure(Position, 0.1).Estimator();
        Assert.Contains("of Position is 40 standard deviations from the expected 1, so it contradicts the start", Read().Message);
        for (int step = 0; step < 6; step++)
            Assert.Equal(StepStatus.Inconsistent, Read().Status);

        StepResult<Cart> Read() => estimator.Step(new() { [Position] = 5 });
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    [InlineData(0.4, 4)]
    public void ReadingsMayComeAtAnyTimes(double window, int intervals)
    {
        // With x = a exp(-t / 2), least squares give a in closed form.
        double[] times = [0, 0.3, 2], readings = [1, 0.9, 0.3];
        double information = 0.01 + times.Sum(time => Math.Exp(-time));
        double start = times.Zip(readings, (time, reading) => reading * Math.Exp(-time / 2)).Sum() / information;
        var x = Lagging.Vars.X;
        using var estimator = Problem.For(new Lagging()).Horizon(window, intervals).Measure(x, 0.1).Prior(x, 0, 1).Estimator();
        double estimate = times.Zip(readings, (time, reading) => estimator.Step(new() { Time = time, [x] = reading })[x]).ToArray()[^1];
        Assert.Equal(start / Math.E, estimate, 1e-7);
        Assert.Equal(0.367655, estimate, 1e-6);
    }

    [Theory]
    [InlineData("uneven")]
    [InlineData("corrected")]
    [InlineData("late")]
    public void OnALinearModelEveryKindOfEstimateIsKalmans(string kind)
    {
        // A solve that waits in its first iteration misses any deadline.
        using var release = new ManualResetEventSlim(kind != "late");
        using var estimator = Watched.Estimator(
            new()
            {
                Solve = new() { Progress = _ => release.Wait() },
                Correction = kind == "corrected" ? Correction.Direct : Correction.None,
                Deadline = kind == "late" ? TimeSpan.Zero : null,
            }
        );
        var random = new Random(1);
        var mean = Vector<double>.Build.DenseOfArray([0.5, 0, 0.2]);
        var covariance = Matrix<double>.Build.DenseOfDiagonalArray([4, 0, 0.25]);
        double time = 1e6;
        try
        {
            for (int step = 0; step < 12; step++)
            {
                double reading = step == 7 ? double.NaN : mean[0] + 0.3 * (random.NextDouble() - 0.5);
                var gain = covariance.Column(0) / (covariance[0, 0] + 0.01);
                if (step != 7)
                    (mean, covariance) = (mean + gain * (reading - mean[0]), covariance - gain.OuterProduct(covariance.Row(0)));
                var estimate = estimator.Step(new() { Time = time, [Position] = reading, [Force] = step == 0 ? 0 : Math.Sin(step - 1) });
                double[] found = [estimate[Position], estimate[Speed], estimate[Bias]];
                Assert.Equal([.. mean], found, (left, right) => Math.Abs(left - right) < 1e-6);
                bool isCorrected = kind == "corrected" && step is not (0 or 7 or 8);
                var timely = isCorrected ? StepStatus.Corrected : StepStatus.Ok;
                Assert.Equal(kind == "late" ? StepStatus.MissedDeadline : timely, estimate.Status);

                estimator.Prepare(new() { [Force] = Math.Sin(step) });
                if (kind == "corrected")
                    Close.Relative(Math.Sqrt(covariance[2, 2]), estimator.Fit().StandardError(Bias), 1e-5);
                double span = kind == "uneven" ? Cart.Period * (0.2 + 1.2 * random.NextDouble()) : Cart.Period;
                var a = Matrix<double>.Build.DenseOfRowArrays([1, span, span * span / 2], [0, 1, span], [0, 0, 1]);
                mean = a * mean + Vector<double>.Build.DenseOfArray([span * span / 2, span, 0]) * Math.Sin(step);
                covariance = a * covariance * a.Transpose();
                covariance[1, 1] += 0.0025 * span / Cart.Period;
                time += span;
            }
        }
        finally
        {
            release.Set();
        }
    }

    [Fact]
    public void AProfileThatChangesBetweenTwoReadingsIsFollowed()
    {
        var problem = Cart.Over(2).Given(Force, InputProfile.Steps([0, 0.1, 0.6], [0, 2, -1])).Measure(Position, 0.1);
        using var plant = problem.Plant();
        using var estimator = problem.Estimator();
        for (int step = 0; step < 5; step++, plant.Step(new()))
            Assert.Equal(plant.State[Speed], estimator.Step(plant.Measured)[Speed], 1e-7);
    }

    [Fact]
    public void AStaleTimeIsLeftOutAndAClockThatIsSetBackIsFollowed()
    {
        using var estimator = Watched.Estimator();
        (StepStatus, double) At(double time) =>
            estimator.Step(new() { Time = time, [Position] = 1 }) is var step ? (step.Status, step.Time) : default;
        Assert.Equal((StepStatus.Ok, 100), At(100));
        Assert.All((double[])[100, 10, 10.25], time => Assert.Equal((StepStatus.BadMeasurement, 100), At(time)));
        Assert.Equal((StepStatus.Inconsistent, 10.5), At(10.5));
        Assert.Equal((StepStatus.Ok, 10.75), At(double.NaN));
    }
}

/// <summary>A first-order lag with a bias.</summary>
[Model]
public partial class Lagging
{
    [State] public double X;
    [Control(Min = -5, Max = 5)] public double U;
    [Parameter] public double Bias;

    [Derivative(nameof(X))] public double DX => (U + Bias - X) / 2;
    [Output] public double Cost => (X - 1) * (X - 1);
}
