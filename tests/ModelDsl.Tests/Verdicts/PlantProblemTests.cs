namespace ModelDsl.Tests.Verdicts;

/// <summary>Small problems as engineers write them, whose programs are degenerate or ill-conditioned.</summary>
public sealed class PlantProblemTests
{
    [Theory]
    [InlineData(4)]
    [InlineData(24)]
    public void AnOptimumThatIsNotUniqueIsSettledOn(int scenarios)
    {
        var solution = SeriesReaction.Posed(scenarios).Solve().EnsureOptimal();
        Close.Relative(SeriesReaction.Spread(scenarios).Average(reaction => reaction.Peak), solution.Objective);
        Assert.InRange(solution.Iterations, 1, 200);
    }

    [Fact]
    public void TheWorstCaseOfALinearProgramWithEqualitiesTakesFewIterations()
    {
        var (capacity, generation, shedding) = (PeakingPlant.Vars.Capacity, PeakingPlant.Vars.Generation, PeakingPlant.Vars.Shedding);
        var solution = Problem.For(new PeakingPlant())
            .Under(Enumerable.Range(0, 10).Select(i => new PeakingPlant { Load = 2e8 + 7e7 * i })).Recourse(generation, shedding)
            .SubjectTo(generation <= capacity, (generation + shedding - PeakingPlant.Vars.Load).EqualTo(0))
            .Minimize(PeakingPlant.Vars.Cost, Risk.WorstCase).Solve().EnsureOptimal();
        Close.Relative(0.105 * 8.3e8, solution.Objective);
        Assert.InRange(solution.Iterations, 1, 30);
    }

    [Fact]
    public void RowsThatAllScenariosRepeatDoNotHideTheWorstCase()
    {
        var solution = Problem.For(new BrakingTruck()).Horizon(15, 30)
            .Under(Enumerable.Range(0, 64).Select(i => new BrakingTruck { Friction = 0.2 + 0.6 * i / 63 }))
            .SubjectTo(BrakingTruck.Vars.Slip.Always <= 0, BrakingTruck.Vars.Speed.AtEnd.EqualTo(0))
            .Minimize(BrakingTruck.Vars.Distance.AtEnd, Risk.WorstCase).Solve().EnsureOptimal();

        // The most slippery road sets the force, and the distance is the trapezoidal sum of the speeds.
        double[] speeds = [.. Enumerable.Range(0, 31).Select(node => Math.Max(0, 25 - 0.2 * 9.81 * 0.5 * node))];
        Close.Relative(0.5 * (speeds.Sum() - 12.5), solution.Objective);
    }

    [Fact]
    public void AVolumeThatTouchedZeroLeavesItAgain()
    {
        var solution = Problem.For(new TankRow())
            .SubjectTo([.. Enumerable.Range(0, 4).Select(i => TankRow.Vars.Balance[i].EqualTo(0)), TankRow.Vars.Concentration[3] <= 1.5e-3])
            .Minimize(TankRow.Vars.Total).Solve().EnsureOptimal();
        Close.Relative(20 * (Math.Pow(1e6, 0.25) - 1), solution.Objective, 1e-5);
    }

    [Fact]
    public void ASmallMoveBesideALargeOffsetIsMetWithAFreeTime()
    {
        var solution = Problem.For(new Winch()).Horizon(30, 10).FreeFinalTime(0.1, 600).PiecewiseLinear(Winch.Vars.Current)
            .SubjectTo(Winch.Vars.Height.AtEnd.EqualTo(6371020), Winch.Vars.Speed.AtEnd.EqualTo(0))
            .Minimize(Winch.Vars.Loss.Integral).Solve().EnsureOptimal();

        // Holding costs g^2 T and moving by d costs 12 d^2 / T^3.
        double time = Math.Sqrt(6 * 20 / 9.81);
        Close.Relative(125 * (9.81 * 9.81 * time + 4800 / Math.Pow(time, 3)), solution.Objective, 1e-5);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e3)]
    public void AGuessAtAPoleGetsAScale(double unit)
    {
        var problem = Problem.For(new UnsizedPipe(unit)).SubjectTo(UnsizedPipe.Vars.Drop <= 3e5).Minimize(UnsizedPipe.Vars.Cost);
        var solution = problem.Solve().EnsureOptimal();
        Close.Relative(Math.Pow(1750 / 3e5, 0.3), solution.Objective);
        Assert.InRange(solution.Iterations, 1, 60);
    }
}
