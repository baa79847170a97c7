using static ModelDsl.Tests.HigherIndex.Pendulum.Vars;
using Tanks = ModelDsl.Tests.HigherIndex.TiedTanks.Vars;

namespace ModelDsl.Tests.HigherIndex;

/// <summary>Models of an index above one, against the same ones in independent coordinates.</summary>
public class IndexReductionTests
{
    private static readonly Problem<TiedTanks> Tied = Problem.For(new TiedTanks()).Horizon(10, 10).Minimize(Tanks.Miss.Integral);
    private static readonly Problem<OneTank> Single = Problem.For(new OneTank()).Horizon(10, 10).Minimize(OneTank.Vars.Miss.Integral);

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void APendulumKeepsItsLengthAndItsEnergy(double speed)
    {
        // From the horizontal, 100 swings take 236.784 s. The fast one goes over the top, where any choice of states would turn singular.
        var run = Problem.For(new Pendulum { X = 1, Y = 0, Vy = speed }).Horizon(236.784, 400).Simulate().EnsureCompleted();
        Assert.All(run.Trajectory(X).Zip(run.Trajectory(Y), double.Hypot), length => Assert.Equal(1, length, 1e-12));
        Assert.Equal(speed * speed / 2, run.Value(Energy.AtEnd), 1e-4);
        Assert.True(speed > 0 || run.Value(X.AtEnd) > 0.999);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(1e3, 1e-3, 1)]
    [InlineData(1e-4, 3600, 1)]
    [InlineData(1, 1, 1e-8)]
    public void APendulumIsSimulatedAndControlledInAnyUnits(double metre, double second, double weight)
    {
        var model = new Pendulum { Length = metre, Y = -metre, Gravity = 9.81 * metre / second / second, Weight = weight, Push = 0.4 };
        var problem = Problem.For(model).Horizon(3 * second, 15).Minimize(Cost.Integral);
        var byAngle = Problem.For(new AnglePendulum { Push = 0.4 }).Horizon(3, 15).Minimize(AnglePendulum.Vars.Cost.Integral);
        Close.Relative(Math.Sin(byAngle.Simulate().Value(AnglePendulum.Vars.Angle.AtEnd)), problem.Simulate().Value(X.AtEnd) / metre);
        foreach (var method in new[] { Method.MultipleShooting(), Method.Collocation() })
            Close.Relative(byAngle.Solve().Objective, problem.Solve(new() { Method = method }).EnsureOptimal().Objective / second);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void ACraneIsMovedAsWritten(bool collocates, bool saysWhatFollows)
    {
        var problem = Problem
            .For(new Crane())
            .Horizon(10, 40)
            .Minimize(Crane.Vars.Effort.Integral)
            .SubjectTo(Crane.Vars.S.AtEnd.EqualTo(20), Crane.Vars.X.AtEnd.EqualTo(20))
            .SubjectTo(Crane.Vars.Vs.AtEnd.EqualTo(0), Crane.Vars.Vx.AtEnd.EqualTo(0));
        if (saysWhatFollows)
            problem = problem.SubjectTo(Crane.Vars.Y.AtEnd.EqualTo(-10), Crane.Vars.Vy.AtEnd.EqualTo(0));
        var solution = problem.Solve(new() { Method = collocates ? Method.Collocation() : Method.MultipleShooting() });
        Close.Relative(44.960534, solution.EnsureOptimal().Objective);
        Assert.InRange(solution.Iterations, 1, 30);
    }

    [Fact]
    public void TiedTanksActAsOne()
    {
        var run = Tied.Simulate();
        Close.Relative(2 - Math.Exp(-2), run.Value(Tanks.Level[0].AtEnd));
        Close.Relative(9810 * (2 - Math.Exp(-2)), run.Value(Tanks.Second.AtEnd));
        Close.Relative(Math.Exp(-2) / 2, run.Sensitivity(Tanks.Level[0].AtEnd, Tanks.Level[1]));
        Close.Relative(2, Tied.SteadyStart().Simulate().Value(Tanks.Level[0].AtStart));
        Close.Relative(
            Single.Under([new OneTank { Valve = 0.5 }, new OneTank()]).Solve().Objective,
            Tied.Under([new TiedTanks { Valve = 0.5 }, new TiedTanks()]).Guess(Tanks.Outflow, _ => 1).Solve().EnsureOptimal().Objective
        );
    }

    [Fact]
    public void AFreeStartCannotMoveAGivenOne()
    {
        double free = Single.FreeStart(OneTank.Vars.Level).Solve().Objective;
        Close.Relative(free, Tied.FreeStart(Tanks.Level).Solve().EnsureOptimal().Objective);
        Close.Relative(Single.Solve().Objective, Tied.FreeStart(Tanks.Level[0]).Solve().EnsureOptimal().Objective);
    }

    [Fact]
    public void AParameterAndAStartAreFitted()
    {
        double[] times = [1, 2, 4, 8];
        var fit = Problem
            .For(new TiedTanks())
            .Measure(Tanks.Level[1], 0.01)
            .Prior(Tanks.Valve, 1, 1e4)
            .FreeStart(Tanks.Level)
            .Fit(Measurements.Of(times, (Tanks.Level[1], times.Select(time => 4 - 3.5 * Math.Exp(-time / 10)))))
            .Solve()
            .EnsureOptimal();
        Close.Relative(0.5, fit.Value(Tanks.Valve));
        Close.Relative(0.5, fit.Value(Tanks.Level[0].AtStart));
    }

    [Fact]
    public void ALoopMakesTheMovesOfTheReducedModel()
    {
        var tied = Tied.Measure(Tanks.Level[1], 1e-6);
        using var plant = tied.Plant(seed: 1);
        using var estimator = tied.Prior(Tanks.Level, 2, 1).ModelNoise(Tanks.Level, 0.01).Estimator();
        using var controller = tied.Controller();
        using var singlePlant = Single.Plant(seed: 1);
        using var singleController = Single.Controller();
        for (int step = 0; step < 8; step++)
        {
            var move = controller.Step(estimator.Step(plant.Measured));
            var expected = singleController.Step(singlePlant.Measured);
            Assert.Equal(StepStatus.Ok, move.Status);
            Close.Relative(expected[OneTank.Vars.Inflow], move[Tanks.Inflow], 1e-3);
            plant.Step(move);
            singlePlant.Step(expected);
        }
    }

    [Fact]
    public void AModelIsInverted()
    {
        var run = Problem.For(new InverseMass()).Horizon(5, 1).Simulate().EnsureCompleted();
        Close.Relative(-12 * Math.Sin(10), run.Value(InverseMass.Vars.Force.AtEnd));
        Close.Relative(2 * Math.Cos(10), run.Value(InverseMass.Vars.Speed.AtEnd));
    }

    [Fact]
    public void AStartThatContradictsATieIsNamed()
    {
        var problem = Problem.For(new Pendulum()).Horizon(1).Under([new Pendulum(), new Pendulum { Vy = 2 }]).Minimize(Cost.Integral);
        foreach (var use in new Action[] { () => problem.Simulate(), () => problem.Solve() })
        {
            string message = Assert.Throws<ProblemException>(use).Message;
            Assert.StartsWith("The start Vy = 2 of scenario 1 contradicts Rope,", message);
            Assert.EndsWith("has Vy = 0.", message);
        }
    }

    [Fact]
    public void ARoundedStartIsMadeToFit() =>
        Close.Relative(Math.Sqrt(0.5), Problem.For(new Pendulum { X = 0.707, Y = -0.707 }).Horizon(1).Simulate().Value(X.AtStart), 1e-12);

    [Fact]
    public void TheDescriptionSaysWhatWasDone()
    {
        Assert.Contains("Differentiated to reduce the index: Rope twice", ModelInfo.Of(new Pendulum()).ToString());
        Assert.Contains("Eliminated (2): Second, Outflow", ModelInfo.Of(new TiedTanks()).ToString());
    }

    [Fact]
    public void FilesHaveTheUsersQuantitiesOnly()
    {
        string path = Path.GetTempFileName();
        var solution = Tied.Solve();
        solution.WriteCsv(path);
        string heading = File.ReadLines(path).First();
        solution.WriteJson(path);
        Close.Relative(solution.Objective, Tied.GuessFromJson(path).Solve().Objective);
        solution.WriteReport(path);
        Assert.DoesNotContain("multiplier of", File.ReadAllText(path));
        File.Delete(path);
        Assert.EndsWith("Inflow,Level[0],Level[1],Between,First,Miss,Second,Outflow", heading);
    }

    [Fact]
    public void ExplicitUnknownsAreEliminatedAndStayReadable()
    {
        var run = Problem.For(new Aliased()).Horizon(2).Simulate();
        double flow = 2 * Math.Exp(-1);
        Assert.Equal(2, ModelInfo.Of(new Aliased()).Count(QuantityKind.Algebraic));
        Assert.All([flow, -flow, flow, flow], (double expected, int i) => Close.Relative(expected, run.Value(Aliased.Vars.Flow[i].AtEnd)));
        Close.Relative(Math.Cbrt(flow), run.Value(Aliased.Vars.Root.AtEnd));
        Assert.Equal(0, run.Value(Aliased.Vars.Links[0].AtEnd), 1e-12);
    }

    [Fact]
    public void TheDerivativesOfAReducedModelAreExact() =>
        Assert.True(Derivatives.Check(new Pendulum { X = 0.6, Y = -0.8, Vx = 1 }).Passed);
}
