using System.Runtime.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;
using static ModelDsl.Tests.Transcription.Shuttle.Vars;

namespace ModelDsl.Tests.Transcription;

/// <summary>No other test uses it, so its shelf holds only what these put there.</summary>
[Model]
public partial class Shuttle
{
    [State] public double Position = 1;
    [State] public double Speed;
    [Control(Min = -3, Max = 3)] public double Force;
    [Control] public double Wind;
    [Parameter] public double Spring = 2;
    [Parameter(Free = true, Min = 0.1, Max = 2)] public double Drag = 0.5;

    [Derivative(nameof(Position))] public double Motion => Speed;
    [Derivative(nameof(Speed))] public double Acceleration => Force + Wind - Spring * Math.Sin(Position) - Drag * Speed;
    [Output] public double Effort => Position * Position + 0.1 * Force * Force + Drag * Drag;
}

/// <summary>Only the test of the shelf's lifetime uses it.</summary>
[Model]
public partial class Lone
{
    [Parameter(Free = true)] public double Place;
    [Parameter] public double Aim = 1;

    [Output] public double Miss => (Place - Aim) * (Place - Aim);
}

public sealed class KeptStructureTests
{
    private static readonly double[] Times = [0.4, 0.8, 1.2, 2];

    [Theory]
    [InlineData("explicit")]
    [InlineData("implicit")]
    [InlineData("collocation")]
    public void ASolveGivesTheSameBitsWhateverWasSolvedBeforeOrBesideIt(string name)
    {
        // Each case has a scheme of its own, so that its first solve builds everything.
        var options = new SolveOptions
        {
            Threads = 1,
            Method = name switch
            {
                "explicit" => Method.MultipleShooting(),
                "implicit" => Method.MultipleShooting(Integrator.Radau(points: 2, steps: 1)),
                _ => Method.Collocation(points: 4, elements: 1),
            },
        };
        double[] Result(double spring)
        {
            var solution = Steering(new() { Spring = spring, Position = 1 / (1 + spring / 100) }).Solve(options).EnsureOptimal();
            return [solution.Objective, solution.Iterations, .. solution.Trajectory(Force), .. solution.Trajectory(Speed)];
        }

        var holder = Steering(new());
        double[] soft = Result(0.5),
            stiff = Result(300);
        Assert.NotEqual(soft[0], stiff[0], 1e-3);
        Parallel.For(0, 6, turn => Assert.Equal(turn % 2 == 0 ? soft : stiff, Result(turn % 2 == 0 ? 0.5 : 300)));
        GC.KeepAlive(holder);
    }

    /// <summary>An order that another solve has found may be stable too, and would round differently.</summary>
    [Fact]
    public void NoPivotOrderOutlastsItsSolve()
    {
        var problem = Steering(new());
        problem.Solve(new() { Method = Method.MultipleShooting(Integrator.Radau(points: 1, steps: 2)) }).EnsureOptimal();
        var spec = problem.Resolve();
        var structure = NlpStructure.Of(spec, Timeline.Of(spec), RadauScheme.With(1), collocates: false);
        var simulated = (RadauShotShape)RadauScheme.With(1).Shot(spec.ArgumentsBy([]), []);
        Assert.Empty(structure.Functions.OfType<RadauShotShape>().Single().Matrix.OrdersOf(0));
        Assert.Empty(simulated.Matrix.OrdersOf(0));
    }

    [Fact]
    public void AFitReadsItsOwnMeasurementsThroughAKeptStructure()
    {
        Problem<Shuttle> Fit(double drag)
        {
            var truth = Problem.For(new Shuttle { Drag = drag }).Horizon(2).Simulate();
            return Fitting([.. Times.Select(time => truth.Value(Position.At(time)))]);
        }

        var (light, heavy) = (Fit(0.3), Fit(1.2));
        Assert.Same(LayoutOf(light), LayoutOf(heavy));
        Assert.Equal(0.3, light.Solve().EnsureOptimal().Value(Drag), 1e-4);
        Assert.Equal(1.2, heavy.Solve().EnsureOptimal().Value(Drag), 1e-4);
    }

    [Fact]
    public void OtherDataShareAStructure()
    {
        var problem = Steering(new());
        var layout = LayoutOf(problem);
        Assert.Same(layout, LayoutOf(Steering(new() { Position = 2, Spring = 3, Drag = 1 })));
        Assert.Same(layout, LayoutOf(problem.Guess(Force, Math.Sin)));
        Assert.Same(layout, LayoutOf(problem.Under([new Shuttle { Speed = 1 }])));
        Assert.Same(
            LayoutOf(problem.Under([new Shuttle(), new() { Spring = 1 }]).RobustHorizon(2)),
            LayoutOf(problem.Under([new Shuttle { Spring = 5 }, new() { Spring = 4 }]).RobustHorizon(2))
        );
    }

    [Fact]
    public void EachChangeOfTheStatementHasAStructureOfItsOwn()
    {
        static Problem<Shuttle> One() => Steering(new());
        static Problem<Shuttle> Two() => One().Under([new Shuttle(), new() { Spring = 1 }]);
        static Problem<Shuttle> Fit() => Fitting([1, 1, 1, 1]).Measure(Position, 0.1);
        Func<Problem<Shuttle>>[][] families =
        [
            [
                One,
                () => One().Horizon(2, 6),
                () => One().Horizon(3, 5),
                () => One().MovesPerInterval(2),
                () => One().FreeFinalTime(1, 3),
                () => One().FreeFinalTime(1, 4),
                () => One().FreeIntervalLengths(0.1, 1),
                () => One().PiecewiseLinear(Force),
                () => One().LimitRate(Force, 1),
                () => One().LimitRate(Force, 2),
                () => One().PenalizeMoves(Force, 1),
                () => One().Given(Wind, InputProfile.Constant(1)),
                () => One().Given(Wind, InputProfile.Linear([0, 2], [0, 1])),
                () => One().FreeStart(Speed),
                () => One().SteadyStart(Speed),
                () => One().StartAt(Speed, Drag),
                () => One().StartAt(Speed, 2 * Drag),
            ],
            [
                One,
                () => One().Maximize(Effort.Integral),
                () => One().Minimize(2 * Effort.Integral),
                () => One().Minimize(Effort.AtEnd),
                () => One().SubjectTo(Speed.AtEnd <= 1),
                () => One().SubjectTo(Speed.AtEnd <= 2),
                () => One().SubjectTo(Speed.Always <= 1),
                () => One().SubjectTo((Speed.AtEnd <= 1).Soft(1)),
                () => One().SubjectTo((Speed.AtEnd <= 1).Soft(2)),
                Two,
                () => Two().Recourse(Force),
                () => Two().RobustHorizon(1),
                () => Two().Minimize(Effort.Integral, Risk.CVaR(0.5)),
                () => Two().Minimize(Effort.Integral, Risk.CVaR(0.6)),
                () => One().Under([new Shuttle(), new() { Spring = 1 }, new()]),
            ],
            [
                Fit,
                () => Fit().Prior(Drag, 1, 1),
                () => Fit().Prior(Drag, 1, 2),
                () => Fit().ModelNoise(Speed, 0.1),
                () => Fit().Fit(Measurements.Of(Times, (Speed, [1, 1, 1, 1]))).Measure(Speed, 0.1),
            ],
        ];
        var holder = One();
        foreach (var family in families)
        {
            var layouts = Array.ConvertAll(family, pose => LayoutOf(pose()));
            Assert.Equal(family.Length, layouts.Distinct().Count());
            Assert.Equal(layouts, Array.ConvertAll(family, pose => LayoutOf(pose())));
        }

        GC.KeepAlive(holder);
    }

    [Fact]
    public void AStructureKeepsNoDataAliveAndGoesWithTheLastProblem()
    {
        var holder = new StrongBox<object?>();
        var (instance, layout) = SolveLone(holder);
        GC.Collect();
        Assert.False(instance.IsAlive);
        Assert.True(layout.IsAlive);

        holder.Value = null;
        GC.Collect();
        Assert.False(layout.IsAlive);
    }

    [Fact]
    public void AFullShelfTakesOnlyWhatComesBackAndDropsWhatWasUsedLongestAgo()
    {
        var shelf = new Shelf();
        object Get(int name, long bytes = 1) => shelf.Get(new("subject", [name]), () => new object(), _ => bytes);
        object[] kept = [.. Enumerable.Range(0, Shelf.MaxCount).Select(name => Get(name))];
        object once = Get(-1);
        Assert.Equal(kept, kept.Select((_, name) => Get(name)));

        Assert.Same(kept[0], Get(0));
        object twice = Get(-1);
        Assert.NotSame(once, twice);
        Assert.Same(twice, Get(-1));
        Assert.Same(kept[0], Get(0));
        Assert.NotSame(kept[1], Get(1));

        // What is too large displaces nothing, and is found only while it lives. What just fits displaces all else.
        object large = Get(-2, Shelf.MaxBytes + 1);
        Assert.Same(large, Get(-2, Shelf.MaxBytes + 1));
        Assert.Same(kept[0], Get(0));
        Assert.Equal(2, Enumerable.Range(0, 3).Select(_ => Get(-3, Shelf.MaxBytes)).Distinct().Count());
        Assert.NotSame(kept[0], Get(0));
    }

    private static Problem<Shuttle> Steering(Shuttle shuttle) =>
        Problem.For(shuttle).Horizon(2, 5).Given(Wind, InputProfile.Constant(0)).Minimize(Effort.Integral);

    private static Problem<Shuttle> Fitting(double[] positions) =>
        Problem.For(new Shuttle()).Horizon(2, 5).Fit(Measurements.Of(Times, (Position, positions)));

    private static BlockLayout LayoutOf<TModel>(Problem<TModel> problem)
        where TModel : IModel
    {
        var spec = problem.Resolve();
        NlpStructure Structure() => NlpStructure.Of(spec, Timeline.Of(spec), ExplicitScheme.Classical, collocates: false);

        // A full shelf takes it at the second time.
        Structure();
        return Structure().Layout;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (WeakReference Instance, WeakReference Layout) SolveLone(StrongBox<object?> holder)
    {
        var instance = new Lone { Aim = 2 };
        var problem = Problem.For(instance).Minimize(Lone.Vars.Miss);
        Assert.Equal(2, problem.Solve(new() { Threads = 1 }).Value(Lone.Vars.Place), 1e-6);
        holder.Value = Problem.For(new Lone());
        return (new(instance), new(LayoutOf(problem)));
    }
}
