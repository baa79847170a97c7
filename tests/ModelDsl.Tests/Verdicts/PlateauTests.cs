using MathNet.Numerics;

namespace ModelDsl.Tests.Verdicts;

/// <summary>Points at which the derivatives vanish, or all but vanish, though there is a way down.</summary>
public sealed class PlateauTests
{
    [Fact]
    public void ALimitIsMetFromAGuessAtWhichNothingReacts()
    {
        double temperature = 1 / (1 / 450.0 - 8.314 / 2.8e5 * Math.Log(Math.Log(100) / 3.6));
        Close.Relative(temperature, CuringOven.Coolest().Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnObjectiveThatRoundsToZeroIsMaximized(bool bySqp)
    {
        var problem = Problem.For(new ColdTube()).SubjectTo(ColdTube.Vars.Temperature <= 750).Maximize(ColdTube.Vars.Conversion);
        var solution = problem.Solve(new() { Solver = bySqp ? Solver.Sqp : Solver.InteriorPoint }).EnsureOptimal();
        Close.Relative(new ColdTube { Temperature = 750, Volume = 100 }.Conversion, solution.Objective, 1e-5);
    }

    [Fact]
    public void AFreeFinalTimeLeavesThePlateauToo()
    {
        var problem = Problem.For(new Kiln()).Horizon(600, 50).FreeFinalTime(60, 36000).SubjectTo(Kiln.Vars.Conversion.AtEnd >= 0.98);

        // The full ramp takes 1904 s to reach the limit, and the rest of the way is at that temperature.
        double least = 1904 + (Math.Log(50) - 2 * Integrate.OnClosedInterval(Kiln.Rate, 298, 1250)) / Kiln.Rate(1250);
        Close.Relative(least, problem.Minimize(Kiln.Vars.Time.AtEnd).Solve().EnsureOptimal().Objective, 2e-3);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 4)]
    [InlineData(1, 4)]
    public void AWashedOutCultureIsNotTheBestHarvest(double guess, int scenarios)
    {
        var cultures = Enumerable.Range(0, scenarios).Select(i => new ContinuousCulture { Dilution = guess, MaxGrowth = 0.4 + 0.05 * i });
        var problem = Problem.For(new ContinuousCulture { Dilution = guess }).SteadyStart().Under(cultures);
        double best = 0.4 * (1 - Math.Sqrt(0.2 / 20.2));
        Close.Relative(
            best * (20 - 0.2 * best / (0.4 - best)) / 2,
            problem.Maximize(ContinuousCulture.Vars.Harvest, Risk.WorstCase).Solve().EnsureOptimal().Objective
        );
    }

    [Fact]
    public void AWashoutThatCannotBeAvoidedIsNamedAPlateau()
    {
        var problem = Problem.For(new ContinuousCulture { Dilution = 0.8 }).SteadyStart().SubjectTo(ContinuousCulture.Vars.Dilution >= 0.7);
        var solution = problem.Maximize(ContinuousCulture.Vars.Harvest).Solve().EnsureOptimal();
        Assert.Equal(0, solution.Objective, 1e-9);
        Assert.Contains("No decision has a visible effect", solution.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AConflictOnAPlateauSaysSo()
    {
        var solution = CuringOven.Coolest().SubjectTo(CuringOven.Vars.Temperature <= 300).Solve();
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
        Assert.Contains("No decision has a visible effect", solution.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AFitThatNoEstimateAffectsIsNotOptimal()
    {
        var solution = Problem.For(new SpentSignal()).Fit(Measurements.Of([1, 2], (SpentSignal.Vars.Signal, [0.5, 0.25]))).Solve();
        Assert.Equal(SolveStatus.Stalled, solution.Status);
        Assert.Contains("no estimate has a visible effect", solution.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e7)]
    public void AnInflectionIsNoOptimum(double unit)
    {
        var problem = Problem.For(new Inflection(unit) { X = unit }).Minimize(Inflection.Vars.Cost);
        Close.Relative(-3, problem.SubjectTo(Inflection.Vars.X >= -2 * unit).Solve().EnsureOptimal().Objective);
        Assert.Equal(SolveStatus.Unbounded, problem.Solve().Status);
    }
}
