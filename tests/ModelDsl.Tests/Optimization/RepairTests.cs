using ModelDsl.Nlp;
using ModelDsl.Samples;
using ModelDsl.Solving;
using ModelDsl.Tests.CaseStudies;
using ModelDsl.Tests.Estimating;
using ModelDsl.Tests.Problems;
using ModelDsl.Tests.Verdicts;

namespace ModelDsl.Tests.Optimization;

public sealed class RepairTests
{
    /// <summary>Problems that end optimal, each with the repairs that act on the way.</summary>
    private static readonly Dictionary<string, (Repair Repairs, Func<SolveResult> Solve)> Cases = new()
    {
        ["rocket"] = (
            Repair.AdaptBarrier | Repair.Centering | Repair.Restoration,
            () => Goddard.Posed().Solve(new() { Method = Method.Collocation() }).Result
        ),
        ["evaporator"] = (
            Repair.GuessSlope | Repair.SecondOrderCorrection | Repair.ResidualCap | Repair.MultiplierJump,
            () => Evaporator.Design().Under(ScenarioFiles.Read("evaporator").Take(5)).Solve().Result
        ),
        ["power plant"] = (
            Repair.TrustRadius | Repair.RescaleGrown | Repair.RefineStale | Repair.Rescale | Repair.RefineMesh,
            () => CombinedCycle.StartUp().Solve().Result
        ),
        ["long decay"] = (Repair.EarlyRestoration, LongDecay),
        ["fast growth"] = (Repair.RefineAhead, FastGrowth),
        ["warm subproblems"] = (Repair.Recenter, () => VanDerPol.Posed().Solve(new() { Solver = Solver.Sqp }).Result),
        ["fine grid"] = (Repair.DualRegularization | Repair.InaccurateSolve, FineGrid),
        ["maximum"] = (Repair.LeaveSaddle, Maximum),
        ["cusp"] = (Repair.TightenBarrier | Repair.NarrowBounds | Repair.RoundingStop, Cusp),
        ["tiny row"] = (Repair.RetryRevised, TinyRow),
        ["peak"] = (Repair.ShrinkScales | Repair.AddPathNodes, Peak),
        ["worst case"] = (Repair.PilotStart, WorstCase),
        ["measured states"] = (Repair.MeasuredStart | Repair.GaussNewton, MeasuredStates),
        ["decayed guess"] = (Repair.PreciseStart, DecayedGuess),
        ["empty guess"] = (Repair.HeldStart, EmptyGuess),
        ["cold tube"] = (Repair.FarStart, () => Problem.For(new ColdTube()).Maximize(ColdTube.Vars.Conversion).Solve().Result),
        ["dead time"] = (Repair.MoveDelay, Delays.DelaySolveTests.FitFromZero),
        ["many optima"] = (Repair.Settle, () => SeriesReaction.Posed(4).Solve().Result),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ARepairActsWhereItIsMeantTo(string name)
    {
        var (repairs, solve) = Cases[name];
        var result = solve();
        Assert.True(result.Status == SolveStatus.Optimal, result.Message);
        Assert.Equal(repairs, result.Repairs & repairs);
    }

    [Fact]
    public void EveryRepairHasACase()
    {
        var covered = Cases.Values.Aggregate(Repair.ColdStart, (all, known) => all | known.Repairs);
        Assert.All(Enum.GetValues<Repair>(), repair => Assert.True(covered.HasFlag(repair), $"{repair}"));
    }

    [Fact]
    public void AControllerStartsColdAfterALeapOfThePlant()
    {
        using var log = new StringWriter();
        using var controller = Control.Cart.Regulated(8).Controller(new() { Solve = new() { Log = log } });
        foreach (double position in (double[])[1, 1e6])
        {
            var move = controller.Step(new() { [Control.Cart.Vars.Position] = position, [Control.Cart.Vars.Speed] = 0 });
            Assert.Equal(StepStatus.Ok, move.Status);
            Assert.Equal(position > 1, Words(log).Contains($"{Repair.ColdStart}"));
        }
    }

    [Fact]
    public void TheLogNamesEveryRepairThatActed()
    {
        using var log = new StringWriter();
        var repairs = BatchReactor.Batch().Solve(new() { Log = log }).EnsureOptimal().Result.Repairs;
        Assert.True(repairs.HasFlag(Repair.RefineMesh));
        Assert.All(Enum.GetValues<Repair>()[1..], repair => Assert.Equal(repairs.HasFlag(repair), Words(log).Contains($"{repair}")));
    }

    [Fact]
    public void ARepairThatIsSwitchedOffDoesNotAct()
    {
        var usual = BatchReactor.Batch().Solve();
        var plain = BatchReactor.Batch().Solve(new() { Disabled = Repair.RefineMesh });
        Assert.False(plain.Result.Repairs.HasFlag(Repair.RefineMesh));
        Assert.NotEqual(usual.Objective, plain.Objective);
    }

    private static string[] Words(StringWriter log) => log.ToString().Split([' ', ',', '\r', '\n']);

    private static SolveResult FineGrid() =>
        Problem.For(new GriddedRod())
            .SubjectTo([.. Enumerable.Range(0, GriddedRod.Points).Select(i => GriddedRod.Vars.Balance[i].EqualTo(0))])
            .Minimize(GriddedRod.Vars.Cost).Solve().Result;

    private static SolveResult Maximum() =>
        Problem.For(new TwinPlants()).SubjectTo((TwinPlants.Vars.A + TwinPlants.Vars.B).EqualTo(10))
            .Minimize(TwinPlants.Vars.Cost).Solve().Result;

    /// <summary>Rounding decides which repairs this path meets. So the guess moves in its last digits until they act.</summary>
    private static SolveResult LongDecay()
    {
        var wanted = Cases["long decay"].Repairs;
        var results = Enumerable.Range(0, 30).Select(nudge =>
            Problem.For(new Dilution { U = 0.5 + nudge * 1e-13 }).Horizon(30, 10)
                .Minimize(Dilution.Vars.Logarithm.AtEnd + Dilution.Vars.Effort.Integral).Solve().Result);
        return results.First(result => result.Status != SolveStatus.Optimal || result.Repairs.HasFlag(wanted));
    }

    private static SolveResult FastGrowth() =>
        Problem.For(new Inoculum()).Horizon(86400, 12).SubjectTo(Inoculum.Vars.Cells.AtEnd >= 1e-6)
            .Minimize(Inoculum.Vars.Effort.Integral).Solve().Result;

    private static SolveResult Cusp() =>
        Problem.For(new Thorn()).SubjectTo(Thorn.Vars.Room >= 0, Thorn.Vars.Y >= 0).Minimize(Thorn.Vars.Distance).Solve().Result;

    private static SolveResult TinyRow() =>
        Problem.For(new Dose()).Under([new Dose(), new Dose { Unit = 1e-9, Z = 1e-9 }]).Recourse(Dose.Vars.A)
            .SubjectTo(Dose.Vars.Load.EqualTo(0)).Maximize(Dose.Vars.A).Solve().Result;

    private static SolveResult Peak() =>
        Problem.For(new Ball()).Horizon(1).Minimize(Ball.Vars.Effort.Integral).Solve(new() { PathTolerance = 1e-6 }).Result;

    private static SolveResult WorstCase() =>
        BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(4))
            .Maximize(BatchReactor.Vars.Profit.AtEnd, Risk.WorstCase).Solve().Result;

    private static SolveResult MeasuredStates() =>
        Problem.For(new Estimating.Decay()).Fit(Measurements.Of([1, 2], (Estimating.Decay.Vars.X, [0.5, 0.25]))).Solve().Result;

    private static SolveResult DecayedGuess() =>
        Problem.For(new Tablet()).Horizon([0, 0.5, 1, 2, 4, 8, 12, 24, 48])
            .SubjectTo(Tablet.Vars.Clearance >= 0.1).Maximize(Tablet.Vars.Logarithm.AtEnd).Solve().Result;

    /// <summary>The simulation of the guess empties the well, where the logarithm of its level does not exist.</summary>
    private static SolveResult EmptyGuess() =>
        Problem.For(new LeakingWell()).Horizon(2, 10).Minimize(LeakingWell.Vars.Cost.Integral).Solve().Result;
}
