using static ModelDsl.Tests.Uncertainty.Stock.Vars;

namespace ModelDsl.Tests.Uncertainty;

public class RiskSumTests
{
    // The mean is 3.1, the variance 9.09, and the CVaR at 0.7 is 7.
    private static readonly Problem<Stock> Demands = Problem
        .For(new Stock())
        .Under(Scenarios.Of(new[] { 1.0, 2, 5, 11, 90 }.Select(demand => new Stock { A = demand }), [4, 3, 2, 1, 0]))
        .Minimize(X + Y + Z);

    [Fact]
    public void TheFarmerWeighsTheMeanAndTheTail()
    {
        var solution = Farmer.For(0.8, 1, 1.2).Minimize(Farmer.Vars.Cost, Risk.Expected + Risk.CVaR(0.5)).Solve().EnsureOptimal();
        Close.Relative(-552_400 / 3.0, solution.Objective);
        Close.Relative(300, solution.Value(Farmer.Vars.Acres[2]));
    }

    [Fact]
    public void FactorsApplyToConstantsAndToASingleScenario()
    {
        var risk = Risk.Expected / 2 + 2 * Risk.CVaR(0.7) + Risk.WorstCase * 0.1 + Risk.MeanVariance(1);
        Close.Relative(3.6 * 10 + 3.1 / 2 + 14 + 9 + 3.1 + 9.09, Demands.Minimize(A + X + Y + Z + 10, risk).Solve().Objective);
        Close.Relative(3.6 * 9, Problem.For(new Stock()).Maximize(10 - A - X - Y - Z, risk).Solve().Objective);
    }

    [Fact]
    public void ALimitHoldsForItsMeasure()
    {
        double Least(Constraint<Stock> limit) => Demands.SubjectTo(limit).Solve().EnsureOptimal().Objective;
        Close.Relative(3.1, Least((X >= A).WithRisk(Risk.Expected)));
        Close.Relative(4.1, Least((X - A).EqualTo(1).WithRisk(Risk.Expected)));
        Close.Relative(7, Least((A <= X).WithRisk(Risk.CVaR(0.7))));
        Close.Relative((3.1 + 7) / 2, Least((X >= A).WithRisk(Risk.Expected + Risk.CVaR(0.7))));
        Close.Relative(3.1 + 0.909, Least((X >= A).WithRisk(Risk.MeanVariance(0.1))));
        Assert.Equal(SolveStatus.Infeasible, Demands.SubjectTo(X <= 3, (X >= A).WithRisk(Risk.Expected)).Solve().Status);
    }

    /// <summary>The Lagrangian curves down across the limit, so only the inertia of the whole system lets Newton's steps through.</summary>
    [Fact]
    public void ALimitOnAMeanNeedsNoConvexLagrangian()
    {
        var solution = Demands.Maximize(Area - Z).SubjectTo((Load <= 2).WithRisk(Risk.Expected)).Solve().EnsureOptimal();
        Close.Relative(1 / 3.1, solution.Objective);
        Assert.InRange(solution.Iterations, 1, 25);
    }

    [Fact]
    public void APathLimitsTheMeanAtEachNode()
    {
        var problem = Lagging.Tracking().Under(Scenarios.Grid((Lagging.Vars.Gain, [0.8, 1, 1.5])));
        var solution = problem.SubjectTo((Lagging.Vars.X.Always <= 0.5).WithRisk(Risk.Expected)).Solve().EnsureOptimal();
        Assert.All(solution.Times.Skip(1), time => Assert.Equal(0.5, solution.Values(Lagging.Vars.X.At(time)).Mean, 1e-6));
        Assert.Equal(0, solution.CheckConstraints()[^1].Excess, 1e-6);
        Assert.Equal(0.5, solution.Simulate(Scenarios.Grid((Lagging.Vars.Gain, [2, 2.4]))).CheckConstraints()[^1].Excess, 1e-5);
    }

    [Fact]
    public void ScenariosOutsideTheWorstCaseGetTheirBestRecourse()
    {
        var solution = Demands.Recourse(Z).SubjectTo(Z >= A).Minimize(X + Y + Z, Risk.WorstCase).Solve().EnsureOptimal();
        Assert.Equal([1, 2, 5, 11, 90], solution.Values(Z), (left, right) => Math.Abs(left - right) < 1e-5);
    }

    [Fact]
    public void TheBestRecourseKeepsASharedFinalTime()
    {
        var problem = Lagging.Tracking().FreeFinalTime(1, 9).Recourse(Lagging.Vars.U).SubjectTo(Lagging.Vars.X.AtEnd >= 1.2);
        var both = problem.Under(Scenarios.Grid((Lagging.Vars.Gain, [0.8, 2])));
        var worst = both.Minimize(Lagging.Vars.Miss.Integral, Risk.WorstCase).Solve();
        var alone = problem.Horizon(worst.FinalTime, 6).FreeFinalTime(worst.FinalTime, worst.FinalTime).Under([new Lagging { Gain = 2 }]);
        Close.Relative(alone.Solve().Objective, worst.EnsureOptimal().Value(Lagging.Vars.Miss.Integral, 1), 1e-5);
    }

    [Fact]
    public void SenselessFactorsAndOtherSolversAreRefused()
    {
        Assert.Throws<ProblemException>(() => -1 * Risk.Expected);
        Assert.Throws<ProblemException>(() => Demands.Minimize(X, 0 * Risk.WorstCase));
        Assert.Throws<ProblemException>(() => Demands.SubjectTo((X >= A).WithRisk(Risk.Expected)).Solve(new() { Solver = Solver.Sqp }));
    }
}
