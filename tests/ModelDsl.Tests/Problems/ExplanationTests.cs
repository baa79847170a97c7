using ModelDsl.CompilerServices;
using ModelDsl.Tests.Transcription;
using static ModelDsl.Tests.Problems.Vat.Vars;

namespace ModelDsl.Tests.Problems;

/// <summary>What the message of a failed solve names, and what it leaves out.</summary>
public class ExplanationTests
{
    private static readonly Problem<Vat> Warming = Problem.For(new Vat()).Horizon(4, 8).Minimize(Cost.Integral);
    private static readonly Problem<Blend> Blending = Problem.For(new Blend()).Minimize(Blend.Vars.Cost);

    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void AConflictHasItsSidesAndTimes(string method) =>
        Says(
            Warming
                .SubjectTo(Temperature.AtEnd.Between(400, 500), Level.Always >= 0.8, Inflow.Integral <= 100)
                .Solve(new() { Method = Programs.MethodOf(method) }),
            SolveStatus.Infeasible,
            [
                "Temperature.AtEnd >= 400;",
                "Level.Always >= 0.8 at 8 times from 0.5 to 4",
                "the bounds on Heat (at most 10) at 8 times from 0 to 3.5",
            ],
            ["Inflow", "scenario", "freedom"]
        );

    [Fact]
    public void AConflictHasItsScenariosAndTheirLabels()
    {
        string path = Path.GetTempFileName();
        File.WriteAllText(path, "Label,Demand\nlow,1\nrush,7\nusual,3\npeak,9\n");
        var scenarios = Scenarios.FromCsv(path);
        File.Delete(path);
        Says(
            Blending.Under(scenarios).SubjectTo(Blend.Vars.Shortfall <= 0, Blend.Vars.A <= 1).Solve(),
            SolveStatus.Infeasible,
            ["Shortfall <= 0 in scenarios 1 (rush), 3 (peak);", "A <= 1;", "the bounds on B (at most 5);"],
            ["low", "usual", "time"]
        );
    }

    [Fact]
    public void ScenariosThatPullASharedDecisionApartAreNamedOnEachSide() =>
        Says(
            Blending
                .Under(Scenarios.Grid((Blend.Vars.Demand, [1, 1, 1, 1.01, 2.5, 4])))
                .SubjectTo(Blend.Vars.Shortfall.Between(-1, 1))
                .Solve(),
            SolveStatus.Infeasible,
            ["Shortfall <= 1 in scenario 5", "Shortfall >= -1 in 4 of 6 scenarios, most in"],
            ["bounds"]
        );

    [Fact]
    public void EqualitiesThatOutnumberTheirDecisionsAreCounted()
    {
        // Trim is a third decision, but none of them reads it.
        Says(
            Blending
                .SubjectTo(Blend.Vars.Shortfall.EqualTo(0), (Blend.Vars.A - 2 * Blend.Vars.B).EqualTo(0), Blend.Vars.Product.EqualTo(1))
                .Solve(),
            SolveStatus.Infeasible,
            ["too few degrees of freedom: 3 equations", "2 values of A, B"],
            ["Trim"]
        );
        Says(
            Blending.Under(Scenarios.Grid((Blend.Vars.Demand, [1, 2, 3]))).SubjectTo(Blend.Vars.Shortfall.EqualTo(0)).Solve(),
            SolveStatus.Infeasible,
            ["3 equations (Shortfall = 0, in each of 3 scenarios) for 2 values of A, B", "Recourse"],
            []
        );
        Says(
            Problem
                .For(new Cart())
                .Horizon(1, 1)
                .SubjectTo(Cart.Vars.X.At(0.5).EqualTo(0.1), Cart.Vars.X.AtEnd.EqualTo(1))
                .Minimize(Cart.Vars.Effort.Integral)
                .Solve(),
            SolveStatus.Infeasible,
            ["2 equations", "1 value of U"],
            []
        );
        Says(
            Problem.For(new Root()).Horizon(1, 3).SubjectTo(Root.Vars.X.AtEnd.EqualTo(1)).Minimize(Root.Vars.X.AtEnd).Solve(),
            SolveStatus.Infeasible,
            ["(X.AtEnd = 1) that no decision reaches"],
            []
        );
    }

    [Fact]
    public void AModelThatBlowsUpIsNotBlamedOnItsBounds() =>
        Says(
            Problem.For(new Decay { Rate = -1, Power = 2 }).Horizon(3, 6).Minimize(Decay.Vars.X.AtEnd).Solve(),
            SolveStatus.Infeasible,
            ["the dynamics of X", "cannot be simulated", "blows up"],
            []
        );

    [Fact]
    public void AnUnboundedDecisionHasItsSideAndItsScenario() =>
        Says(
            Problem
                .For(new Heater())
                .Horizon(1, 2)
                .Under([new Heater { Capacity = -1 }, new Heater()])
                .Recourse(Heater.Vars.Heat)
                .Maximize(Heater.Vars.Temperature.AtEnd)
                .Solve(),
            SolveStatus.Unbounded,
            ["Heat grew to", "in scenario 1, and with it Temperature", "An upper bound on Heat"],
            []
        );

    [Fact]
    public void NaNIsTracedToItsOperationAndItsOwnInputs()
    {
        Says(
            Warming.Under(Scenarios.Grid((Price, [1, -1]))).Minimize(Worth.AtEnd).Solve(),
            SolveStatus.NotFinite,
            ["At time 4 in scenario 1, Worth is NaN, with Price = -1", "Look at Math.Log(Price)."],
            ["Sqrt", "Drain"]
        );
        Says(
            Warming.Minimize(Late.Integral).Solve(),
            SolveStatus.NotFinite,
            ["At time 3, Late is NaN, with Time = 3, Heat = 1.", "Math.Sqrt(2.5 - Time)"],
            []
        );
        Says(
            Problem.For(new Vat { Level = 0 }).Horizon(4, 8).Minimize(Cost.Integral).Solve(),
            SolveStatus.NotFinite,
            ["Warmth is Infinity, with Level = 0", "Ambient = 290", "Heat / Level"],
            ["Drain", "Inflow"]
        );
    }

    [Fact]
    public void AnUnfinishedSolveSaysWhatIsLeft()
    {
        Says(
            Warming.SubjectTo(Temperature.AtEnd >= 320).Solve(new() { MaxIterations = 1 }),
            SolveStatus.IterationLimit,
            ["does not meet: Temperature.AtEnd >= 320"],
            ["kink"]
        );
        Says(
            Blending.Minimize(Blend.Vars.Cusp).Solve(new() { MaxIterations = 150 }),
            SolveStatus.Stalled,
            ["is feasible, and furthest from optimal in: Trim", "kink"],
            []
        );
    }

    [Fact]
    public void AWrongNominalValueIsNamed()
    {
        // At the cusp, rounding decides whether a start stalls before the limit is reached.
        var solution = Problem.For(new Undersized()).Horizon(1, 5)
            .Minimize(Undersized.Vars.Cusp.AtEnd).Solve(new() { MaxIterations = 150 });
        var status = solution.Status == SolveStatus.Stalled ? SolveStatus.Stalled : SolveStatus.IterationLimit;
        Says(solution, status, ["Badly scaled: X reaches", "Nominal = 1E-09"], ["kink"]);
    }

    private static void Says<TModel>(Solution<TModel> solution, SolveStatus status, string[] said, string[] unsaid)
        where TModel : IModel
    {
        Assert.True(solution.Status == status, solution.ToString());
        Assert.All(said, part => Assert.True(solution.Message.Contains(part, StringComparison.Ordinal), solution.Message));
        Assert.All(unsaid, part => Assert.DoesNotContain(part, solution.Message));
    }
}

[Model]
public partial class Vat
{
    [State(Min = 0, Max = 2)] public double Level = 1;
    [State] public double Temperature = 300;
    [Control(Min = 0, Max = 1)] public double Inflow = 0.5;
    [Control(Min = 0, Max = 10)] public double Heat = 1;
    [Parameter] public double Drain = 0.5, Ambient = 290, Price = 1;
    [Time] public double Time;

    [Derivative(nameof(Level))] public double Rise => Inflow - Drain * Math.Sqrt(Level);
    [Derivative(nameof(Temperature))] public double Warmth => Heat / Level - 0.1 * (Temperature - Ambient);
    [Output] public double Cost => Price * Heat * Heat + Inflow * Inflow;
    [Output] public double Worth => Math.Log(Temperature - Ambient) + Math.Sqrt(Level) + Math.Log(Price);
    [Output] public double Late => Math.Sqrt(2.5 - Time) * Heat;
}

[Model]
public partial class Blend
{
    [Parameter(Free = true, Min = 0)] public double A = 1;
    [Parameter(Free = true, Min = 0, Max = 5)] public double B = 1;
    [Parameter(Free = true)] public double Trim = 1;
    [Parameter] public double Demand = 3;
    [Algebraic] public double Total = 2;

    [Residual] public double Sum => Total - A - B;
    [Output] public double Cost => A + 2 * B + Trim * Trim;
    [Output] public double Shortfall => Demand - Total;
    [Output] public double Product => A * B;
    [Output] public double Weighed => Math.Sqrt(Demand) * Trim * Trim;
    [Output] public double Cusp => Math.Abs(Trim - 0.3) + A + B;
}

[Model]
public partial class Undersized
{
    [State(Nominal = 1e-9)] public double X = 1;
    [Control(Min = -5, Max = 5)] public double U;

    [Derivative(nameof(X))] public double DX => U - X * X;
    [Output] public double Cusp => Math.Abs(X - 1.2) + 0.01 * U * U;
}
