using ModelDsl.Specification;

namespace ModelDsl.Tests.Transcription;

/// <summary>Block programs that use every kind of variable and row between them.</summary>
public static class Programs
{
    public static IEnumerable<object[]> All =>
        from problem in (string[])["shared", "recourse", "linear", "lengths", "points", "algebraic"]
        from method in (string[])["rk4", "default", "radau1", "radau3", "collocation1", "collocation3"]
        where problem != "algebraic" || method != "rk4"
        select new object[] { problem, method };

    /// <summary>Those, and a model whose sparsity the explicit schemes exploit.</summary>
    public static IEnumerable<object[]> WithSparse => [.. All, ["cascade", "rk4"], ["cascade", "default"]];

    internal static ProblemSpec Spec(string name)
    {
        var scenarios = Scenarios.Of([new Mixer(), new Mixer { Load = 0.7 }, new Mixer { Load = 0.2, X = [0.1, 0.2, 0.3] }], [1, 2, 4]);
        var basic = Problem
            .For(new Mixer())
            .Horizon(1.2, 3)
            .Under(scenarios)
            .Minimize(Mixer.Vars.Effort.Integral + Mixer.Vars.Stress.AtEnd);
        return name switch
        {
            "shared" => basic.FreeFinalTime(0.5, 2).SubjectTo(Mixer.Vars.Stress.Always <= 3, Mixer.Vars.X[0].AtEnd.EqualTo(1)).Resolve(),
            "recourse" => basic
                .FreeFinalTime()
                .Recourse(Mixer.Vars.U, Mixer.Vars.Trim)
                .FreeStart(Mixer.Vars.X[1])
                .SteadyStart(Mixer.Vars.X[2])
                .SubjectTo(Mixer.Vars.X[1].AtStart.EqualTo(Mixer.Vars.X[1].AtEnd), Mixer.Vars.Stress.Integral <= 5)
                .Maximize(Mixer.Vars.Effort.Integral, Risk.CVaR(0.5))
                .Resolve(),
            "linear" => basic
                .FreeFinalTime()
                .PiecewiseLinear(Mixer.Vars.U, Mixer.Vars.V)
                .Recourse(Mixer.Vars.V)
                .MovesPerInterval(2)
                .LimitRate(Mixer.Vars.V, 1)
                .PenalizeMoves(Mixer.Vars.U, 0.4)
                .Resolve(),
            "lengths" => basic
                .FreeIntervalLengths(0.1, 1)
                .Recourse(Mixer.Vars.U)
                .StartAt(Mixer.Vars.X[0], 2 * Mixer.Vars.Gain)
                .Minimize(Mixer.Vars.Stress.AtEnd, Risk.MeanVariance(0.3))
                .Resolve(),
            "points" => basic
                .Recourse(Mixer.Vars.U)
                .Given(Mixer.Vars.V, InputProfile.Linear([0, 0.5, 0.5, 1], [0, 1, -1, 0]))
                .SubjectTo(Mixer.Vars.Stress.At(0.3) + Mixer.Vars.Effort.At(1) <= 2)
                .Resolve(),
            "cascade" => Problem
                .For(new Cascade())
                .Horizon(1.2, 2)
                .Under([new Cascade(), new Cascade { Loss = 0.9 }, new Cascade { Loss = 0.1 }])
                .Recourse(Cascade.Vars.Feed)
                .Minimize(Cascade.Vars.Foam.Integral + Cascade.Vars.Product.AtEnd)
                .Resolve(),
            _ => Problem
                .For(new CoupledMixer())
                .Horizon(1.2, 3)
                .FreeFinalTime()
                .Under([new CoupledMixer(), new CoupledMixer { Load = 0.9 }, new CoupledMixer { Load = 0.1 }])
                .Recourse(CoupledMixer.Vars.U)
                .PiecewiseLinear(CoupledMixer.Vars.V)
                .SubjectTo(CoupledMixer.Vars.Stress.Always <= 3)
                .Minimize(CoupledMixer.Vars.Effort.Integral + CoupledMixer.Vars.P.AtEnd)
                .Resolve(),
        };
    }

    internal static Method MethodOf(string name) =>
        name switch
        {
            "rk4" => Method.MultipleShooting(Integrator.RungeKutta4(2)),
            "radau1" => Method.MultipleShooting(Integrator.Radau(1, 3)),
            "radau3" => Method.MultipleShooting(Integrator.Radau(3, 2)),
            "collocation1" => Method.Collocation(1, 1),
            "collocation3" => Method.Collocation(3, 2),
            _ => Method.MultipleShooting(),
        };
}
