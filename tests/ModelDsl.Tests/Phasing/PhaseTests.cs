using static ModelDsl.Tests.Phasing.Cart.Vars;

namespace ModelDsl.Tests.Phasing;

public sealed class PhaseTests
{
    private static Problem<Cart> Stretch(double length = 1, int intervals = 1) => Problem.For(new Cart()).Horizon(length, intervals);

    private static Problem<Cart> Pushed(double force) => Problem.For(new Cart()).Horizon(1).Given(Force, InputProfile.Constant(force));

    private static Problem<Cart> Stopped(Problem<Cart> phase) => phase.SubjectTo(Position.AtEnd.EqualTo(1), Speed.AtEnd.EqualTo(0));

    private static Problem<Burn>[] Burns() =>
        [
            Problem
                .For(new Burn())
                .Horizon(2.25, 20)
                .FreeFinalTime(0.5, 10)
                .SubjectTo(Burn.Vars.Angle.Always.Between(-Math.PI / 6, Math.PI / 6)),
            Problem
                .For(new Burn())
                .Horizon(1.75, 20)
                .FreeFinalTime(0.5, 10)
                .SubjectTo(Burn.Vars.Angle.Always.Between(-Math.PI / 2, Math.PI / 2), Burn.Vars.Radius.AtEnd.EqualTo(3))
                .SubjectTo(Burn.Vars.Radial.AtEnd.EqualTo(0), Burn.Vars.Tangential.AtEnd.EqualTo(Math.Sqrt(1.0 / 3)))
                .Minimize(Burn.Vars.Spent.AtEnd),
        ];

    /// <summary>The references are from CasADi with Ipopt, on the same intervals.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TwoBurnsAndACoastRaiseAnOrbit(bool collocation)
    {
        var burns = Burns();
        var coast = Problem.For(new Coast()).Horizon(3, 20).FreeFinalTime(0.5, 50);
        var result = Phases.Of(burns[0], coast, burns[1]).Solve(JumpTests.By(collocation)).EnsureOptimal();
        Assert.Equal(0.3994901, result.Objective, 1e-7);
        Assert.Equal(2.2348, result.Of(burns[0]).FinalTime, 2e-4);
        Assert.Equal(7.3786, result.Of(coast).FinalTime, 2e-4);
        Close.Relative(result.FinalTime, result.Of(burns[1]).Value(Burn.Vars.Time.AtEnd));
        Close.Relative(result.Of(burns[0]).Value(Burn.Vars.Thrust.AtEnd), result.Of(burns[1]).Value(Burn.Vars.Thrust.AtStart));
        Close.Relative(3, result.Simulate().Of(burns[1]).Value(Burn.Vars.Radius.AtEnd));
    }

    [Fact]
    public void TheFedBatchSampleEndsEachBatchInItsOwnTime()
    {
        // Without feed, only the growth rate sets the pace, so its product with the batch's length is the same in all runs.
        var result = Samples.FedBatch.Recipe().Solve().EnsureOptimal();
        var hours = result.Of<Samples.Culture>(0).Values(Samples.Culture.Vars.Time.AtEnd);
        Close.Relative(0.45 * hours[0], 0.55 * hours[2]);
        Close.Relative(result.Objective, result.Simulate().Objectives().Mean);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AProblemCutIntoPhasesKeepsItsOptimum(bool collocation)
    {
        var masses = Scenarios.Grid((Mass, [1, 1.5, 2]));
        Problem<Cart> Part(double length, int intervals) =>
            Stretch(length, intervals).Recourse(Force).SubjectTo(Speed.Always <= 0.35).Minimize(Effort.Integral, Risk.CVaR(0.5));
        var options = JumpTests.By(collocation);
        var whole = Stopped(Part(4, 8)).Under(masses).Solve(options).EnsureOptimal();
        var result = Phases.Of(Part(1, 2), Part(0.5, 1), Stopped(Part(2.5, 5))).Under(masses).Solve(options).EnsureOptimal();
        Close.Relative(whole.Objective, result.Objective);
        Close.Relative(whole.Value(Position.At(2.2), 2), result.Of<Cart>(2).Value(Position.At(0.7), 2), 1e-5);
        Close.Relative(whole.ObjectiveSensitivity(Mass), result.Of<Cart>(1).ObjectiveSensitivity(Mass), 1e-4);
    }

    [Fact]
    public void ASwitchingTimeIsSharedOrEachScenariosOwn()
    {
        var push = Pushed(1).FreeFinalTime(0.1, 5).Recourse(Time);
        var brake = Stopped(Pushed(-1).FreeFinalTime(0.1, 5)).Recourse(Time).Minimize(Time.AtEnd);
        var own = Phases.Of(push, brake).Under([new Cart(), new Cart { Mass = 4 }]).Solve().EnsureOptimal();
        Close.Relative(3, own.Objective);
        Close.Relative(2, own.Of(brake).Value(Time.AtStart, 1));

        // Both must have arrived. The heavy cart needs the longer push, and the light one then brakes as long.
        var together = Pushed(1).FreeFinalTime(0.1, 5);
        var halt = Pushed(-1).FreeFinalTime(0.1, 5).Recourse(Time).SubjectTo(Speed.AtEnd.EqualTo(0), Position.AtEnd >= 1);
        var shared = Phases.Of(together, halt.Minimize(Time.AtEnd)).Under([new Cart(), new Cart { Mass = 4 }]).Solve().EnsureOptimal();
        Close.Relative(4, shared.Objective);
    }

    [Fact]
    public void ScenariosOutsideTheWorstCaseGetTheirBestRecourse()
    {
        // The heavy cart decides the shared push. The light one could dawdle after it, but arrives as soon as it can.
        var push = Stretch(1, 2).FreeFinalTime(0.2, 1).PiecewiseLinear(Force);
        var rest = Stretch(1, 1).FreeFinalTime(0.01, 9).Recourse(Force, Time).SubjectTo(Position.AtEnd >= 2);
        var race = Phases.Of(push, rest.Minimize(Time.AtEnd + 0.01 * Effort.Integral, Risk.WorstCase));
        var result = race.Under([new Cart(), new Cart { Mass = 4 }]).Solve().EnsureOptimal();
        Close.Relative(4.03, result.Objective);
        Close.Relative(2, result.Of<Cart>(1).Value(Time.AtEnd), 1e-5);
        Close.Relative(1, result.Of(push).FinalTime, 1e-5);
    }

    [Fact]
    public void EachPhaseHasItsOwnRulesForAControl()
    {
        // The ramp may end at 1 although the phase after it begins at -0.5.
        var ramp = Stretch().PiecewiseLinear(Force).SubjectTo(Force.AtStart.EqualTo(0)).Maximize(Speed.AtEnd);
        var back = Stretch(2, 2).PiecewiseLinear(Force).MovesPerInterval(2).SubjectTo(Force.Always >= -0.5).Minimize(Speed.AtEnd);
        var slow = Stretch(1, 2).LimitRate(Force, 1).SubjectTo(Force.AtStart.EqualTo(-1), Force.At(0.5) >= -2).Maximize(Force.AtEnd);
        var result = Phases.Of(ramp.Maximize(2 * Speed.AtEnd), back, slow).Solve().EnsureOptimal();
        Close.Relative(-1 + (0.5 - 1) + 0.5, result.Objective);
        Close.Relative(1, result.Of<Cart>(0).Value(Force.AtEnd));
        Close.Relative(-0.5, result.Simulate().Of(back).Value(Speed.AtEnd));
    }

    [Fact]
    public void ASimulationRunsThroughClassesConstantsAndConditions()
    {
        var push = Problem.For(new Cart { Force = 1 }).Horizon(0.95).Jump(Position, at: 0.95, by: 10);
        var carried = Problem.For(new Conveyor()).Horizon(2.1).Jump(Conveyor.Vars.Position, at: 0, by: -0.5 * Conveyor.Vars.Position);
        var glide = Problem.For(new Cart(drag: 2)).Horizon(1).StartAt(Position, 3 * Mass);
        var run = Phases.Of(push, carried, glide).Simulate().EnsureCompleted();
        double reached = 10 + 0.95 * 0.95 / 2;
        Close.Relative(reached, run.Of(carried).Value(Conveyor.Vars.Position.AtStart));
        Close.Relative(reached / 2 + 2 * 0.25, run.Of(carried).Value(Conveyor.Vars.Position.AtEnd));
        Close.Relative(reached / 2 + 2 * 0.05, run.Of(carried).Value(Conveyor.Vars.Position.At(0.1)));
        Close.Relative(3 + 0.95 * (1 - Math.Exp(-2)) / 2, run.Of(glide).Value(Position.AtEnd));
        Close.Relative(3 - 0.95 * (1 - Math.Exp(-2)) / 2, run.Of(glide).Sensitivity(Position.AtEnd, Mass));
    }

    [Fact]
    public void AnIntegrandNeedNotBeDefinedInOtherPhases()
    {
        var back = Pushed(-1).Horizon(4).Minimize(Effort.Integral);
        var result = Phases.Of(Pushed(0).Minimize(Root.Integral), back).Solve().EnsureOptimal();
        Close.Relative(1 + 4, result.Objective);
        Close.Relative(-8, result.Of(back).Value(Position.AtEnd));
    }

    [Fact]
    public void AJumpThatIsNotFiniteFailsByName()
    {
        var problem = Pushed(-1).Horizon(4).Jump(Speed, at: 4, by: Root);
        Assert.Contains("Speed jumps by Root, which is NaN", problem.Simulate().Message);
        Assert.Matches("^At time 4, .*Root", problem.Minimize(Speed.AtEnd).Solve().Message);
    }

    [Fact]
    public void RanksAgreeOnPhasesWithSharedAndOwnTimes()
    {
        var push = Stretch(1, 2).FreeFinalTime(0.2, 2).Minimize(Effort.Integral);
        var rest = Stopped(Stretch(2, 2).FreeFinalTime(0.1, 9)).Recourse(Force, Time).Minimize(Time.AtEnd + Effort.Integral);
        var phases = Phases.Of(push, rest).Under(Scenarios.Grid((Mass, [1, 1.2, 1.4, 2])));
        var alone = phases.Solve(new() { Threads = 1, Lanes = 1 }).EnsureOptimal();
        Assert.All(Clusters.ThreadCluster.Run(2, cluster => phases.Solve(new() { Threads = 1, Lanes = 1, Cluster = cluster })), result =>
        {
            Close.Relative(alone.Objective, result.EnsureOptimal().Objective);
            Close.Relative(alone.FinalTime, result.FinalTime);
            Close.Relative(alone.Of(rest).Value(Time.AtEnd, 1), result.Of(rest).Value(Time.AtEnd, 1));
        });
    }

    [Fact]
    public void APhaseGivesTheMultipliersOfItsOwnLimits()
    {
        // Each unit of force or of time in the first phase adds to the speed that the second keeps.
        var push = Stretch().FreeFinalTime(0.5, 2);
        var limit = Force.Always <= 0.25;
        var drive = Stretch(3, 2).SubjectTo(limit).Maximize(Speed.AtEnd);
        var result = Phases.Of(push, drive).Solve().EnsureOptimal();
        Close.Relative(2, result.Of(push).Multiplier(Force));
        Close.Relative(1, result.Of(push).Multiplier(Time));
        Close.Relative(3, result.Of(drive).Multiplier(limit));
        Close.Relative(1.5, result.Of(drive).Multiplier(limit, time: 1.5));
        string conflict = Phases.Of(push, drive.SubjectTo(Speed.AtEnd >= 9)).Solve().Message;
        Assert.Contains("Force.Always <= 0.25 in phase 1", conflict);
        Assert.Contains("the length of phase 0 (at most 2)", conflict);
    }

    [Fact]
    public void ScenariosOfALaterModelLeaveTheStartAlone()
    {
        var first = Problem.For(new Cart { Position = 5 }).Horizon(1);
        var second = Problem.For(new Conveyor { Position = 3 }).Horizon(1);
        var run = Phases.Of(first, second).Under([new Conveyor(), new Conveyor { Pace = 4 }]).Simulate();
        Close.Relative(5.4, run.Of(second).Value(Conveyor.Vars.Position.AtEnd, scenario: 1));
    }

    [Fact]
    public void AFreeStartBreaksTheLinkOfItsState()
    {
        var second = Stretch().FreeStart(Position).SubjectTo(Position.AtEnd.EqualTo(5)).Minimize(Effort.Integral);
        var result = Phases.Of(Pushed(1), second).Solve().EnsureOptimal();
        Close.Relative(4, result.Of(second).Value(Position.AtStart));
    }

    [Fact]
    public void TheTableAndTheReportCoverAllPhases()
    {
        var result = Phases.Of(Stretch().Maximize(Speed.AtEnd), Problem.For(new Conveyor()).Horizon(2)).Solve();
        string path = Path.GetTempFileName();
        result.WriteCsv(path);
        string[][] rows = [.. File.ReadAllLines(path).Select(line => line.Split(','))];
        string[] Column(string name) => [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
        Assert.Equal(["0", "0", "1", "1"], Column("Phase"));
        Assert.Equal(["0", "1", "1", "3"], Column("Time"));
        Assert.Equal([false, false, true, true], Column("Speed").Select(cell => cell.Trim('"') == ""));
        result.WriteReport(path);
        string page = File.ReadAllText(path);
        File.Delete(path);
        Assert.Contains("<td>Conveyor</td>", page);
        Assert.Single(page.Split("<figcaption>").Skip(1), figure => figure.StartsWith("Position", StringComparison.Ordinal));
    }

    [Fact]
    public void PhasesThatDoNotFitAreRefusedByName()
    {
        static void Refused(string words, Func<object> act) => Assert.Contains(words, Assert.Throws<ProblemException>(act).Message);
        var (cart, drug) = (Stretch().Minimize(Effort.Integral), Problem.For(new Drug()).Horizon(1));
        var misfit = Problem.For(new Misfit()).Horizon(1);
        Refused("Speed is a state in phase 0 (Cart), but a parameter", () => Phases.Of(cart, misfit));
        Refused("is spelled amount in phase 1", () => Phases.Of(drug, misfit));
        Refused("The states of phase 1 (Drug) match none", () => Phases.Of(cart, drug));
        Refused("phase 1 (Cart) has no horizon", () => Phases.Of(cart, Problem.For(new Cart())));
        Refused("Mass is 2 in phase 1", () => Phases.Of(cart, Problem.For(new Cart { Mass = 2 }).Horizon(1)).Solve());
        Refused("In phase 1 (Cart): The jump of Speed at time 2", () => Phases.Of(cart, Stretch().Jump(Speed, 2, 1)).Solve());
        Refused("another risk measure", () => Phases.Of(cart, Stretch().Minimize(Speed.AtEnd, Risk.WorstCase)).Solve());
        Refused("no phase has that model", () => Phases.Of(cart).Under([new Drug()]));
        Refused("no objective", () => Phases.Of(Stretch()).Solve());
        Refused("none of the phases", () => Phases.Of(cart).Solve().Of(Stretch()));
        Refused("several of the phases", () => Phases.Of(cart, cart).Solve().Of(cart));
    }
}
