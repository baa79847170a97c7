using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Tests.Transcription;

namespace ModelDsl.Tests.Phasing;

/// <summary>The derivatives of a program with jumps, links and two classes' kernels, against central differences of its values.</summary>
public sealed class LinkDerivativeTests
{
    private const double Step = 1e-5;
    private const int Scenario = 2;

    private static ProblemSpec Spec()
    {
        var burn = Problem
            .For(new Burn())
            .Horizon(1, 2)
            .FreeFinalTime(0.5, 2)
            .Recourse(Burn.Vars.Time)
            .PiecewiseLinear(Burn.Vars.Angle)
            .Jump(Burn.Vars.Radial, at: 1, by: 0.1 * Burn.Vars.DTangential + Burn.Vars.Kick);
        var coast = Problem
            .For(new Coast())
            .Horizon(1, 1)
            .StartAt(Coast.Vars.Radial, 0.1 * Coast.Vars.Departure)
            .Jump(Coast.Vars.Tangential, at: 0.4, by: 0.3 * Coast.Vars.Energy)
            .SubjectTo(Coast.Vars.Energy.Always <= 5)
            .Minimize(Coast.Vars.Energy.Integral);
        IProblem[] problems = [burn, coast, burn.FreeStart(Burn.Vars.Spent)];
        var phases = PhaseScenarios.Under(
            [.. problems.Select(problem => problem.AsPhase())],
            typeof(Burn),
            Scenarios.Grid((Burn.Vars.Exhaust, [1, 2, 3])).Bind
        );
        return Resolver.ForSolve(new PhaseComposer(phases, null).Statement);
    }

    [Theory]
    [InlineData("radau3")]
    [InlineData("collocation1")]
    public void JacobianAndHessianMatchDifferences(string method)
    {
        using var point = new ProgramPoint<Lanes2>(Spec(), method);
        var (layout, jacobian, hessian) = (point.Layout, point.DenseJacobian(Scenario), point.DenseHessian(Scenario));
        for (int variable = 0; variable < layout.Variables; variable++)
        {
            var above = point.Shifted(Scenario, variable, Step);
            var below = point.Shifted(Scenario, variable, -Step);
            for (int row = 0; row <= layout.Rows; row++)
                Assert.Equal((above.Values[row] - below.Values[row]) / (2 * Step), jacobian[row, variable], 2e-8);
            for (int other = 0; other < layout.Variables; other++)
                Assert.Equal((above.Gradient[other] - below.Gradient[other]) / (2 * Step), hessian[other, variable], 2e-8);
        }
    }

    [Fact]
    public void LanesThatLieInDifferentPhasesAgreeWithOneStageAtATime()
    {
        using var point = new ProgramPoint<Lanes2>(Spec().Only(Scenario), "radau3");
        Dynamics.Mesh[] meshes = [.. point.Layout.Stages.Skip(1).Select(_ => Dynamics.Mesh.Even(2))];
        point.Redo(meshes, lanes: 2);
        double[] apart = point.Numbers();
        point.Redo(meshes, lanes: 8);
        Assert.Equal(apart, point.Numbers(), (left, right) => Math.Abs(left - right) <= 1e-10 * (1 + Math.Abs(left)));
    }
}
