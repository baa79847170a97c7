using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>One scenario of a model, integrated from wherever its values are set. Only a failure allocates.</summary>
internal sealed unsafe class PlantIntegrator : IStepObserver<Lanes1>, IDisposable
{
    private readonly Arena arena = new();
    private readonly Trajectories start;
    private readonly Workspace<Lanes1> workspace;
    private readonly StepControl<Lanes1> control;
    private readonly NodeSystem<Lanes1> consistent;
    private readonly Mesh coarsest;
    private readonly PointJumps? jumps;
    private readonly NextValues<Lanes1>? nextValues;

    /// <summary>Begins at the problem's start, which may be steady or tied.</summary>
    public PlantIntegrator(ProblemSpec spec, double tolerance, double? absoluteTolerance = null)
    {
        var instant = spec with { NodeTimes = [0], Jumps = [] };
        start = new(instant, Timeline.Of(instant), [0]);
        var integration = IntegratorSettings.ForSimulation(start, tolerance, absoluteTolerance);
        using var team = new Team<Lanes1>(1, 1);
        Failure = Simulator<Lanes1>.Run(team, start, integration, new())[0]?.Message;
        workspace = integration.Workspace<Lanes1>(start, arena);
        control = integration.Controls<Lanes1>(start.Arguments, [], [])(workspace);
        consistent = new(new(start.Arguments, []), workspace);
        jumps = PointJumps.Of(spec, workspace);
        nextValues = NextValues<Lanes1>.For(workspace);
        Recorder = spec.Model.Delays.Length == 0 ? null : new(spec, integration, integration.Workspace<Lanes1>(start, arena));
        coarsest = control.Coarsest(spec.NodeTimes[1] / spec.NodeTimes[^1]);
        start.LoadScenarios(workspace.Values, 0);
        start.LoadNode(workspace.Values, 0, 0);
    }

    public Workspace<Lanes1> Workspace => workspace;

    /// <summary>Keeps the history of the delayed variables, if the model has any.</summary>
    public PastRecorder? Recorder { get; }

    /// <summary>The arguments; the leading ones are the input slots.</summary>
    public Span<double> Values => new(workspace.Values, workspace.Arguments.Count);

    /// <summary>Why the start or the last step failed.</summary>
    public string? Failure { get; private set; }

    /// <summary>How many steps the last <see cref="Advance"/> took.</summary>
    public int Steps { get; private set; }

    /// <summary>Integrates with the controls and their changes as they are set. The states are NaN if that fails.</summary>
    /// <remarks>It makes the jumps at the start and on the way, but not those at the end. Controls must not ramp across a jump.</remarks>
    public void Advance(double from, double to)
    {
        Failure = null;
        Steps = 0;
        do
        {
            double next = jumps?.Next(from, to) ?? to;
            Values[Arguments.Time] = from;
            Values[workspace.Arguments.Length] = next - from;
            jumps?.Make(from, next);
            if (Recorder is null)
                Cross();
            else
                CrossPieces(integrates: true);
            Values[Arguments.Time] = from = next;
            if (Failure is null && Faults.NotFinite(start.Spec, Values) is { } fault)
                Fail(next, fault);
        } while (from < to);
    }

    /// <summary>Adds an interval to the history. It integrates only if some source needs that.</summary>
    public void Record(double from, double length)
    {
        if (Recorder!.NeedsStates)
        {
            Advance(from, from + length);
            EndInterval();
            return;
        }

        Values[workspace.Arguments.Length] = length;
        CrossPieces(integrates: false);
    }

    /// <summary>Gives the states of discrete time their next values, with the controls as they are set.</summary>
    public void EndInterval()
    {
        if (nextValues is null)
            return;
        if (Lane.Get(nextValues.Apply(0, workspace.Values), 0) != 0)
            Fail(Values[Arguments.Time], nextValues.Blame(start.Spec.Model, 0));
        consistent.SetParameters();
        if (Lane.Get(consistent.InitializeConsistently(), 0) == 0 && Failure is null)
            Fail(Values[Arguments.Time], Faults.Node(start, consistent, workspace, 0));
    }

    /// <summary>The time of the first jump inside a span, or else its end.</summary>
    public double NextJump(double from, double to) => jumps?.Next(from, to) ?? to;

    /// <summary>Makes the algebraic variables consistent with the rest.</summary>
    public void InitializeConsistently()
    {
        consistent.SetParameters();
        consistent.InitializeConsistently();
    }

    public bool Stepped(double from, double to, Lanes1* halfway, Lanes1* end)
    {
        Steps++;
        return true;
    }

    public void Lost(int lane, StepFailure reason, Lanes1* point, int row)
    {
        double[] values = Faults.LaneValues(workspace, point, lane);
        Fail(values[Arguments.Time], Faults.Step(start, reason, values, row, []));
    }

    public void Dispose() => arena.Dispose();

    private void Fail(double time, string fault) => Failure ??= FormattableString.Invariant($"At time {time:G6}, {fault}");

    private void Cross()
    {
        InitializeConsistently();
        control.Restart();
        control.Cross(coarsest, this);
        new Span<double>(control.End, start.Spec.Model.PointLength).CopyTo(Values);
    }

    private void CrossPieces(bool integrates)
    {
        Recorder!.Begin(Values);
        while (Recorder.Next(Values))
            if (integrates)
                Cross();
        Recorder.End(Values);
    }
}
