using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static ModelDsl.Tests.Control.Cart.Vars;

namespace ModelDsl.Tests.Control;

public class EstimatorTests
{
    [Theory]
    [InlineData(1, false, false, 0)]
    [InlineData(4, false, false, 0)]
    [InlineData(4, false, true, 0)]
    [InlineData(1, true, true, 0)]
    [InlineData(1, false, false, 0.05)]
    public void OnALinearModelTheEstimateIsKalmans(int window, bool fullInformation, bool feedthrough, double drift)
    {
        var sensor = feedthrough ? Mixed : Position;
        var problem = Cart.Over(window).Measure(sensor, 0.1).ModelNoise(Speed, 0.05).Prior(Position, 0.5, 2).Prior(Bias, 0.2, 0.5);
        using var estimator = (drift > 0 ? problem.ModelNoise(Bias, drift) : problem).Estimator(
            new() { FullInformation = fullInformation }
        );
        using var plant = problem.Plant(seed: 5);
        Vector<double> mean = Vector<double>.Build.DenseOfArray([0.5, 0, 0.2]),
            c = Vector<double>.Build.DenseOfArray([1, feedthrough ? 0.5 : 0, 0]);
        var covariance = Matrix<double>.Build.DenseOfDiagonalArray([4, 0, 0.25]);
        for (int step = 0; step < 14; step++)
        {
            var measured = plant.Measured;
            if (step == 6)
                measured[sensor] = double.NaN;
            var gain = covariance * c / (c * covariance * c + 0.01);
            if (step != 6)
                (mean, covariance) = (
                    mean + gain * (measured[sensor] - c * mean - (feedthrough ? 0.2 * measured[Force] : 0)),
                    covariance - gain.OuterProduct(c * covariance)
                );

            var estimate = estimator.Step(measured);
            Assert.Equal(StepStatus.Ok, estimate.Status);
            Assert.Equal([.. mean], [estimate[Position], estimate[Speed], estimate[Bias]], (left, right) =>
                Math.Abs(left - right) < (drift > 0 ? 0.02 : 1e-6)
            );
            if (drift == 0)
                Close.Relative(Math.Sqrt(covariance[2, 2]), estimator.Fit().StandardError(Bias), 1e-5);

            double force = Math.Sin(step);
            plant.Step(new() { [Force] = force });
            (mean, covariance) = (
                Cart.A * mean + Cart.B * force,
                Cart.A * covariance * Cart.A.Transpose() + Matrix<double>.Build.DenseOfDiagonalArray([0, 0.0025, drift * drift])
            );
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnUnmeasuredStateAndAParameterAreFoundThroughAnAlgebraicVariable(bool collocates)
    {
        static Problem<Valve> Watched(Valve model) => Problem.For(model).Horizon(1.5, 3).Measure(Valve.Vars.Flow, 1e-4);
        using var plant = Watched(new() { Level = 2, Opening = 0.8 }).Plant();
        using var estimator = Watched(new())
            .FreeStart(Valve.Vars.Level)
            .Estimator(new() { Solve = collocates ? new() { Method = Method.Collocation(3, 2) } : new() });
        var estimate = estimator.Step(plant.Measured);
        for (int step = 0; step < 20; step++)
            estimate = estimator.Step(plant.Step(new() { [Valve.Vars.Feed] = 1 + Math.Sin(step) }));
        Assert.Equal(StepStatus.Ok, estimate.Status);
        Assert.Equal(0.8, estimate[Valve.Vars.Opening], 2e-3);
        Close.Relative(plant.State[Valve.Vars.Level], estimate[Valve.Vars.Level], 5e-3);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    public void AGainThatFirstSeemsZeroIsFoundOnceItActs(double guess)
    {
        using var estimator = Problem
            .For(
                new Estimating.Decay
                {
                    X = 0,
                    Rate = guess,
                    Factor = -1,
                }
            )
            .Horizon(0.3, 3)
            .Measure(Estimating.Decay.Vars.X, 1e-3)
            .Estimator();
        double x = 0, rate = double.NaN;
        for (int step = 0; step < 20; step++)
        {
            // The feed begins at step 8; before it, the readings hint at a rate below its bound.
            double feed = step > 8 ? 1 : 1e-3;
            x = step == 0 ? 0 : (x + feed / 2) * Math.Exp(0.2) - feed / 2;
            rate = estimator.Step(new() { [Estimating.Decay.Vars.X] = step > 8 ? x : 0, [Estimating.Decay.Vars.Feed] = feed })[
                Estimating.Decay.Vars.Rate
            ];
        }

        Assert.Equal(2, rate, 0.01);
    }

    [Fact]
    public void AComputedStartStaysKnownWhenTheWindowMoves()
    {
        var problem = Cart.Over(2).StartAt(Position, 2 * Bias + 1).Measure(Position, 0.3).Prior(Bias, 0.2, 0.1);
        using var plant = problem.Plant(seed: 2);
        using Estimator<Cart> moving = problem.Estimator(),
            full = problem.Estimator(new() { FullInformation = true });
        for (int step = 0; step < 8; step++, plant.Step(new()))
            Assert.Equal(full.Step(plant.Measured)[Position], moving.Step(plant.Measured)[Position], 1e-6);
    }

    [Fact]
    public void ABoundThatTheKnownMovesBreakDoesNotStopTheEstimate()
    {
        using var estimator = Problem.For(new Filling()).Horizon(2, 2).Measure(Filling.Vars.Mass, 0.01).Estimator();
        for (int step = 0; step < 6; step++)
        {
            var estimate = estimator.Step(new() { [Filling.Vars.Mass] = 1.2 * step });
            Assert.Equal(StepStatus.Ok, estimate.Status);
            Assert.Equal(step, estimate[Filling.Vars.Volume], 1e-6);
            if (step > 0)
                Assert.Equal(1.2, estimate[Filling.Vars.Density], 1e-6);
        }
    }

    [Fact]
    public void AFailedStepPredictsAndAnInfiniteMeasurementIsLeftOut()
    {
        var problem = Cart.Over(2).Measure(Position, 0.1).ModelNoise(Speed, 0.1);
        using var estimator = problem.Estimator(new() { Gate = double.PositiveInfinity });
        estimator.SetValidRange(Position, double.NegativeInfinity, double.PositiveInfinity);
        estimator.Step(new() { [Position] = 1 });
        var estimate = estimator.Step(new() { [Position] = double.PositiveInfinity, [Force] = 8 });
        Assert.Equal(StepStatus.BadMeasurement, estimate.Status);
        Assert.Equal(2, estimate[Speed], 1e-7);
        estimate = estimator.Step(new() { [Position] = 1e200 });
        Assert.Equal(StepStatus.Failed, estimate.Status);
        Assert.Equal(4, estimate[Speed], 1e-7);
        for (int step = 3; step < 8; step++)
        {
            estimate = estimator.Step(new() { [Position] = 1 + step * step / 4.0 });
            Assert.Equal(StepStatus.Ok, estimate.Status);
            Assert.Equal(2 * step, estimate[Speed], 1e-6);
        }
    }

    [Fact]
    public void ItFollowsATankThatRunsDryAndFillsAgain()
    {
        var problem = Problem
            .For(new Basin())
            .Horizon(2.5, 5)
            .Measure(Basin.Vars.Level, 0.01)
            .Prior(Basin.Vars.Level, 1, 0.1)
            .ModelNoise(Basin.Vars.Level, 0.005);
        using var estimator = problem.Estimator(new() { Solve = new() { MaxIterations = 600 } });
        var (random, level, statuses) = (new Random(1), 1.0, new List<StepStatus>());
        for (int step = 0; step < 30; step++)
        {
            double feed = step > 20 ? 0.5 : 0;
            for (int i = 0; i < 5000 && step > 0; i++)
                level = Math.Max(0, level + 1e-4 * (feed - 0.5 * Math.Sqrt(level)));
            var estimate = estimator.Step(new() { [Basin.Vars.Level] = level + Normal.Sample(random, 0, 0.01), [Basin.Vars.Feed] = feed });
            statuses.Add(estimate.Status);
            Assert.Equal(level, estimate[Basin.Vars.Level], 0.03);
        }

        Assert.DoesNotContain(StepStatus.Failed, statuses);
    }

    [Fact]
    public void TheArrivalCostFollowsManyCyclesInAnInterval()
    {
        var problem = Problem
            .For(new Spring())
            .Horizon(2, 2)
            .Measure(Spring.Vars.X, 0.1)
            .Prior(Spring.Vars.X, 0.5, 1)
            .Prior(Spring.Vars.V, 0, 1)
            .ModelNoise(Spring.Vars.V, 0.02);
        using var plant = problem.Plant(seed: 1);
        using var moving = problem.Estimator();
        using var full = problem.Estimator(new() { FullInformation = true });
        for (int step = 0; step < 8; step++, plant.Step(new()))
            Assert.Equal(full.Step(plant.Measured)[Spring.Vars.X], moving.Step(plant.Measured)[Spring.Vars.X], 1e-4);
    }
}

[Model]
public partial class Filling
{
    [State(Max = 2)] public double Volume;
    [Parameter(Free = true)] public double Density = 1;

    [Derivative(nameof(Volume))] public double Inflow => 1;
    [Output] public double Mass => Density * Volume;
}

[Model]
public partial class Valve
{
    [State(Min = 0)] public double Level = 1;
    [Algebraic(Min = 0)] public double Flow = 1;
    [Control] public double Feed = 1;
    [Parameter(Free = true, Min = 0)] public double Opening = 1;

    [Derivative(nameof(Level))] public double DLevel => Feed - Flow;
    [Residual] public double Drain => Flow * Flow - Opening * Opening * Level;
}

[Model]
public partial class Basin
{
    [State(Min = 0)] public double Level = 1;
    [Control(Min = 0, Max = 2)] public double Feed;

    [Derivative(nameof(Level))] public double Rise => Feed - 0.5 * Math.Sqrt(Level);
}

[Model]
public partial class Spring
{
    [State] public double X = 1;
    [State] public double V;

    [Derivative(nameof(X))] public double DX => 33 * V;
    [Derivative(nameof(V))] public double DV => -33 * X;
}
