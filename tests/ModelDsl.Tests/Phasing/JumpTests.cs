using static ModelDsl.Tests.Phasing.Drug.Vars;

namespace ModelDsl.Tests.Phasing;

public sealed class JumpTests
{
    private static readonly double[] DoseTimes = [0, 12, 24];

    private static Problem<Drug> Month => Problem.For(new Drug()).Horizon(30, 3);

    public static TheoryData<bool> BothMethods => [false, true];

    internal static SolveOptions By(bool collocation) => new() { Method = collocation ? Method.Collocation() : Method.MultipleShooting() };

    /// <summary>The amount that unit doses leave at a time.</summary>
    internal static double Left(double time, double clearance = 0.1) =>
        DoseTimes.Where(dosed => dosed <= time).Sum(dosed => Math.Exp(-clearance * (time - dosed)));

    internal static Problem<Drug> Dosed(Problem<Drug> problem) => DoseTimes.Aggregate(problem, (all, time) => all.Jump(Amount, time, 100));

    [Fact]
    public void ASimulationTakesEachDose()
    {
        var run = Dosed(Month).Under([new Drug(), new Drug { Clearance = 0.2 }]).Simulate().EnsureCompleted();
        Assert.Equal(76.3898, run.Value(Amount.AtEnd), 5e-5);
        Close.Relative(100 * Left(12, 0.2), run.Value(Amount.At(12), 1));
        Assert.Equal((0, 100), (run.Value(Amount.AtStart), run.Value(Amount.At(0))));
        Close.Relative((300 - 100 * Left(30)) / 0.1, run.Value(Amount.Integral));
        Close.Relative(100 * (Left(30, 0.2001) - Left(30, 0.1999)) / 2e-4, run.Sensitivity(Amount.AtEnd, Clearance, 1), 1e-5);
    }

    [Fact]
    public void AnAmountReadsTheStateBeforeAndTheControlAfter()
    {
        var run = Problem
            .For(new Drug { Amount = 40 })
            .Horizon(10)
            .Given(Bolus, InputProfile.Steps([0, 5], [1, 7]))
            .Jump(Amount, 5, Bolus - 0.5 * Amount)
            .Jump(Amount, 5, Saturated)
            .Simulate();
        double before = 40 * Math.Exp(-0.5);
        Close.Relative(before / 2 + 7 + 2500 / (100 + before), run.Value(Amount.At(5)));
        Close.Relative(Math.Exp(-0.5) * (0.5 - 2500 / Math.Pow(100 + before, 2)), run.Sensitivity(Amount.At(5), Amount));
    }

    [Theory]
    [MemberData(nameof(BothMethods))]
    public void LimitsHoldOnBothSidesOfADecidedJump(bool collocation)
    {
        var problem = DoseTimes
            .Aggregate(Month, (all, time) => all.Jump(Amount, time, Dose))
            .Under([new Drug(), new Drug { Clearance = 0.12 }]);
        var least = problem.SubjectTo((Amount.Always >= 10).During(5, 23)).Minimize(Dose).Solve(By(collocation)).EnsureOptimal();
        Close.Relative(10 * Math.Exp(0.12 * 12), least.Objective);
        var most = problem.SubjectTo(Amount.Always <= 200).Maximize(Dose).Solve(By(collocation)).EnsureOptimal();
        Close.Relative(200 / Left(24), most.Objective);
    }

    [Fact]
    public void AControlGivesEachDoseItsOwnAmount()
    {
        var problem = DoseTimes.Aggregate(Problem.For(new Drug()).Horizon(36, 3), (all, time) => all.Jump(Amount, time, Bolus));
        var solution = problem.SubjectTo(Amount.Always <= 80).Maximize(Amount.Integral).Solve().EnsureOptimal();
        Close.Relative(80, solution.Value(Bolus.At(0)));
        Close.Relative(80 * (1 - Math.Exp(-1.2)), solution.Value(Bolus.At(24)));
    }

    [Fact]
    public void TwoImpulsesMakeHohmannsTransfer()
    {
        const double Far = 42164.0 / 6678;
        var solution = Problem
            .For(new Coast())
            .Horizon(17, 10)
            .FreeFinalTime(6, 35)
            .Jump(Coast.Vars.Tangential, at: 0, by: Coast.Vars.Departure)
            .Jump(Coast.Vars.Tangential, at: 17, by: Coast.Vars.Arrival)
            .SubjectTo(Coast.Vars.Radius.AtEnd.EqualTo(Far), Coast.Vars.Radial.AtEnd.EqualTo(0))
            .SubjectTo(Coast.Vars.Tangential.AtEnd.EqualTo(1 / Math.Sqrt(Far)))
            .Minimize(Coast.Vars.Departure + Coast.Vars.Arrival)
            .Solve()
            .EnsureOptimal();
        Close.Relative(3.8926077436 / Math.Sqrt(398600.4418 / 6678), solution.Objective);
        Close.Relative(Math.PI * Math.Pow((1 + Far) / 2, 1.5), solution.FinalTime);
    }

    [Fact]
    public void ASolutionWithJumpsServesAsAGuess()
    {
        var problem = Month.Jump(Amount, 0, Dose).Jump(Amount, 12, Dose).Minimize(Miss.Integral);
        var first = problem.Solve().EnsureOptimal();
        string path = Path.GetTempFileName();
        first.WriteJson(path);
        Close.Relative(first.Objective, problem.GuessFromJson(path).Solve().EnsureOptimal().Objective);
        File.Delete(path);
        Assert.InRange(problem.Guess(first).Solve().EnsureOptimal().Iterations, 0, 2);

        // Another jump on one of its nodes needs an instant that the earlier solution lacks.
        var more = problem.Jump(Amount, 20, 10);
        Close.Relative(more.Solve().Objective, more.Guess(first).Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(2, true)]
    [InlineData(30, false)]
    public void AFitTakesEachExperimentsDosesFromAColumn(int subjects, bool collocation)
    {
        // A trough stands in the row before its dose, and a peak in the dose's own row. So many subjects get nodes of their own.
        List<FormattableString> rows = [$"Experiment,Time,Given,Amount"];
        foreach (int subject in Enumerable.Range(1, subjects))
        {
            double second = 6 + 0.1 * subject, trough = 100 * Math.Exp(-0.2 * second), peak = trough + subject;
            rows.AddRange([$"{subject},0,,0", $"{subject},0,100,", $"{subject},{second / 3},,{100 * Math.Exp(-0.2 * second / 3)}"]);
            rows.AddRange([$"{subject},{second},,{trough}", $"{subject},{second},{subject},{peak}"]);
            rows.AddRange([$"{subject},{2 * second},,{peak * Math.Exp(-0.2 * second)}", $"{subject},99,5,"]);
        }

        string path = Path.GetTempFileName();
        File.WriteAllLines(path, rows.Select(FormattableString.Invariant));
        var problem = Problem.For(new Drug()).Prior(Clearance, 0.1, 1e3).Prior(Dose, 50, 1).Measure(Amount, 1);
        var fit = problem.Fit(Measurements.FromCsv(path).Rename("Given", "Amount.Jump")).Solve(By(collocation)).EnsureOptimal();
        File.Delete(path);
        Close.Relative(0.2, fit.Value(Clearance));
        Assert.Equal(5 * subjects, fit.Residuals.Count);
        Assert.All(fit.Residuals, residual => Assert.Equal(0, residual.Value, 1e-4));
    }

    [Fact]
    public void MalformedJumpsAreRefusedByName()
    {
        static void Refused(string words, Func<object> act) => Assert.Contains(words, Assert.Throws<ProblemException>(act).Message);
        Refused("The jump of Amount at time 31 lies beyond the final time 30", () => Month.Jump(Amount, 31, 1).Simulate());
        Refused("The time of the jump of Amount", () => Month.Jump(Amount, -1, 1));
        Refused("The jump of Amount", () => Month.Jump(Amount, 1, double.NaN));
        Refused("Jump takes a state, but Bolus", () => Month.Jump(Bolus, 1, 1));
        Refused("cannot read Amount.Integral", () => Month.Jump(Amount, 1, Amount.Integral).Simulate());
        Refused("needs a horizon", () => Problem.For(new Drug()).Jump(Amount, 0, 1).Simulate());
        Refused("use Phases", () => Month.FreeFinalTime().Jump(Amount, 12, 1).Minimize(Dose).Solve());
    }
}
