using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Solving;

namespace ModelDsl.Tests.Transcription;

/// <summary>It swings fast at first, and then comes to rest.</summary>
[Model]
public partial class Swing
{
    [State] public double Angle = 2;
    [State] public double Speed;
    [Parameter] public double Pull = 9;

    [Derivative(nameof(Angle))] public double Turning => Speed;
    [Derivative(nameof(Speed))] public double Acceleration => -Pull * Math.Sin(Angle) - 2 * Speed;
}

public sealed class MeshScreenTests
{
    [Theory]
    [InlineData(1, false, 0)]
    [InlineData(1, false, 1e-3)]
    [InlineData(2, false, 0)]
    [InlineData(1, true, 0)]
    public void ASegmentPassesJustWhereASurveyOfItAloneChangesNothing(int scenarios, bool isImplicit, double perturbation)
    {
        // Copies of the scenarios fill the lanes of the second survey, which therefore has no screen.
        var (few, integration) = Guess(scenarios, scenarios, isImplicit);
        var (many, _) = Guess(scenarios, 8, isImplicit);
        bool[] Unchanged(Trajectories trajectories)
        {
            using var team = new Team<Lanes2>(trajectories.Count, 1);
            var meshes = MeshSurvey<Lanes2>.Run(team, trajectories, integration, [], [], perturbation, isSolution: false, default).Meshes;
            return [.. meshes.Select(mesh => mesh == Mesh.Whole)];
        }

        bool[] expected = Unchanged(many);
        Assert.InRange(expected.Count(isUnchanged => isUnchanged), 3, expected.Length - 3);
        Assert.Equal(expected, Unchanged(few));

        var disturbance = new Disturbance(few.Spec.Model, perturbation, integration.ErrorScales);
        bool[] passed = new MeshScreen(few, integration, [], [], disturbance, default).Passed();
        Assert.Equal(2 * scenarios <= LaneWidth.Widest ? expected : new bool[expected.Length], passed);
    }

    private static (Trajectories, IntegratorSettings) Guess(int kinds, int scenarios, bool isImplicit)
    {
        var spec = Problem
            .For(new Swing())
            .Horizon(8, 40)
            .Under(Enumerable.Range(0, scenarios).Select(scenario => new Swing { Pull = 9 + 5 * (scenario % kinds) }))
            .Minimize(Swing.Vars.Angle.AtEnd)
            .Resolve();
        var options = new SolveOptions { Method = isImplicit ? Method.MultipleShooting(Integrator.Radau(3)) : Method.MultipleShooting() };
        using var team = new Team<Lanes2>(scenarios, 1);
        var guess = new InitialGuess<Lanes2>(spec, options.Checked(), team).Make(null, StateGuess.Simulated).Guess;
        return (guess.Trajectories, guess.Integration with { Tolerance = 1e-6 });
    }
}
