using ModelDsl.Dynamics;

namespace ModelDsl.Tests.Simulating;

public class StiffStepTests
{
    [Fact]
    public void TheBasisSplitsTheSchemeIntoItsShifts()
    {
        const int Points = RadauBasis.Points;
        double[,] shifts =
        {
            { RadauBasis.RealShift, 0, 0, 0, 0 },
            { 0, RadauBasis.FirstReal, -RadauBasis.FirstImaginary, 0, 0 },
            { 0, RadauBasis.FirstImaginary, RadauBasis.FirstReal, 0, 0 },
            { 0, 0, 0, RadauBasis.SecondReal, -RadauBasis.SecondImaginary },
            { 0, 0, 0, RadauBasis.SecondImaginary, RadauBasis.SecondReal },
        };
        var all = Enumerable.Range(0, Points);
        double Basis(int row, int column) => RadauBasis.Eigenvectors[row * Points + column];
        double Inverse(int row, int column) => RadauBasis.Inverse[row * Points + column];
        double Slope(int row, int column) => all.Sum(k => RadauBasis.Radau.Slopes[row][k + 1] * Basis(k, column));
        foreach (int i in all)
        {
            Assert.All(all, j => Assert.Equal(i == j ? 1 : 0, all.Sum(k => Inverse(i, k) * Basis(k, j)), 1e-14));
            Assert.All(all, j => Assert.Equal(shifts[i, j], all.Sum(k => Inverse(i, k) * Slope(k, j)), 1e-12));
        }
    }

    [Theory]
    [InlineData(1e3, 1e-4)]
    [InlineData(1e3, 1e-8)]
    [InlineData(1e4, 1e-8)]
    [InlineData(1e6, 1e-12)]
    public void AStiffStateMeetsTheToleranceWhereTheSchemeLosesItsOrder(double speed, double tolerance)
    {
        var run = Problem.For(new Tracker { Speed = speed }).Horizon(100, 50).Simulate(new() { RelativeTolerance = tolerance });
        double allowed = 3 * tolerance; // The state reaches 3.
        Assert.All(Enumerable.Range(1, 100), time => Assert.Equal(2 + Math.Sin(time), run.Value(Tracker.Vars.X.At(time)), allowed));
    }

    [Theory]
    [InlineData(1e7, 1e-3)]
    [InlineData(1e7, 1e-8)]
    [InlineData(1e10, 1e-3)]
    [InlineData(1e10, 1e-8)]
    public void StaleFactorsDoNotHoldAStateAfterItsValveHasClosed(double opening, double tolerance)
    {
        var run = Problem.For(new Overflow { Opening = opening }).Horizon(3).Simulate(new() { RelativeTolerance = tolerance });
        Close.Relative(4 + Math.Sin(3), run.Value(Overflow.Vars.Level.AtEnd), tolerance);
    }

    [Fact]
    public void AnAlgebraicVariableMayFallToTheRoundingOfItsTerms()
    {
        var run = Problem.For(new Gauge()).Horizon(60).Simulate().EnsureCompleted();
        Assert.All([1, 5.5, 60], time => Assert.Equal(Math.Exp(-time), run.Value(Gauge.Vars.Excess.At(time)), 1e-6));
        Close.Relative(0.5, run.Value(Gauge.Vars.Square.Integral));
    }

    [Fact]
    public void AnAlgebraicVariableMayJump()
    {
        var run = Problem.For(new CubicSwitch()).Horizon(3).Simulate().EnsureCompleted();
        Close.Relative(1.1 + 5 * 1.9, run.Value(CubicSwitch.Vars.Amount.AtEnd), 1e-8);
        Close.Relative(1.1 + 5 * 1.9, run.Value(CubicSwitch.Vars.Flow.Integral), 1e-8);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    public void AStepDoesNotLeapOverAPoleBelowZero(double tolerance)
    {
        var run = Problem.For(new Uptake()).Horizon(3).Simulate(new() { RelativeTolerance = tolerance }).EnsureCompleted();
        Close.Relative(1, run.Value(Uptake.Vars.Rate.Integral), tolerance);
    }

    [Fact]
    public void ABoundDoesNotSteerASimulation()
    {
        var run = Problem.For(new Uptake { Loss = 1, Limit = 0 }).Horizon(3).Simulate().EnsureCompleted();
        Close.Relative(-2, run.Value(Uptake.Vars.Substrate.AtEnd), 1e-8);
    }

    [Fact]
    public void AnIntegrandNeedNotBeFiniteAtTheStart() =>
        Close.Relative(-0.25, Problem.For(new CubicSwitch()).Horizon(1).Simulate().Value(CubicSwitch.Vars.Entropy.Integral), 1e-8);

    [Fact]
    public void TheErrorsOfManyShortIntervalsDoNotAddUp()
    {
        var run = Problem.For(new Wave()).Horizon(10, 2000).Simulate(new() { RelativeTolerance = 1e-6 }).EnsureCompleted();
        Close.Relative(1 / (2 - Math.Sin(10)), run.Value(Wave.Vars.X.AtEnd), 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void ASparseModelMeetsItsClosedFormWithTheSameBitsOnAnyThreads(int lanes)
    {
        double[] conductances = [.. Enumerable.Range(1, 9).Select(i => 300.0 * i)];
        var problem = Problem.For(new ColdRod()).Horizon(2, 2).Under(Scenarios.Grid((ColdRod.Vars.Conductance, conductances)));
        double[] Middle(int threads) =>
            [.. problem.Simulate(new() { Lanes = lanes, Threads = threads }).Values(ColdRod.Vars.T[ColdRod.Cells / 2].AtEnd)];
        double[] found = Middle(threads: 1);
        double eigenvalue = 2 * Math.Cos(Math.PI / (ColdRod.Cells + 1)) - 2;
        Assert.All(conductances, (conductance, i) => Close.Relative(Math.Exp(2 * conductance * eigenvalue), found[i], 1e-8));
        Assert.Equal(found, Middle(threads: 3));
    }

    [Fact]
    public void ALaneWhoseResidualLosesItsRootLeavesTheOthersWhole()
    {
        var run = Problem.For(new Drain()).Horizon(1).Under(Scenarios.Grid((Drain.Vars.Offset, [8, 0, 15]))).Simulate(new() { Lanes = 4 });
        Assert.Equal([1], run.FailedScenarios);

        // The flow falls from a to b in the time 2 (a - b - ln((1 + a) / (1 + b))).
        static double Time(double from, double to) => 2 * (from - to - Math.Log((1 + from) / (1 + to)));
        Assert.Contains(FormattableString.Invariant($"At time {Time(1, 0):G6} in scenario 1"), run.Message);
        Close.Relative(1, Time(3, run.Value(Drain.Vars.Flow.AtEnd, scenario: 0)), 1e-8);
        Close.Relative(1, Time(4, run.Value(Drain.Vars.Flow.AtEnd, scenario: 2)), 1e-8);
    }

    [Fact]
    public void AStiffPlantFollowsItsMoves()
    {
        const double Speed = 1e6;
        using var plant = Problem.For(new Lagged { Speed = Speed }).Horizon(0.5).Plant();
        double slow = 0,
            before = 0;
        foreach (double move in (double[])[1, 0.2, 0.7, 0.7])
        {
            plant.Step(new() { [Lagged.Vars.U] = move });
            slow = move + (slow - move + (before - move) / (Speed - 1)) * Math.Exp(-0.5);
            Close.Relative(slow, plant.State[Lagged.Vars.Slow], 1e-8);
            before = move;
        }
    }

    [Fact]
    public void AStiffSensitivityMatchesItsClosedForm()
    {
        // Slow = Fast(0) (exp(-t) - exp(-Speed t)) / (Speed - 1).
        var run = Problem.For(new Lagged { Fast = 1, Speed = 1e4 }).Horizon(2).Simulate().EnsureCompleted();
        Close.Relative(-Math.Exp(-2) / Math.Pow(1e4 - 1, 2), run.Sensitivity(Lagged.Vars.Slow.AtEnd, Lagged.Vars.Speed));
    }
}
