using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Tests.Transcription;
using static ModelDsl.Tests.Switching.Eventful.Vars;

namespace ModelDsl.Tests.Switching;

/// <summary>
/// A program whose shots hold every kind of event, against central differences of its own values and against scalar code.
/// </summary>
public class EventDerivativeTests
{
    private const double Step = 1e-5;

    private static Problem<Eventful> Stated =>
        Problem.For(new Eventful()).Horizon(1.4, 2).Under([.. new[] { 1, 1.3, 0.4 }.Select(load => new Eventful { Load = load })]);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void JacobianAndHessianMatchDifferences(int scenario)
    {
        using var point = NewPoint<Lanes4>();
        var (layout, jacobian, hessian) = (point.Layout, point.DenseJacobian(scenario), point.DenseHessian(scenario));
        for (int variable = 0; variable < layout.Variables; variable++)
        {
            var (above, below) = (point.Shifted(scenario, variable, Step), point.Shifted(scenario, variable, -Step));
            for (int row = 0; row <= layout.Rows; row++)
                Assert.Equal((above.Values[row] - below.Values[row]) / (2 * Step), jacobian[row, variable], 1e-7);
            for (int other = 0; other < layout.Variables; other++)
                Assert.Equal((above.Gradient[other] - below.Gradient[other]) / (2 * Step), hessian[other, variable], 1e-6);
        }
    }

    [Fact]
    public void EveryLaneWidthAgreesWithScalarCode()
    {
        double[] scalar = Numbers<Lanes1>();
        foreach (double[] wide in (double[][])[Numbers<Lanes4>(), Numbers<Lanes8>()])
            Assert.Equal(scalar, wide, (left, right) => Math.Abs(left - right) <= 1e-9 * (1 + Math.Abs(left)));
    }

    [Fact]
    public void TheShotsHoldEveryCauseOfAnEvent()
    {
        var spec = Stated.Resolve();
        var shape = HeldShape.Of(spec.ArgumentsBy([]), [])!;
        using var arena = new Arena();
        var workspace = new Workspace<Lanes1>(shape.Outer, spec.Instance, [1, 1, 1, 1, 1], arena);
        var schedules = new Schedules<Lanes1>(shape, IntegratorSettings.Implicit.Shot(shape.Arguments, []), workspace);
        unsafe
        {
            spec.Scenarios.Read(0, new(workspace.Values, spec.Model.InputCount));
            workspace.Values[shape.Outer.Length] = Lanes1.Broadcast(1.4);
        }

        schedules.Plan(Mesh.Even(4), 1);
        var events = schedules[0].Pieces.ConvertAll(piece => piece.Event);
        Assert.Contains(events, change => change.Fires);
        Assert.Contains(events, change => change.Cause == Cause.Share);
        Assert.Contains(events, change => change is { Cause: Cause.Guard, Fires: false });
    }

    [Fact]
    public void ASimulatedSensitivityMatchesDifferencesOfSimulations()
    {
        var term = X.AtEnd + Slip.AtEnd + Wear.Integral;
        Simulation<Eventful> Run(double opening) =>
            Problem.For(new Eventful { Opening = opening }).Horizon(1.4, 2).Simulate(new() { RelativeTolerance = 1e-11 }).EnsureCompleted();
        Close.Relative((Run(0.33 + Step).Value(term) - Run(0.33 - Step).Value(term)) / (2 * Step), Run(0.33).Sensitivity(term, Opening));
    }

    private static ProgramPoint<T> NewPoint<T>()
        where T : unmanaged, ILanes<T> =>
        new(Stated.FreeFinalTime().PiecewiseLinear(U).Recourse(U).Minimize(Wear.Integral).Resolve(), "radau3");

    private static double[] Numbers<T>()
        where T : unmanaged, ILanes<T>
    {
        using var point = NewPoint<T>();
        return point.Numbers();
    }
}
