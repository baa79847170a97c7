namespace ModelDsl.Tests.Delays;

/// <summary>Data that are all zero give a gain of zero, and then say nothing of a dead time or of a rate.</summary>
public sealed partial class ZeroDataTests
{
    private static readonly double[] Times = [0, 1, 2, 3, 4, 5];

    [Fact]
    public void ADeadTimeIsUndeterminedUnderAMeasuredControl()
    {
        var data = Measurements.Of([0, 1, 2, 3], (Duct.Vars.U, [1, 1, 1, 1]), (Duct.Vars.Y, [0, 0, 0, 0]));
        AssertUndetermined(Problem.For(new Duct { U = 0 }).Fit(data).Solve(), Duct.Vars.DeadTime);
    }

    [Fact]
    public void ADeadTimeIsUndetermined()
    {
        var problem = Problem.For(new Duct()).Fit(Measurements.Of(Times, (Duct.Vars.Y, new double[Times.Length])));
        AssertUndetermined(problem.Solve(), Duct.Vars.DeadTime);
        AssertUndetermined(problem.Measure(Duct.Vars.Y, 0.05).Solve(), Duct.Vars.DeadTime);
    }

    [Fact]
    public void ARateIsUndeterminedAndTheGainIsNot()
    {
        var problem = Problem.For(new Basin()).Fit(Measurements.Of(Times, (Basin.Vars.Y, new double[Times.Length])));
        var exact = problem.Solve();
        AssertUndetermined(exact, Basin.Vars.Rate);
        var (lower, upper) = exact.ConfidenceInterval(Basin.Vars.Gain);
        Assert.Equal(0, lower, 1e-9);
        Assert.Equal(0, upper, 1e-9);

        var fit = problem.Measure(Basin.Vars.Y, 0.05).Solve();
        AssertUndetermined(fit, Basin.Vars.Rate);
        double rate = fit.Value(Basin.Vars.Rate);
        double information = Times.Sum(time => Math.Pow((1 - Math.Exp(-rate * time)) / rate / 0.05, 2));
        Close.Relative(1 / Math.Sqrt(information), fit.StandardError(Basin.Vars.Gain), 1e-3);
    }

    private static void AssertUndetermined<TModel>(Solution<TModel> fit, Quantity<TModel> parameter)
        where TModel : IModel
    {
        Assert.Equal(double.PositiveInfinity, fit.EnsureOptimal().StandardError(parameter));
        Assert.Equal(parameter.Name, Assert.Single(fit.Unidentifiable));
        Assert.Contains($"The data do not determine {parameter.Name}", fit.Message);
        Assert.DoesNotContain("On a bound", fit.Message);
        Assert.Equal((0.0, 10.0), fit.ConfidenceInterval(parameter));
    }

    [Model]
    public partial class Duct
    {
        [State] public double Y;
        [Control] public double U = 1;
        [Parameter(Free = true, Min = 0, Max = 10)] public double DeadTime = 1;
        [Parameter(Free = true)] public double Gain = 1;
        [Delayed(nameof(U), By = nameof(DeadTime))] public double Late;

        [Derivative(nameof(Y))] public double DY => (Gain * Late - Y) / 4;
    }

    [Model]
    public partial class Basin
    {
        [State] public double Y;
        [Parameter(Free = true, Min = 0, Max = 10)] public double Rate = 1;
        [Parameter(Free = true)] public double Gain = 1;

        [Derivative(nameof(Y))] public double DY => Gain - Rate * Y;
    }
}
