using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Solving;

namespace ModelDsl.Tests.Transcription;

/// <summary>The state at the end of a segment may come from a map that is no Runge-Kutta scheme.</summary>
public class SegmentMapTests
{
    private const double Retention = 0.5;
    private const int Intervals = 4;

    private static readonly SolveSettings Settings = new SolveOptions().Checked() with { Discretization = new(new Recurrence(), 1) };

    [Fact]
    public void ADiscreteTimeMapIsSolvedToItsClosedForm()
    {
        const double Target = 2;
        var problem = Problem
            .For(new SampledStock())
            .Horizon(1, Intervals)
            .Minimize(SampledStock.Vars.Effort.Integral)
            .SubjectTo(SampledStock.Vars.Level.AtEnd.EqualTo(Target));

        var result = SolveEntry.Solve(problem.Resolve(), Settings, null);

        // The least sum of squares that closes a gap is the gap squared over the controllability Gramian.
        double gap = Target - Math.Pow(Retention, Intervals);
        double gramian = Enumerable.Range(0, Intervals).Sum(k => Math.Pow(Retention, 2 * k));
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(gap * gap / gramian, result.Objective, 1e-7);
    }

    [Fact]
    public void TheGuessIsSimulatedByTheMap()
    {
        var spec = Problem.For(new SampledStock()).Horizon(1, Intervals).Minimize(SampledStock.Vars.Level.AtEnd).Resolve();
        using var team = new Team<Lanes1>(1, 1);

        var guess = new InitialGuess<Lanes1>(spec, Settings, team).Make(null, StateGuess.Simulated).Guess.Trajectories;

        Assert.Equal(Math.Pow(Retention, Intervals), guess[0][guess.Place(Intervals, spec.Layout.States[0])]);
    }

    /// <summary>x(k + 1) = Retention x(k) + u(k), with u(k) squared in place of each integral. It ignores the model's derivative.</summary>
    private sealed class Recurrence : ISegmentMap
    {
        public Scheme? Stepper => null;

        public RadauScheme? Collocation => null;

        public bool SolvesResiduals => false;

        public bool HasStabilityLimit => false;

        public FunctionShape EndOfSegment(Arguments arguments, int[] integrands) => new RecurrenceShape(arguments, integrands.Length > 0);
    }

    private sealed class RecurrenceShape : FunctionShape
    {
        public RecurrenceShape(Arguments arguments, bool sums)
        {
            int state = arguments.Layout.States[0];
            int control = arguments.Layout.Controls[0];
            Entry[] slopes = [new(0, state, 0), new(0, control, 1), new(1, control, 2)];
            Rows = sums ? 2 : 1;
            Reads = [state, control];
            Jacobian = sums ? slopes : slopes[..2];
            Hessian = sums ? [new(control, control, 0)] : [];
            JacobianLength = Jacobian.Length;
            HessianLength = Hessian.Length;
        }

        public override Function<T> Create<T>(Workspace<T> workspace) => new RecurrenceFunction<T>(workspace, sums: Rows > 1);
    }

    private sealed unsafe class RecurrenceFunction<T>(Workspace<T> workspace, bool sums) : Function<T>
        where T : unmanaged, ILanes<T>
    {
        private T State => workspace.Values[workspace.Arguments.Layout.States[0]];

        private T Control => workspace.Values[workspace.Arguments.Layout.Controls[0]];

        public override void SetParameters() { }

        public override void Evaluate(Mesh mesh, T* values)
        {
            values[0] = T.Broadcast(Retention) * State + Control;
            if (sums)
                values[1] = Control * Control;
        }

        public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
        {
            Evaluate(mesh, values);
            jacobian[0] = T.Broadcast(Retention);
            jacobian[1] = T.Broadcast(1);
            if (!sums)
                return;
            jacobian[2] = Control + Control;
            if (weights != null)
                hessian[0] = weights[1] + weights[1];
        }
    }
}

[Model]
public partial class SampledStock
{
    [State] public double Level = 1;
    [Control] public double Supply;

    [Derivative(nameof(Level))] public double Growth => Level + Supply;
    [Output] public double Effort => Supply * Supply;
}
