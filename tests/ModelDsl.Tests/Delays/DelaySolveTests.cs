using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Tests.Transcription;

namespace ModelDsl.Tests.Delays;

public sealed class DelaySolveTests
{
    private static readonly double[] Times = [.. Enumerable.Range(0, 17).Select(sample => sample / 2.0)];

    private static SolveOptions Options(bool collocates) => collocates ? new() { Method = Method.Collocation(3) } : new();

    /// <summary>A vague prior frees the dead time.</summary>
    private static Problem<Conveyor> Fitting(double guess) =>
        Problem.For(new Conveyor { DeadTime = guess }).Prior(Conveyor.Vars.DeadTime, 2, 1e5).Measure(Conveyor.Vars.X, 0.1);

    /// <summary>The reference is from CasADi with Ipopt, by the trapezoidal rule on grids that divide the delay, extrapolated.</summary>
    [Fact]
    public void TheOscillatorWithDelayedStatesMeetsItsReference()
    {
        var solution = Problem.For(new Echo()).Horizon(5, 100).Minimize(Echo.Vars.Cost.Integral).Solve();
        Assert.Equal(2.525836, solution.EnsureOptimal().Objective, 1e-6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnOptimumOffTheGridAgreesWithItsSimulation(bool collocates)
    {
        var problem = Problem.For(new Echo()).Horizon(1, 3).Jump(Echo.Vars.X[1], at: 0.4, by: 1).Minimize(Echo.Vars.Cost.Integral);
        var solution = problem.Under(Scenarios.Grid((Echo.Vars.DeadTime, [0.21, 0.3]))).Solve(Options(collocates)).EnsureOptimal();
        Close.Relative(solution.Simulate().Objectives().Mean, solution.Objective, 1e-7);
    }

    [Fact]
    public void OneMoveUnderUncertainDeadTimesIsALeastSquaresFactor()
    {
        // X is U times the step response, so the cost is a parabola in U.
        double[] delays = [0.3, 1.1, 2.6];
        double Mean(Func<double, double> of) =>
            delays.Average(delay => MathNet.Numerics.Integrate.GaussLegendre(time => of(Conveyor.StepResponse(time, delay)), delay, 5, 20));
        var problem = Problem.For(new Conveyor()).Horizon(5).Under(Scenarios.Grid((Conveyor.Vars.DeadTime, delays)));
        var solution = problem.Minimize(Conveyor.Vars.Cost.Integral).Solve().EnsureOptimal();
        Close.Relative((Mean(x => x) + 0.05) / (Mean(x => x * x) + 0.05), solution.Value(Conveyor.Vars.U.AtStart));
    }

    [Fact]
    public void RanksAgreeOnTheCutsOfDelaysThatOnlyOneOfThemHolds()
    {
        var scenarios = Scenarios.Grid((Echo.Vars.DeadTime, [0.25, 0.4]));
        var problem = Problem.For(new Echo()).Horizon(1, 2).Under(scenarios).Minimize(Echo.Vars.Cost.Integral);
        var options = new SolveOptions { Threads = 1, Lanes = 1 };
        double alone = problem.Solve(options).EnsureOptimal().Objective;
        foreach (var solution in Clusters.ThreadCluster.Run(2, cluster => problem.Solve(options with { Cluster = cluster })))
            Close.Relative(alone, solution.EnsureOptimal().Objective, 1e-9);
    }

    [Theory]
    [InlineData(2.3, 0, false)]
    [InlineData(2, 3.6, true)]
    public void ADeadTimeIsFitted(double truth, double guess, bool collocates)
    {
        var data = Measurements.Of(Times, (Conveyor.Vars.X, [.. Times.Select(time => Conveyor.StepResponse(time, truth))]));
        var fit = Fitting(guess).Fit(data).Solve(Options(collocates)).EnsureOptimal();
        Assert.Equal(truth, fit.Value(Conveyor.Vars.DeadTime), 1e-6);
        Assert.Equal(Conveyor.StepResponse(3.2, truth), fit.Value(Conveyor.Vars.X.At(3.2)), 1e-6);
    }

    internal static Solving.SolveResult FitFromZero() =>
        Fitting(0)
            .Fit(Measurements.Of(Times, (Conveyor.Vars.X, [.. Times.Select(time => Conveyor.StepResponse(time, 2.3))])))
            .Solve()
            .Result;

    [Fact]
    public void AFitEndsOnAKinkIfThatIsBest()
    {
        // The later readings ask for a little less than 2, but below 2 the negative reading there costs more than they gain.
        double Reading(double time) => time == 2 ? -0.1 : Conveyor.StepResponse(time, 1.99);
        var data = Measurements.Of(Times, (Conveyor.Vars.X, [.. Times.Select(Reading)]));
        var fit = Fitting(guess: 1).Fit(data).Solve().EnsureOptimal();
        Assert.Equal(2, fit.Value(Conveyor.Vars.DeadTime), 2e-6);
    }

    [Fact]
    public void TheDelayOfAStateIsFittedWithItsStandardError()
    {
        var data = Measurements.Of(Times, (Echo.Vars.X[1], [.. Times.Select(time => Echo.Uncoupled(time, 1.1))]));
        var problem = Problem.For(new Echo { Coupling = 0, DeadTime = 0.7 }).Prior(Echo.Vars.DeadTime, 1, 1e5);
        var fit = problem.Measure(Echo.Vars.X[1], 0.01).Fit(data).Solve().EnsureOptimal();
        double information = Times.Sum(time => Math.Pow((Echo.Uncoupled(time, 1.10001) - Echo.Uncoupled(time, 1.09999)) / 2e-5 / 0.01, 2));
        Assert.Equal(1.1, fit.Value(Echo.Vars.DeadTime), 1e-6);
        Close.Relative(1 / Math.Sqrt(information), fit.StandardError(Echo.Vars.DeadTime), 1e-4);
    }

    [Theory]
    [InlineData("radau3")]
    [InlineData("collocation1")]
    public void JacobianAndHessianMatchDifferences(string method)
    {
        const double Step = 1e-5;
        var problem = Problem.For(new Recycle()).Horizon(1.2, 2).PiecewiseLinear(Recycle.Vars.U).Minimize(Recycle.Vars.Cost.Integral);
        using var point = new ProgramPoint<Lanes2>(Resolver.ForSolve(problem.Statement), method);
        var (layout, jacobian, hessian) = (point.Layout, point.DenseJacobian(0), point.DenseHessian(0));
        for (int variable = 0; variable < layout.Variables; variable++)
        {
            var (above, below) = (point.Shifted(0, variable, Step), point.Shifted(0, variable, -Step));
            for (int row = 0; row <= layout.Rows; row++)
                Assert.Equal((above.Values[row] - below.Values[row]) / (2 * Step), jacobian[row, variable], 1e-6);
            for (int other = 0; other < layout.Variables; other++)
                Assert.Equal((above.Gradient[other] - below.Gradient[other]) / (2 * Step), hessian[other, variable], 1e-6);
        }
    }
}
