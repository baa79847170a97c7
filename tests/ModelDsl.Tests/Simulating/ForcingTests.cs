namespace ModelDsl.Tests.Simulating;

/// <summary>A pulse and a kink in time, which the integrator is not told of.</summary>
[Model]
public partial class Forced
{
    [State] public double Pulsed;
    [State] public double Ramped;
    [Parameter] public double Onset;
    [Time] public double Time;

    [Derivative(nameof(Pulsed))] public double Pulse => Time > Onset && Time < Onset + 0.04 ? 1 : 0;
    [Derivative(nameof(Ramped))] public virtual double Ramp => Math.Max(0, Time - Onset);
}

[Model]
public partial class ForcedByResidual : Forced
{
    [Algebraic] public double Drive;

    [Derivative(nameof(Ramped))] public override double Ramp => Drive;
    [Residual] public double Law => 1000 * (Drive - Math.Max(0, Time - Onset));
}

public class ForcingTests
{
    public static TheoryData<double> Onsets => [.. Enumerable.Range(0, 12).Select(i => 0.003 + 0.0817 * i)];

    [Theory]
    [MemberData(nameof(Onsets))]
    public void ErrorControlFindsThemWhereverTheyFall(double onset)
    {
        double exact = 0.04 + Math.Pow(1 - onset, 2) / 2;
        var plain = Problem.For(new Forced { Onset = onset }).Horizon(1).Minimize(Forced.Vars.Pulsed.AtEnd + Forced.Vars.Ramped.AtEnd);
        var algebraic = Problem
            .For(new ForcedByResidual { Onset = onset })
            .Horizon(1)
            .Minimize(ForcedByResidual.Vars.Pulsed.AtEnd + ForcedByResidual.Vars.Ramped.AtEnd);
        double[] found =
        [
            plain.Simulate().EnsureCompleted().Objectives()[0],
            plain.Solve().EnsureOptimal().Objective,
            algebraic.Simulate().EnsureCompleted().Objectives()[0],
            algebraic.Solve().EnsureOptimal().Objective,
            algebraic.Solve(new() { Method = Method.Collocation() }).EnsureOptimal().Objective,
        ];
        Assert.All(found, value => Assert.Equal(exact, value, 1e-6));
    }

    [Fact]
    public void AFastTransientKeepsItsShareOfAnIntegral() =>
        Close.Relative(
            0.5e-6,
            Problem
                .For(new Lagged { Fast = 1 })
                .Horizon(1, 4)
                .Given(Lagged.Vars.U, InputProfile.Constant(0))
                .Minimize(Lagged.Vars.Power.Integral)
                .Solve()
                .EnsureOptimal()
                .Objective,
            1e-5
        );
}
