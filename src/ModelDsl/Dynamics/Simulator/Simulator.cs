using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>How a simulation treats the trajectories that it fills.</summary>
internal sealed record SimulatorRules
{
    /// <summary>A state at rest that is below this share of its guess is zero: Newton's method resolves no less.</summary>
    public const double WipedOut = 1e-12;

    /// <summary>
    /// Whether the result is only a guess. States are then kept within their bounds and follow the user's guesses,
    /// and a scenario that cannot be integrated stays where it is.
    /// </summary>
    public bool IsGuess { get; init; }

    /// <summary>Whether the states stay at their start, with no integration.</summary>
    public bool Holds { get; init; }

    /// <summary>Whether states that are held take the values that the trajectories already have at each node.</summary>
    public bool Follows { get; init; }

    /// <summary>Whether states take the values that were measured of them.</summary>
    public bool Tracks { get; init; }

    /// <summary>The nodes whose values are kept; the simulation goes on from them.</summary>
    public bool[]? Kept { get; init; }

    public CancellationToken Cancellation { get; init; }
}

/// <summary>The first thing that went wrong in a scenario.</summary>
internal sealed record SimulatorFailure(string Message, bool AtStart);

/// <summary>Fills the states and algebraic variables of trajectories, whose controls and parameters are set, from node to node.</summary>
internal sealed unsafe class Simulator<T> : IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A guess that has grown beyond this is of no use.</summary>
    private const double Runaway = 1e20;

    private readonly Trajectories trajectories;
    private readonly IntegratorSettings integration;
    private readonly SimulatorRules rules;
    private readonly SimulatorFailure?[] failures;
    private readonly Workspace<T> workspace;

    // A scheme crosses a segment by step control, and a map without steps by its function. Both leave their point in the same place.
    private readonly StepControl<T>? control;
    private readonly Function<T>? map;
    private readonly T* end;
    private readonly JumpMap<T>? jumps;

    private readonly DelayLines<T>? delays;
    private readonly NextValues<T>? nextValues;
    private readonly NodeSystem<T> consistent;
    private readonly NodeSystem<T> steady;
    private readonly FormFunction<T> ties;
    private readonly int[] tied;
    private readonly (int Slot, double[] Values)[] guesses;
    private readonly ILookup<int, Misfit>? tracked;
    private readonly Bounds[] bounds;
    private readonly T* scratch;
    private readonly int pointLength;
    private int first;

    private Simulator(
        Trajectories trajectories,
        IntegratorSettings integration,
        SimulatorRules rules,
        SimulatorFailure?[] failures,
        Workspace<T> workspace,
        Shared shared
    )
    {
        this.trajectories = trajectories;
        this.integration = integration;
        this.rules = rules;
        this.failures = failures;
        this.workspace = workspace;
        control = shared.Control?.Invoke(workspace);
        map = shared.Map?.Create(workspace);
        jumps = Enumerable.Range(0, trajectories.Timeline.Segments).Any(trajectories.Timeline.IsInstant)
            ? new(trajectories, workspace)
            : null;
        delays = DelayLines<T>.For(trajectories, integration, rules.IsGuess, workspace.Arena);
        nextValues = NextValues<T>.For(workspace);
        consistent = new(shared.Consistent, workspace);
        steady = new(shared.Steady, workspace);
        guesses = shared.Guesses;
        bounds = shared.Bounds;
        tied = trajectories.Spec.StartsOf(StartKind.Tied);
        tracked = rules.Tracks ? trajectories.MeasuredStates() : null;
        ties = new([.. tied.Select(slot => trajectories.Spec.Starts[slot].Value!)], workspace);
        pointLength = trajectories.Spec.Model.PointLength;
        scratch = workspace.Allocate(pointLength);
        end = control is null ? workspace.Allocate(pointLength) : control.End;
    }

    /// <summary>Simulates every scenario. One that fails is NaN from there on, unless it is a guess; the others go on.</summary>
    public static SimulatorFailure?[] Run(Team<T> team, Trajectories trajectories, IntegratorSettings integration, SimulatorRules rules)
    {
        using var arena = new Arena();
        return Prepare(team, trajectories, integration, rules, arena)();
    }

    /// <summary>A simulation that can be run again after the trajectories' starts and parameters have changed.</summary>
    public static Func<SimulatorFailure?[]> Prepare(
        Team<T> team,
        Trajectories trajectories,
        IntegratorSettings integration,
        SimulatorRules rules,
        Arena arena
    )
    {
        var spec = trajectories.Spec;
        var failures = new SimulatorFailure?[trajectories.Count];
        var consistent = new NodeShape(trajectories.Arguments, []);
        bool takesSteps = integration.Scheme.Stepper is not null;
        var shared = new Shared(
            takesSteps ? integration.Controls<T>(trajectories.Arguments, [], []) : null,
            takesSteps ? null : integration.Scheme.EndOfSegment(trajectories.Arguments, []),
            consistent,
            spec.StartsOf(StartKind.Steady) is { Length: > 0 } resting ? new NodeShape(trajectories.Arguments, resting) : consistent,
            [
                .. spec
                    .Guesses.Where(guess => rules.IsGuess && spec.Layout.Point.Contains(guess.Key))
                    .Select(guess => (guess.Key, trajectories.Marks.Select(time => Guess(spec, guess.Key, time)).ToArray())),
            ],
            spec.BoundsOfFirst(rules.IsGuess ? spec.Layout.States.End : 0)
        );
        var simulators = new Simulator<T>?[team.Workers];
        Simulator<T> NewSimulator() =>
            new(trajectories, integration, rules, failures, integration.Workspace<T>(trajectories, arena), shared);
        return () =>
        {
            Array.Clear(failures);
            team.Run((in group) => (simulators[group.Worker] ??= NewSimulator()).Simulate(group.Index));
            return failures;
        };
    }

    /// <summary>The user's guess of a variable at a time. It is NaN in a phase that has none.</summary>
    public static double Guess(ProblemSpec spec, int slot, double time)
    {
        double value = spec.Guesses[slot](time);
        if (!double.IsFinite(value) && spec.Phases.Length == 0)
            throw new ProblemException(FormattableString.Invariant($"The guess of {spec.Model.Name(slot)} is {value} at time {time}."));
        return value;
    }

    public bool Stepped(double from, double to, T* halfway, T* end) => !rules.Cancellation.IsCancellationRequested;

    public void Lost(int lane, StepFailure reason, T* point, int row)
    {
        double[] values = Faults.LaneValues(workspace, point, lane);
        Fail(lane, values[Arguments.Time], atStart: false, () => Faults.Step(trajectories, reason, values, row, []));
    }

    [MethodImpl(Jit.Hot)]
    private void Simulate(int group)
    {
        workspace.Enter(group);
        first = group * T.Count;
        T* values = workspace.Values;
        trajectories.LoadScenarios(values, first);
        control?.Restart();
        map?.SetParameters();
        consistent.SetParameters();
        delays?.Enter(group);
        trajectories.LoadNode(values, first, 0);
        if (rules.Kept is null)
            Start();
        T held = rules.Holds ? ~default(T) : default;
        for (int node = 1; node < trajectories.Times.Length; node++)
        {
            delays?.Record(node - 1, values);
            if (rules.Kept?[node] == true)
            {
                trajectories.LoadNode(values, first, node);
                continue;
            }

            if (!T.All(held))
                Cross(node - 1);
            T size = Vectors.Norm(end, pointLength);
            if (rules.IsGuess && !T.All(held | T.LessThan(size, T.Broadcast(Runaway))) && rules.Kept is null)
            {
                // What came just before a blow-up is a poor guess too, so these lanes begin again and stay at their start.
                held |= ~T.LessThan(size, T.Broadcast(Runaway));
                trajectories.LoadNode(values, first, node = 0);
                continue;
            }

            T stays = rules.IsGuess ? held | ~Vectors.IsFinite(size) : default;
            for (int slot = Arguments.FirstState; slot < pointLength; slot++)
                values[slot] = T.Choose(stays, values[slot], end[slot]);
            for (int slot = Arguments.FirstState; slot < bounds.Length; slot++)
                values[slot] = T.Min(T.Max(values[slot], T.Broadcast(bounds[slot].Lower)), T.Broadcast(bounds[slot].Upper));
            if (rules.Follows)
                trajectories.LoadNode(values, first, node);
            else
                trajectories.LoadSegment(values, first, node);
            InitializeConsistently(consistent, node);
        }
    }

    private void Cross(int segment)
    {
        if (rules.Cancellation.IsCancellationRequested)
            new Span<T>(end, pointLength).Fill(T.Broadcast(double.NaN));
        else if (trajectories.Timeline.IsInstant(segment))
            Jump(segment);
        else if (control is null)
            ApplyMap();
        else if (integration.Meshes is { } meshes)
            control.Follow(meshes[segment]);
        else
            control.Cross(control.Coarsest(trajectories.Share(segment)), this);
        if (nextValues is not null && trajectories.Timeline.EndsInterval(segment))
            StepOn(segment + 1);
    }

    private void StepOn(int node)
    {
        T lost = nextValues!.Apply(1, end);
        if (T.All(~lost))
            return;
        for (int slot = Arguments.FirstState; slot < pointLength; slot++)
            end[slot] |= lost;
        ReportNextValues(lost, node);
    }

    private void ReportNextValues(T lost, int node)
    {
        foreach (int lane in Enumerable.Range(0, T.Count).Where(lane => Lane.Get(lost, lane) != 0))
            Fail(lane, trajectories.Times[node], atStart: false, () => nextValues!.Blame(trajectories.Spec.Model, lane));
    }

    private void Jump(int segment)
    {
        jumps!.Cross(segment, first, end);
        T lost = Vectors.IsFinite(Vectors.Norm(workspace.Values, pointLength)) & ~Vectors.IsFinite(Vectors.Norm(end, pointLength));
        for (int lane = 0; lane < T.Count && first + lane < trajectories.Count; lane++)
            if (Lane.Get(lost, lane) != 0)
                Fail(lane, trajectories.TimeOf(first + lane, segment), atStart: false, () => jumps.Explain(segment, lane));
    }

    private void ApplyMap()
    {
        Vectors.Copy(end, workspace.Values, pointLength);
        map!.Evaluate(Mesh.Whole, end + Arguments.FirstState);
    }

    private void Start()
    {
        ties.SetParameters();
        ties.SetControls();
        ties.Evaluate(0, workspace.Values, scratch);
        for (int i = 0; i < tied.Length; i++)
            workspace.Values[tied[i]] = scratch[i];
        steady.SetParameters();
        InitializeConsistently(steady, 0);
    }

    /// <summary>Makes the point at a node consistent, and stores it.</summary>
    [MethodImpl(Jit.Hot)]
    private void InitializeConsistently(NodeSystem<T> system, int node)
    {
        T* values = workspace.Values;
        foreach (var (slot, profile) in guesses)
            if (node > 0 || trajectories.Spec.Layout.Algebraics.Contains(slot) || trajectories.Spec.Starts.ContainsKey(slot))
                values[slot] = double.IsNaN(profile[node]) ? values[slot] : T.Broadcast(profile[node]);
        if (tracked is not null)
            Track(tracked[node]);
        bool rests = system.Size > consistent.Size;
        if (rules.IsGuess && rests)
            Vectors.Copy(scratch, values, pointLength);
        T failed = ~system.InitializeConsistently() & Vectors.IsFinite(Vectors.Norm(values, pointLength));
        if (rules.IsGuess && rests)
            Revive(scratch);
        if (!T.All(~failed) && rules.IsGuess && rests)
            failed &= ~(system = consistent).InitializeConsistently();
        if (!T.All(~failed))
            Report(system, failed, node);
        if (rules is { IsGuess: false, Follows: false } && !T.All(Vectors.IsFinite(Vectors.Norm(values, pointLength))))
            ReportNotFinite(node);
        for (int slot = Arguments.FirstState; slot < pointLength && !rules.IsGuess; slot++)
            values[slot] |= failed;
        trajectories.StorePoint(values, first, node);
    }

    /// <summary>
    /// A state that multiplies its own rate, as a population does, is always at rest at zero. A solver cannot leave that rest, and the
    /// remnant of the zero is no scale. So a positive state that the steady start has wiped out keeps the user's guess.
    /// </summary>
    private void Revive(T* guessed)
    {
        T* values = workspace.Values;
        for (int slot = Arguments.FirstState; slot < bounds.Length; slot++)
            values[slot] = T.Choose(
                T.LessThan(T.Abs(values[slot]), T.Broadcast(SimulatorRules.WipedOut) * guessed[slot]),
                guessed[slot],
                values[slot]
            );
    }

    private void Track(IEnumerable<Misfit> misfits)
    {
        foreach (var misfit in misfits)
        {
            var inside = bounds[misfit.Quantity];
            for (int lane = 0; lane < T.Count; lane++)
            {
                double value = misfit.Value(Math.Min(first + lane, trajectories.Count - 1));
                if (value > inside.Lower && value < inside.Upper)
                    Lane.At(ref workspace.Values[misfit.Quantity], lane) = value;
            }
        }
    }

    private void Report(NodeSystem<T> system, T failed, int node)
    {
        foreach (int lane in Enumerable.Range(0, T.Count).Where(lane => Lane.Get(failed, lane) != 0))
            Fail(lane, trajectories.TimeOf(Math.Min(first + lane, trajectories.Count - 1), node), node == 0, () =>
                Faults.Node(trajectories, system, workspace, lane)
            );
    }

    /// <summary>A scenario that is not finite at a node has failed, even if nothing on the way there has said why.</summary>
    private void ReportNotFinite(int node)
    {
        for (int lane = 0; lane < T.Count && first + lane < failures.Length && !rules.Cancellation.IsCancellationRequested; lane++)
        {
            if (failures[first + lane] is not null)
                continue;
            if (Faults.NotFinite(trajectories.Spec, Faults.LaneValues(workspace, workspace.Values, lane)) is { } fault)
                Fail(lane, trajectories.TimeOf(first + lane, node), node == 0, () => fault);
        }
    }

    private void Fail(int lane, double time, bool atStart, Func<string> explain)
    {
        int scenario = first + lane;
        if (scenario < failures.Length)
            failures[scenario] ??= new($"{Faults.Place(trajectories.Spec, time, scenario)}, {explain()}", atStart);
    }

    private sealed record Shared(
        Func<Workspace<T>, StepControl<T>>? Control,
        FunctionShape? Map,
        NodeShape Consistent,
        NodeShape Steady,
        (int Slot, double[] Values)[] Guesses,
        Bounds[] Bounds
    );
}
