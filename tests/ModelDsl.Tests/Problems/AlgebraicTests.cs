using ModelDsl.Tests.Transcription;

namespace ModelDsl.Tests.Problems;

public class AlgebraicTests
{
    public static TheoryData<string> Methods => ["default", "radau1", "radau3", "collocation1", "collocation3"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheGuessChoosesTheBranch(string method)
    {
        var problem = Problem.For(new Root()).Horizon(1, 2).Minimize(Root.Vars.X.AtEnd);
        Assert.Equal(-2, problem.Simulate().EnsureCompleted().Value(Root.Vars.X.AtEnd), 1e-10);
        Assert.Equal(-2, problem.Solve(new() { Method = Programs.MethodOf(method) }).EnsureOptimal().Objective, 1e-8);
    }

    [Theory]
    [InlineData(0, 4, "singular")]
    [InlineData(1.3, -4, "no value of Z")]
    public void AFailedInitializationNamesTheVariableAndTheResidual(double guess, double square, string reason)
    {
        var problem = Problem
            .For(new Root())
            .Horizon(1)
            .Under([new Root(), new Root { Z = guess, Square = square }])
            .Minimize(Root.Vars.X.AtEnd);
        var (simulation, solution) = (problem.Simulate(), problem.Solve());
        Assert.Equal((SimulationStatus.Failed, SolveStatus.IntegrationFailed), (simulation.Status, solution.Status));
        Assert.All([simulation.Message, solution.Message], message =>
            Assert.All(["time 0", "scenario 1", "Z", "Gap", reason], part => Assert.Contains(part, message))
        );
        Assert.Equal(-2, simulation.Value(Root.Vars.X.AtEnd, scenario: 0), 1e-10);
    }

    [Fact]
    public void AnAlgebraicVariableJumpsWithItsInputAndAStateDoesNot()
    {
        var run = Problem
            .For(new Relay())
            .Horizon(1)
            .Given(Relay.Vars.U, InputProfile.Steps([0, 0.6], [1, -1]))
            .Simulate()
            .EnsureCompleted();
        Assert.Equal(
            [1, -1, 0.6, 0.6, 0.2],
            [
                run.Value(Relay.Vars.Z.At(0.6 - 1e-9)),
                run.Value(Relay.Vars.Z.At(0.6)),
                run.Value(Relay.Vars.X.At(0.6 - 1e-9)),
                run.Value(Relay.Vars.X.At(0.6)),
                run.Value(Relay.Vars.X.AtEnd),
            ],
            (double left, double right) => Math.Abs(left - right) < 1e-8
        );
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnAlgebraicVariableAtTheEndIsThatOfTheEnd(string method)
    {
        var solution = Problem
            .For(new Relay())
            .Horizon(1, 3)
            .Maximize(Relay.Vars.W.AtEnd)
            .Solve(new() { Method = Programs.MethodOf(method) })
            .EnsureOptimal();
        Assert.Equal(1, solution.Objective, 1e-7);
        Assert.Equal(0.5, solution.Value(Relay.Vars.W.At(0.5)), 1e-7);
    }

    [Fact]
    public void AtTheStartOnlyWhatADecisionReachesIsChecked()
    {
        var solution = Problem
            .For(new Relay { X = 1.1 })
            .Horizon(1, 2)
            .SubjectTo(Relay.Vars.W.Always <= 1, Relay.Vars.Z.Always >= -0.5)
            .Minimize(Relay.Vars.X.AtEnd)
            .Solve()
            .EnsureOptimal();
        Assert.Equal(0.6, solution.Objective, 1e-7);
    }

    [Fact]
    public void ALimitOnAnAlgebraicVariableHoldsAtEveryMove() =>
        Assert.Equal(
            0.5,
            Problem
                .For(new Relay())
                .Horizon(1, 2)
                .MovesPerInterval(3)
                .SubjectTo(Relay.Vars.Z.Always <= 0.5)
                .Maximize(Relay.Vars.X.AtEnd)
                .Solve()
                .EnsureOptimal()
                .Objective,
            1e-7
        );

    [Fact]
    public void AStaticProblemChecksWhatNoDecisionReaches() =>
        Assert.NotEqual(
            SolveStatus.Optimal,
            Problem
                .For(new Root())
                .FreeStart(Root.Vars.X)
                .SubjectTo(Root.Vars.Z.Always.Between(-1.5, -0.5), Root.Vars.X >= 0)
                .Minimize(Root.Vars.X)
                .Solve()
                .Status
        );

    [Fact]
    public void AnExplicitIntegratorIsRefused() =>
        Assert.Contains(
            "Z",
            Assert
                .Throws<ProblemException>(() =>
                    Problem.For(new Root()).Horizon(1).Minimize(Root.Vars.X.AtEnd).Solve(new() { Method = Programs.MethodOf("rk4") })
                )
                .Message
        );
}
