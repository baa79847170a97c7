using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Tests.Clusters;
using static ModelDsl.Tests.Searching.Stove.Vars;

namespace ModelDsl.Tests.Searching;

public class IntegerTests
{
    private const double Interval = 0.5;

    private static readonly SolveOptions Options = new() { Threads = 1 };

    [Theory]
    [InlineData(19, 4.7326787, "11111111111010110111")]
    [InlineData(6, 4.7326787, "11111111111010110111")]
    [InlineData(4, 4.7369127, "11111111111001110111")]
    [InlineData(2, 4.7582981, "11111111111100011111")]
    public void TheDoubleTankReachesTheBestOfAllSequences(int switches, double best, string valve)
    {
        var problem = Problem.For(new DoubleTank()).Horizon(10, 20).Minimize(DoubleTank.Vars.Error.Integral);
        var solution = problem.LimitSwitches(DoubleTank.Vars.Valve, switches).Solve(Options).EnsureOptimal();
        Close.Relative(best, solution.Objective);
        Close.Relative(4.7314586, solution.RelaxedBound);
        Assert.Equal(valve, string.Concat(solution.Trajectory(DoubleTank.Vars.Valve).SkipLast(1)));
        Assert.Equal(0, solution.IntegerGap);
    }

    [Fact]
    public void WithoutBranchingTheGapIsTheDistanceToTheRelaxation()
    {
        var problem = Problem.For(new DoubleTank()).Horizon(10, 20).Minimize(DoubleTank.Vars.Error.Integral);
        var solution = problem.Solve(Options with { MaxBranches = 0 }).EnsureOptimal();
        Close.Relative(solution.Objective - solution.RelaxedBound, solution.IntegerGap);
        Assert.Contains("could be better by up to", solution.Message);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(1.0)]
    public void StagesWithADwellTimeAreTheBestOfAll(double dwell)
    {
        var solution = Stages(7).MinDwellTime(Stage, dwell).Solve(Options).EnsureOptimal();
        Close.Relative(Sequences(7).Where(stages => Dwells(stages, dwell)).Min(stages => CostOf(stages, 2)), solution.Objective);
        Assert.True(Dwells([.. solution.Trajectory(Stage).SkipLast(1)], dwell));
    }

    /// <summary>Mixing the stages gives any power from 0 to 4, though the model has none between them.</summary>
    [Fact]
    public void TheRelaxationMixesTheStages()
    {
        var held = Problem.For(new Stove { Heat = 2 }).Horizon(2, 4).Minimize(Cost.Integral).Solve(Options).EnsureOptimal();
        Assert.Equal(0, held.RelaxedBound, 1e-7);
        Assert.InRange(held.Objective, 0.01, 1);
    }

    [Fact]
    public void ScenariosShareOneSequenceOrHaveTheirOwn()
    {
        double[] targets = [1, 3];
        var problem = Stages(5).Under(Scenarios.Grid((Target, targets)));
        Close.Relative(Sequences(5).Min(stages => targets.Average(target => CostOf(stages, target))), problem.Solve(Options).Objective);

        double own = targets.Average(target => Sequences(5).Min(stages => CostOf(stages, target)));
        var rounding = Options with { MaxBranches = 0 };
        foreach (var solution in ThreadCluster.Run(2, cluster => problem.Recourse(Stage).Solve(rounding with { Cluster = cluster })))
            Close.Relative(own, solution.Objective);
    }

    [Fact]
    public void TheMixedKernelHasTheDerivativesOfItsValues()
    {
        var spec = Problem.For(new BadIntegers()).Horizon(1).SubjectTo(BadIntegers.Vars.Levels[0].Always <= 1).Resolve();
        var model = new ConvexifiedModel(spec.Model, Modes.Of(spec)!, keepsBounds: false);
        var kernel = model.CreateKernel<Lanes1>(0, spec.Instance);
        using var arena = new Arena();
        int count = model.InputCount;
        unsafe
        {
            Lanes1* inputs = arena.Allocate<Lanes1>(count),
                direction = arena.Allocate<Lanes1>(count),
                result = arena.Allocate<Lanes1>(count),
                work = arena.Allocate<Lanes1>(model.Kernels[0].WorkLength);
            var weight = new Lanes1(1);
            for (int slot = 0; slot < count; slot++)
                (inputs[slot], direction[slot]) = (new(1 + 0.1 * slot), new(Math.Sin(slot)));

            // The rate is the sum of weight * (Count + the product of the mode's levels).
            int parameter = model.Moved(BadIntegers.Vars.Count.Index);
            double[] x = new Span<double>(inputs, count).ToArray(),
                d = new Span<double>(direction, count).ToArray(),
                gradient = new double[count];
            foreach (var (slot, mode) in model.Weights.Zip(model.Modes.Values))
                (gradient[slot], gradient[parameter]) = (x[parameter] + mode[0] * mode[1] * mode[2], gradient[parameter] + x[slot]);

            kernel.Reverse(ref *inputs, ref *work, ref weight, ref *result);
            Assert.Equal(gradient, new Span<double>(result, count).ToArray(), (left, right) => Math.Abs(left - right) < 1e-9);
            kernel.Forward(ref *inputs, ref *work, ref *direction, ref *result);
            Close.Relative(gradient.Zip(d, (slope, step) => slope * step).Sum(), *(double*)result);
            kernel.ForwardOverReverse(ref *inputs, ref *work, ref weight, ref *direction, ref *result);
            Close.Relative(d[parameter], ((double*)result)[model.Weights.First]);
            Close.Relative(model.Weights.Sum(slot => d[slot]), ((double*)result)[parameter]);
        }
    }

    [Fact]
    public void ADesignHasTheBestNumberOfTanks()
    {
        var problem = Problem.For(new TankRow()).SubjectTo(TankRow.Vars.Left <= 0.01).Minimize(TankRow.Vars.Cost);
        var solution = problem.Solve(Options).EnsureOptimal();
        static double CostWith(int tanks) => tanks * (Math.Pow(100, 1.0 / tanks) - 0.6);
        int best = Enumerable.Range(1, 100).MinBy(CostWith);
        Assert.Equal(best, solution.Value(TankRow.Vars.Tanks));
        Close.Relative(CostWith(best), solution.Objective);
        Assert.Equal(0, solution.IntegerGap);

        var none = problem.SubjectTo(TankRow.Vars.Tanks.Between(6.2, 6.8)).Solve(Options);
        Assert.Equal(SolveStatus.Infeasible, none.Status);
        Assert.Contains("No whole numbers for Tanks", none.Message);
    }

    /// <summary>Two lots of 40 cost two set-ups, and stocks of 30, 20 and 10 twice.</summary>
    [Fact]
    public void ASetUpOfZeroLeavesItsLotNoInterior()
    {
        var problem = Problem.For(new Lots()).Horizon(8, 8).SubjectTo(Lots.Vars.Overload.Always <= 0).Minimize(Lots.Vars.Cost.Integral);
        Close.Relative(220, problem.Solve(Options).EnsureOptimal().Objective);
    }

    /// <summary>With as many units on as are built, the limit on them is a row of constants at zero.</summary>
    [Fact]
    public void EachScenarioCommitsItsOwnUnits()
    {
        double[] demands = [30, 120, 190, 230];
        var solution = Problem
            .For(new Commitment())
            .Under(Scenarios.Grid((Commitment.Vars.Demand, demands)))
            .Recourse(Commitment.Vars.On, Commitment.Vars.Power, Commitment.Vars.Bought)
            .SubjectTo(Commitment.Vars.Shortage <= 0, Commitment.Vars.Overload <= 0, Commitment.Vars.On - Commitment.Vars.Built <= 0)
            .Minimize(Commitment.Vars.Cost)
            .Solve(Options with { MaxBranches = 12 });
        static double Running(double demand, int on) => 60 * on + Math.Min(demand, 50 * on) + 5 * Math.Max(0, demand - 50 * on);
        double Total(int built) => 40 * built + demands.Average(demand => Enumerable.Range(0, built + 1).Min(on => Running(demand, on)));
        Close.Relative(Enumerable.Range(0, 6).Min(Total), solution.EnsureOptimal().Objective);
    }

    [Fact]
    public void AControllerKeepsADwellTimeAcrossItsStepsAndItsSavedStates()
    {
        var problem = Stages(4).MinDwellTime(Stage, 1.5);
        using var controller = problem.Controller(new() { Solve = Options });
        using var restored = problem.Controller(new() { Solve = Options });
        using var plant = problem.Plant();
        List<double> moves = [0];
        for (int step = 0; step < 12; step++)
        {
            using var saved = new MemoryStream();
            controller.Save(saved);
            saved.Position = 0;
            restored.Restore(saved);
            var move = controller.Step(plant.Measured);
            Assert.Equal(move[Stage], restored.Step(plant.Measured)[Stage]);
            Assert.Equal(StepStatus.Ok, move.Status);
            moves.Add(move[Stage]);
            plant.Step(move);
        }

        Assert.All(moves, move => Assert.True(double.IsInteger(move)));
        Assert.True(moves.Zip(moves.Skip(1)).Count(pair => pair.First != pair.Second) >= 3);
        Assert.True(Dwells([.. moves], 1.5));
    }

    /// <summary>The stock lasts for the whole horizon at first, so those plans make nothing.</summary>
    [Fact]
    public void AControllerStartsUpAgainAfterPlansOfZeros()
    {
        var lots = Problem.For(new Lots { Stock = 55 }).Horizon(3, 3).SubjectTo(Lots.Vars.Overload.Always <= 0);
        var problem = lots.Minimize(Lots.Vars.Cost.Integral + 0.01 * Lots.Vars.Made.Integral);
        using var controller = problem.Controller(new() { Solve = Options });
        using var plant = problem.Plant();
        for (int step = 0; step < 7; step++)
        {
            var move = controller.Step(plant.Measured);
            Assert.Equal((StepStatus.Ok, step == 5 ? 1 : 0), (move.Status, move[Lots.Vars.SetUp]));
            plant.Step(move);
        }
    }

    /// <summary>In doubles, 0.1 * 3 - 0.3 is a little above zero.</summary>
    [Fact]
    public void ALimitOnIntegersAloneHoldsDespiteItsRounding()
    {
        var problem = Problem.For(new TankRow()).SubjectTo(0.1 * TankRow.Vars.Tanks - 0.3 <= 0, TankRow.Vars.Left <= 0.01);
        Assert.Equal(3, problem.Minimize(TankRow.Vars.Cost).Solve(Options).EnsureOptimal().Value(TankRow.Vars.Tanks));
    }

    [Fact]
    public void BadIntegersAreRefusedByName()
    {
        static string Refusal<TModel>(Problem<TModel> problem)
            where TModel : IModel => Assert.Throws<ProblemException>(() => problem.Solve()).Message;

        var bad = Problem.For(new BadIntegers()).Horizon(1, 2).Minimize(BadIntegers.Vars.X.AtEnd);
        Assert.Contains("Count is an integer, so it needs finite bounds", Refusal(bad));
        var bounded = bad.SubjectTo(BadIntegers.Vars.Count.Always <= 3);
        Assert.Contains("Levels[0], Levels[1], Levels[2] have too many combinations", Refusal(bounded));
        Assert.Contains("Stage is an integer, but no whole number", Refusal(Stages(2).SubjectTo(Stage.Always.Between(0.2, 0.8))));
        Assert.Contains("Stage is an integer, so it cannot be PiecewiseLinear", Refusal(Stages(2).PiecewiseLinear(Stage)));
        Assert.Contains("Stage has a least dwell time", Refusal(Stages(2).FreeFinalTime(0.5, 2).MinDwellTime(Stage, 1)));
        var corrected = new ControllerOptions { Correction = Correction.Direct };
        Assert.Contains("Stage is an integer", Assert.Throws<ProblemException>(() => Stages(2).Controller(corrected)).Message);
        Assert.Contains("Helper is continuous", Assert.Throws<ProblemException>(() => Stages(2).LimitSwitches(Helper, 1)).Message);
    }

    private static Problem<Stove> Stages(int intervals) =>
        Problem.For(new Stove()).Horizon(Interval * intervals, intervals).Given(Helper, InputProfile.Constant(0)).Minimize(Cost.Integral);

    private static IEnumerable<double[]> Sequences(int length) =>
        length == 0 ? [[]] : Sequences(length - 1).SelectMany(_ => (double[])[0, 1, 2], (start, stage) => (double[])[.. start, stage]);

    private static bool Dwells(double[] stages, double dwell)
    {
        int[] switches = [.. Enumerable.Range(1, stages.Length - 1).Where(move => stages[move] != stages[move - 1])];
        return switches.Zip(switches.Skip(1)).All(pair => (pair.Second - pair.First) * Interval >= dwell);
    }

    /// <summary>In each interval the error is a + b exp(-t).</summary>
    private static double CostOf(double[] stages, double target)
    {
        double heat = 0,
            cost = 0,
            decay = Math.Exp(-Interval);
        foreach (double power in stages.Select(Stove.PowerAt))
        {
            var (a, b) = (power - target, heat - power);
            cost += a * a * Interval + 2 * a * b * (1 - decay) + b * b * (1 - decay * decay) / 2;
            heat = power + b * decay;
        }

        return cost;
    }
}
