namespace ModelDsl.Tests.Verdicts;

/// <summary>Optima that are many decades from their guesses, or whose guesses tell no scale.</summary>
public sealed class MagnitudeTests
{
    /// <summary>An element's equations couple each cell strongly to the next, which must not make the scales grow along the row.</summary>
    [Fact]
    public void ARowOfFastCellsThatStartEmptyIsSolvedByCollocation()
    {
        double outlet = Enumerable.Range(0, EmptyCells.Count).Aggregate(5000.0, (inlet, _) => (Math.Sqrt(1 + 8e-5 * inlet) - 1) / 4e-5);
        var problem = Problem.For(new EmptyCells()).Horizon(400, 10).Maximize(EmptyCells.Vars.Content[EmptyCells.Count - 1].AtEnd);
        Close.Relative(outlet, problem.Solve(new() { Method = Method.Collocation(3, 4) }).EnsureOptimal().Objective, 1e-4);
    }

    [Theory]
    [InlineData(3e-5)]
    [InlineData(3e5)]
    public void AnEnergyIsReachedFromRest(double energy)
    {
        var problem = Problem.For(new RestingCar()).Horizon(10, 10).SubjectTo(RestingCar.Vars.Energy.AtEnd >= energy);
        Close.Relative(300 * energy, problem.Minimize(RestingCar.Vars.Effort.Integral).Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e7)]
    public void AProductOfZerosHidesNothing(double unit)
    {
        var (box, volume, diagonal) = (Problem.For(new EmptyBox(unit)), EmptyBox.Vars.Volume, EmptyBox.Vars.Diagonal);
        Close.Relative(12, box.SubjectTo(volume.EqualTo(8)).Minimize(diagonal).Solve().EnsureOptimal().Objective);
        Close.Relative(1, box.SubjectTo(diagonal <= 3).Maximize(volume).Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1e-5)]
    [InlineData(1e12)]
    public void ALogarithmIsMaximizedFarFromItsGuess(double stock)
    {
        var problem = Problem.For(new Larder { Stock = stock }).Horizon(10, 10).Maximize(Larder.Vars.Joy.Integral);
        Close.Relative(10 * Math.Log(stock / 10), problem.Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-15)]
    [InlineData(1e-9)]
    [InlineData(1e9)]
    public void TheSizeOfAControlsGuessDoesNotMatter(double guess)
    {
        static double Least(double feed) =>
            Problem.For(new Incubator { Feed = feed }).Horizon(1, 5).Minimize(Incubator.Vars.Cost.Integral)
                .Solve().EnsureOptimal().Objective;
        Close.Relative(Least(1), Least(guess));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(10)]
    public void ARateThatMultipliesATinyStateIsFound(int decades)
    {
        var problem = Problem.For(new Inoculum()).Horizon(86400, 12).SubjectTo(Inoculum.Vars.Cells.AtEnd >= Math.Pow(10, decades - 9));
        var solution = problem.Minimize(Inoculum.Vars.Effort.Integral).Solve().EnsureOptimal();
        Close.Relative(Math.Pow(decades * Math.Log(10), 2) / 86400, solution.Objective, 1e-5);
    }

    [Fact]
    public void AnIntegralIsAccurateBesideAnOffset()
    {
        var problem = Problem.For(new VentedVessel()).Horizon(5, 20).Minimize(VentedVessel.Vars.Cost.Integral);
        Close.Relative(0.005, problem.Solve().EnsureOptimal().Objective, 1e-3);
    }

    /// <summary>Several local optima lie within this much of the best.</summary>
    [Fact]
    public void PolesBesideTheBoundsDoNotStopAFermentation() =>
        Close.Relative(88.058, Fermenter.Batch().Solve().EnsureOptimal().Objective, 2e-3);

    [Fact]
    public void AConstraintThatIsMetAtInfinityIsNotUnbounded()
    {
        var solution = Problem.For(new Tower()).SubjectTo(Tower.Vars.Shade <= 0).Minimize(Tower.Vars.Height).Solve();
        Assert.True(solution.Status is SolveStatus.Stalled or SolveStatus.Infeasible, solution.ToString());
    }

    /// <summary>The reference is from CasADi with Ipopt. The zero guess of the second direction hides the circle that limits it.</summary>
    [Fact]
    public void ASquareThatIsZeroHidesNoLimit()
    {
        var problem = Problem.For(new ThrustingBead()).Horizon(2, 50).Maximize(ThrustingBead.Vars.X.AtEnd)
            .Guess(ThrustingBead.Vars.X, _ => 0).Guess(ThrustingBead.Vars.Y, _ => 0).Guess(ThrustingBead.Vars.Speed, _ => 0)
            .SubjectTo(ThrustingBead.Vars.Direction.Always.EqualTo(1), ThrustingBead.Vars.Y.AtEnd.EqualTo(0.1));
        Close.Relative(1.7120866, problem.Solve().EnsureOptimal().Objective);
    }

    [Fact]
    public void AFarTailTakesFewIterations()
    {
        // The tail is the two outermost of 2,000 even targets.
        var targets = Scenarios.Grid((Depot.Vars.Target, [.. Enumerable.Range(0, 2000).Select(i => 1 + 2 * i / 1999.0)]));
        var solution = Problem.For(new Depot()).Under(targets).Minimize(Depot.Vars.Distance, Risk.CVaR(0.999)).Solve().EnsureOptimal();
        Close.Relative(1, solution.Objective);
        Assert.InRange(solution.Iterations, 1, 60);
    }
}
