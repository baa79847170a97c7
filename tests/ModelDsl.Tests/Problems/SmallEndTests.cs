using ModelDsl.Tests.Transcription;
using static ModelDsl.Tests.Problems.Dilution.Vars;

namespace ModelDsl.Tests.Problems;

/// <summary>Variables and constraints that matter many decades below their largest value.</summary>
public class SmallEndTests
{
    [Theory]
    [InlineData(8, false)]
    [InlineData(15, true)]
    [InlineData(30, false)]
    public void TheLogarithmOfADecayingStateIsMinimized(double duration, bool collocates)
    {
        // The cost is the integral of u^2 / 2 - u.
        var solution = Problem
            .For(new Dilution())
            .Horizon(duration, 10)
            .Minimize(Logarithm.AtEnd + Effort.Integral)
            .Solve(new() { Method = collocates ? Method.Collocation() : Method.MultipleShooting() });
        Close.Relative(-duration / 2, solution.EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(0.7)]
    [InlineData(0.8)]
    [InlineData(0.9)]
    [InlineData(1.1)]
    [InlineData(1.2)]
    public void ARateIsFittedToLogarithms(double rate)
    {
        double[] times = [1, 5, 10, 15, 20, 25];
        var fit = Problem
            .For(new Dilution { U = 1 })
            .Measure(Logarithm, 1)
            .Prior(Rate, 0.7, 1e6)
            .Fit(Measurements.Of(times, (Logarithm, times.Select(time => -rate * time))))
            .Solve();
        Close.Relative(rate, fit.EnsureOptimal().Value(Rate));
    }

    [Theory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void ScenariosOfVeryDifferentMagnitudesAreEachSolved(string method)
    {
        var options = new SolveOptions { Method = Programs.MethodOf(method) };
        var problem = Problem.For(new Inventory()).Horizon(1, 5).Minimize(Inventory.Vars.Cost.Integral);
        var both = problem
            .Under([new Inventory { Unit = 1e6, X = 1e6 }, new Inventory { Unit = 1e-6, X = 1e-6 }])
            .Recourse(Inventory.Vars.U)
            .Solve(options);
        Close.Relative(problem.Solve(options).Objective, both.EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(1e-7)]
    [InlineData(1e-10)]
    public void AnAlgebraicVariableMattersInAScenarioOfAnotherMagnitude(double unit)
    {
        var problem = Dosing(unit);
        Close.Relative(Math.Pow(Math.Sqrt(1.5) - 2, 2), problem.Minimize(Dose.Vars.Miss).Solve().EnsureOptimal().Objective);
        Close.Relative(1.21, problem.SubjectTo(Dose.Vars.Surplus <= 0).Maximize(Dose.Vars.A).Solve().EnsureOptimal().Objective);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AConstraintInAScenarioOfAnotherMagnitudeIsMetOrNamed(bool isEquality)
    {
        for (int decades = 1; decades <= 13; decades++)
        {
            var solution = Dosing(Math.Pow(10, -decades))
                .SubjectTo(isEquality ? Dose.Vars.Load.EqualTo(0) : Dose.Vars.Load <= 0)
                .Maximize(Dose.Vars.A)
                .Solve(new() { MaxIterations = 300 });
            if (solution.Status == SolveStatus.Optimal || decades <= 9)
            {
                Close.Relative(Math.Sqrt(2), solution.EnsureOptimal().Value(Dose.Vars.A, scenario: 1));
                continue;
            }

            Assert.True(solution.Status is SolveStatus.Stalled or SolveStatus.IterationLimit, $"{decades}: {solution}");
            Assert.All(["Badly scaled", "of its own terms", "in scenario 1"], part => Assert.Contains(part, solution.Message));
        }
    }

    [Theory]
    [InlineData(16, "default")]
    [InlineData(21, "collocation3")]
    [InlineData(22, "collocation3")]
    [InlineData(24, "collocation3")]
    public void AConstraintHoldsWhereItsTermsHaveFaded(double duration, string method)
    {
        // Either constraint keeps the rate at 1.
        var options = new SolveOptions { Method = Programs.MethodOf(method) };
        var problem = Problem.For(new Rinse { Floor = duration }).Horizon(duration, 10).Minimize(Rinse.Vars.Miss.Integral);
        Close.Relative(duration, problem.SubjectTo(Rinse.Vars.Margin.AtEnd >= 0).Solve(options).EnsureOptimal().Objective);
        Close.Relative(duration, problem.SubjectTo(Rinse.Vars.Fading.Always <= 0).Solve(options).EnsureOptimal().Objective);
    }

    [Fact]
    public void ANominalValueThatIsFarTooLargeIsSetAside() =>
        Close.Relative(2, Problem.For(new Oversized()).Minimize(Oversized.Vars.Cost).Solve().EnsureOptimal().Value(Oversized.Vars.Z));

    private static Problem<Dose> Dosing(double unit) =>
        Problem.For(new Dose()).Under([new Dose(), new Dose { Unit = unit, Z = unit }]).Recourse(Dose.Vars.A);
}

[Model]
public partial class Dilution
{
    [State] public double X = 1;
    [Control(Min = 0, Max = 3)] public double U = 0.5;
    [Parameter] public double Rate = 1;

    [Derivative(nameof(X))] public double DX => -Rate * U * X;
    [Output] public double Logarithm => Math.Log(X);
    [Output] public double Effort => U * U / 2;
}

[Model]
public partial class Inventory
{
    [State] public double X = 1;
    [Control(Min = -5, Max = 5)] public double U;
    [Parameter] public double Unit = 1;

    [Derivative(nameof(X))] public double DX => Unit * U - X * X / Unit;
    [Output] public double Cost => Math.Pow(X / Unit - 2, 2) + 0.1 * U * U;
}

[Model]
public partial class Dose
{
    [Parameter(Free = true, Min = 0.1, Max = 1.5)] public double A = 1;
    [Algebraic] public double Z = 1;
    [Parameter] public double Unit = 1;

    [Residual] public double Gap => Z - Unit * Math.Sqrt(A);
    [Output] public double Miss => Math.Pow(Z / Unit - 2, 2);
    [Output] public double Surplus => Z / Unit - 1.1;
    [Output] public double Load => Unit * (A * A - 2);
}

[Model]
public partial class Rinse
{
    [State] public double Exponent;
    [Algebraic] public double Z = 1;
    [Control(Min = 0, Max = 3)] public double U = 0.5;
    [Parameter] public double Floor = 1;
    [Time] public double Time;

    [Derivative(nameof(Exponent))] public double Fall => -U;
    [Residual] public double Gap => Z - Math.Exp(Exponent);
    [Output] public double Margin => Math.Log(Z) + Floor;
    [Output] public double Fading => Math.Exp(-Time) * (U - 1);
    [Output] public double Miss => (U - 2) * (U - 2);
}

[Model]
public partial class Oversized
{
    [Parameter(Free = true, Min = 0)] public double A = 1;
    [Algebraic(Nominal = 1e12)] public double Z = 1;

    [Residual] public double Gap => Z * Z * Z + Z - A;
    [Output] public double Cost => Math.Pow(Z - 2, 2);
}
