using static ModelDsl.Tests.Control.KlattEngell.Vars;

namespace ModelDsl.Tests.Control;

/// <summary>The multi-stage controller of do-mpc's reactor example, against the five moves in that project's record.</summary>
public class RobustReactorTests
{
    private static readonly (double Flow, double Heat)[] Recorded =
    [
        (10.207751681, -108.913804963),
        (9.235417169, -219.388167675),
        (8.031605202, -334.012539941),
        (8.153346046, -456.666577926),
        (8.758848479, -575.442121427),
    ];

    /// <summary>The record's slacks are not weighted by the 1/9 of their scenario, and its last node has no limit.</summary>
    private static Problem<KlattEngell> Tree =>
        Problem
            .For(new KlattEngell())
            .Horizon(0.1, 20)
            .Under(Scenarios.Grid((Alpha, [1, 1.05, 0.95]), (Beta, [1, 1.1, 0.9])))
            .RobustHorizon(1)
            .Minimize(Enumerable.Range(0, 21).Select(k => Error.At(0.005 * k)).Aggregate((sum, error) => sum + error))
            .PenalizeMoves(Flow, 0.1 / (100 * 100))
            .PenalizeMoves(Heat, 1e-3 / (2000 * 2000))
            .SubjectTo(Enumerable.Range(1, 19).Select(k => (Reactor.At(0.005 * k) <= 140).Soft(900)));

    [Fact]
    public void TheRecordedFlowsAreRepeated()
    {
        using var controller = Tree.Controller();
        using var plant = Problem.For(new KlattEngell()).Horizon(0.005).Plant();
        foreach (var (flow, _) in Recorded)
        {
            var move = controller.Step(plant.Measured);
            Assert.Equal(StepStatus.Ok, move.Status);
            Close.Relative(flow, move[Flow], 0.01);
            plant.Step(move);
        }
    }

    /// <summary>The cost hardly depends on the heat flow, so that the barrier which the record's solver ended with shows in it.</summary>
    [Fact]
    public void EachRecordedMoveCostsMoreThanOursButOnlyByWhatItsBarrierAllows()
    {
        var options = new ControllerOptions
        {
            Solve = new() { Method = Method.Collocation(2, 1), Tolerance = 1e-10 },
        };
        using var free = Tree.Controller(options);
        using var plant = Problem.For(new KlattEngell()).Horizon(0.005).Plant();
        foreach (var (flow, heat) in Recorded)
        {
            using var pinned = Tree.SubjectTo(Flow.AtStart.EqualTo(flow), Heat.AtStart.EqualTo(heat)).Controller(options);
            free.Step(plant.Measured);
            var recorded = pinned.Step(plant.Measured);
            Assert.InRange(pinned.Plan().EnsureOptimal().Objective - free.Plan().EnsureOptimal().Objective, 0, 2e-7);
            plant.Step(recorded);
        }
    }
}

[Model]
public partial class KlattEngell
{
    private const double Capacity = 0.9342 * 3.01, Transfer = 4032 * 0.215;

    [State(Min = 0.1, Max = 2)] public double A = 0.8;
    [State(Min = 0.1, Max = 2)] public double B = 0.5;
    [State(Min = 50)] public double Reactor = 134.14;
    [State(Min = 50, Max = 140)] public double Jacket = 130;
    [Control(Min = 5, Max = 100)] public double Flow;
    [Control(Min = -8500, Max = 0)] public double Heat;
    [Parameter] public double Alpha = 1;
    [Parameter] public double Beta = 1;

    [Derivative(nameof(A))] public double DA => Flow * (5.1 - A) - Beta * K2 * A - K3 * A * A;
    [Derivative(nameof(B))] public double DB => -Flow * B + Beta * K2 * A - K2 * B;

    [Derivative(nameof(Reactor))]
    public double DReactor =>
        (-4.2 * Beta * K2 * A + 11 * K2 * B + 41.85 * K3 * A * A) / Capacity
        + Flow * (130 - Reactor)
        + Transfer * (Jacket - Reactor) / (10.01 * Capacity);

    [Derivative(nameof(Jacket))] public double DJacket => (Heat + Transfer * (Reactor - Jacket)) / 10;
    [Output] public double Error => (B - 0.6) * (B - 0.6);

    private double K2 => 1.287e12 * Math.Exp(-9758.3 / (Reactor + 273.15));

    private double K3 => 9.043e9 * Math.Exp(-8560 * Alpha / (Reactor + 273.15));
}
