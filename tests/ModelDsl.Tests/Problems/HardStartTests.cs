namespace ModelDsl.Tests.Problems;

/// <summary>Simple problems whose guesses say nothing of the sizes that they end with.</summary>
public class HardStartTests
{
    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    [InlineData(1e-9)]
    public void ATinyOptimumBesideABoundOfZeroIsFound(double goal) =>
        Close.Relative(
            goal,
            Problem.For(new Coating { Goal = goal }).Minimize(Coating.Vars.Miss).Solve().EnsureOptimal().Value(Coating.Vars.Thickness),
            1e-4
        );

    [Fact]
    public void AnOptimumOfExactlyZeroStaysOptimal() =>
        Assert.InRange(
            Problem.For(new Coating()).Minimize(Coating.Vars.Miss).Solve().EnsureOptimal().Value(Coating.Vars.Thickness),
            0,
            1e-4
        );

    [Theory]
    [InlineData(0)]
    [InlineData(1e-7)]
    public void AnIdleOptimumDoesNotHoldDownTheNextOne(double goal)
    {
        static Problem<Dosing> For(double goal) =>
            Problem.For(new Dosing { Goal = goal }).Horizon(2, 5).Minimize(Dosing.Vars.Miss.Integral);
        var busy = For(1).Solve().EnsureOptimal();
        Close.Relative(busy.Objective, For(1).Guess(For(goal).Solve().EnsureOptimal()).Solve().EnsureOptimal().Objective);

        using var controller = For(goal).Controller();
        controller.Step(new() { [Dosing.Vars.Level] = 0 });
        controller.Set(Dosing.Vars.Goal, 1);
        Close.Relative(busy.Value(Dosing.Vars.Feed.AtStart), controller.Step(new() { [Dosing.Vars.Level] = 0 })[Dosing.Vars.Feed], 1e-5);
    }

    [Fact]
    public void ATinyTargetIsMetWithoutOvershooting() =>
        Close.Relative(
            1e-6,
            Problem
                .For(new Train())
                .Horizon(1, 5)
                .SubjectTo(Train.Vars.Speed.AtEnd >= 1e-6)
                .Minimize(Train.Vars.Effort.Integral)
                .Solve()
                .EnsureOptimal()
                .Value(Train.Vars.Speed.AtEnd),
            1e-4
        );

    [Theory]
    [InlineData(0.1)]
    [InlineData(1e-3)]
    public void ATinyControlHasTheOptimumOfTheSameProblemInOtherUnits(double goal)
    {
        static double Cost(double goal, double volume) =>
            Problem
                .For(new Dosing { Goal = goal, Volume = volume })
                .Horizon(36_000, 10)
                .Minimize(Dosing.Vars.Miss.Integral)
                .Solve()
                .EnsureOptimal()
                .Objective / (goal * goal);
        Close.Relative(Cost(1, 3600), Cost(goal, 0.04), 1e-4);
    }

    [Theory]
    [InlineData(1e6, false)]
    [InlineData(1e8, false)]
    [InlineData(1e6, true)]
    [InlineData(1e8, true)]
    public void ATargetFarBeyondTheGuessIsReached(double mass, bool bySqp)
    {
        var problem = Problem
            .For(new Train { Mass = mass })
            .Horizon(100, 10)
            .SubjectTo(Train.Vars.Speed.AtEnd >= 20)
            .Minimize(Train.Vars.Effort.Integral);
        Close.Relative(
            4 * mass * mass,
            problem.Solve(new() { Solver = bySqp ? Solver.Sqp : Solver.InteriorPoint }).EnsureOptimal().Objective
        );
    }

    [Fact]
    public void SqpCarriesAVehicleFarFromRest()
    {
        var problem = Problem
            .For(new Train { Mass = 1 })
            .Horizon(30, 30)
            .SubjectTo(Train.Vars.Place.AtEnd.EqualTo(1e5), Train.Vars.Speed.AtEnd.EqualTo(0))
            .Minimize(Train.Vars.Effort.Integral);

        // With n constant forces, the least effort is n^2 / (n^2 - 1) times that of a smooth one.
        foreach (var solver in (Solver[])[Solver.Sqp, Solver.FeasibleSqp])
            Close.Relative(12e10 / 27e3 * 900 / 899, problem.Solve(new() { Solver = solver }).EnsureOptimal().Objective);
    }

    [Fact]
    public void TheEqualitiesOfAFineGridAreMet()
    {
        var problem = Problem
            .For(new Slab())
            .Under(Scenarios.Grid((Slab.Vars.Conductivity, [1.0, 2])))
            .Recourse(Slab.Vars.Temperature)
            .SubjectTo(Slab.Vars.Balance.Select(balance => balance.EqualTo(0)))
            .Minimize(Slab.Vars.Miss);

        // The middle is warmer by source / (8 conductivity), which differences give exactly.
        var solution = problem.Solve(new() { MaxIterations = 60 }).EnsureOptimal();
        Close.Relative(8 * 600, solution.Value(Slab.Vars.Source));
        Close.Relative(25_000, solution.Objective);
    }

    [Fact]
    public void ALinearProgramDoesNotSlideAlongItsBounds()
    {
        double[] demands = [.. Enumerable.Range(0, 130).Select(i => 500 + i * 1000 / 129.0)];
        var problem = Problem
            .For(new Kiosk())
            .Under(Scenarios.Grid((Kiosk.Vars.Demand, demands)))
            .Recourse(Kiosk.Vars.Sold)
            .SubjectTo(Kiosk.Vars.Left.Concat(Kiosk.Vars.Unmet).Select(room => room >= 0))
            .Maximize(Kiosk.Vars.Profit);
        double best = demands.Max(stock => 10 * demands.Average(demand => Math.Min(demand, stock)) - 3.3 * stock);
        Close.Relative(
            best * Enumerable.Range(0, Kiosk.Papers).Sum(Kiosk.Share),
            problem.Solve(new() { MaxIterations = 1000 }).EnsureOptimal().Objective
        );
    }

    [Fact]
    public void NaNJustBeyondTheLastPointIsNamed()
    {
        var solution = Problem
            .For(
                new Decay
                {
                    Power = 0.5,
                    Rate = 0.005,
                    Feed = 0.005,
                }
            )
            .Horizon(600, 10)
            .Minimize(Decay.Vars.Feed.Integral)
            .Solve();
        Assert.Equal(SolveStatus.NotFinite, solution.Status);
        Assert.Contains("Change is NaN", solution.Message, StringComparison.Ordinal);
    }
}

[Model]
public partial class Coating
{
    [Parameter(Free = true, Min = 0)] public double Thickness;
    [Parameter] public double Goal;

    [Output] public double Miss => (Thickness - Goal) * (Thickness - Goal);
}

[Model]
public partial class Dosing
{
    [State(Min = 0)] public double Level;
    [Control(Min = 0)] public double Feed;
    [Parameter] public double Volume = 1;
    [Parameter] public double Goal = 1;

    [Derivative(nameof(Level))] public double Rise => Feed / Volume - 1e-4 * Level;
    [Output] public double Miss => (Level - Goal) * (Level - Goal);
}

[Model]
public partial class Train
{
    [State] public double Place;
    [State] public double Speed;
    [Control] public double Force;
    [Parameter] public double Mass = 1;

    [Derivative(nameof(Place))] public double Motion => Speed;
    [Derivative(nameof(Speed))] public double Gain => Force / Mass;
    [Output] public double Effort => Force * Force;
}

/// <summary>Steady conduction with an even source, between ends at 300.</summary>
[Model]
public partial class Slab
{
    private const int Cells = 1999;

    [Parameter(Free = true, Length = Cells)] public double[] Temperature = [.. Enumerable.Repeat(300.0, Cells)];
    [Parameter(Free = true, Min = 0)] public double Source = 1000;
    [Parameter] public double Conductivity = 1;

    [Output] public double Miss => Math.Pow(Temperature[Cells / 2] - 800, 2);

    [Output(Length = Cells)]
    public double Balance(int cell) =>
        Conductivity * (At(cell - 1) - 2 * Temperature[cell] + At(cell + 1)) * (Cells + 1) * (Cells + 1) + Source;

    private double At(int cell) => cell < 0 || cell >= Cells ? 300 : Temperature[cell];
}

[Model]
public partial class Kiosk
{
    public const int Papers = 20;

    [Parameter(Free = true, Length = Papers, Min = 0)] public double[] Stock = new double[Papers];
    [Parameter(Free = true, Length = Papers, Min = 0)] public double[] Sold = new double[Papers];
    [Parameter] public double Demand = 1000;

    [Output]
    public double Profit
    {
        get
        {
            double sum = 0;
            for (int paper = 0; paper < Papers; paper++)
                sum += 10 * Sold[paper] - 3.3 * Stock[paper];
            return sum;
        }
    }

    public static double Share(int paper) => 1 + 0.1 * paper;

    [Output(Length = Papers)] public double Left(int paper) => Stock[paper] - Sold[paper];
    [Output(Length = Papers)] public double Unmet(int paper) => Share(paper) * Demand - Sold[paper];
}
