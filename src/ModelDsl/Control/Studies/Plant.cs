using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>
/// A simulated plant: it applies a move for one interval and returns what its sensors read. One thread uses it at a time.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Plant<TModel> : IDisposable
    where TModel : IModel
{
    private readonly ModelDescriptor model;
    private readonly StepClock clock;
    private readonly PlantIntegrator plantIntegrator;
    private readonly SplitMix random;
    private readonly (int Quantity, Sensor Sensor)[] sensors;
    private readonly KeyValuePair<int, double>[] noises;
    private readonly KeyValuePair<int, Profile>[] profiles;
    private readonly KeyValuePair<int, int>[] projections;

    /// <summary>Where some profile jumps or bends, ascending.</summary>
    private readonly double[] breaks;
    private readonly FormFunction<Lanes1> expressions;
    private long step;
    private int passed;
    private bool isDisposed;

    internal Plant(ProblemSpec spec, ulong seed, SimulateOptions options)
    {
        ControlCheck.ForAnyPart(spec, "A plant");
        if (spec.Scenarios.Count > 1)
            throw new ProblemException(
                $"A plant is one scenario, but the problem has {spec.Scenarios.Count}. Use RunClosedLoop for all of them."
            );
        model = spec.Model;
        clock = new(spec.NodeTimes);
        random = new(seed);
        noises = [.. spec.Noise];
        profiles = [.. spec.Profiles];
        projections = [.. model.Projections];
        sensors = spec.Sensors.IsEmpty
            ? [.. model.Layout.States.Select(slot => (slot, default(Sensor)))]
            : [.. spec.Sensors.Select(sensor => (sensor.Key, sensor.Value))];
        breaks = [.. profiles.SelectMany(profile => profile.Value.Times).Order()];
        plantIntegrator = new(spec, options.RelativeTolerance, options.AbsoluteTolerance);
        expressions = new(
            [.. model.Layout.Expressions.Select(quantity => LinearForm.Of(new(model, quantity, Moment.Always)))],
            plantIntegrator.Workspace
        );
        Sense(plantIntegrator.Failure);
    }

    /// <summary>
    /// What the sensors read at the last step or at the start, and the controls before it. Without sensors, that is every state,
    /// exactly.
    /// </summary>
    public StepResult<TModel> Measured { get; } = new();

    /// <summary>The true value of everything that changes with time.</summary>
    public Signals<TModel> State { get; } = new();

    /// <summary>The present time, at first 0. Setting it keeps the states, and the sensors read again.</summary>
    public double Time
    {
        get => clock.TimeOf(step);
        set
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            OptionRules.Require(double.IsFinite(value), "A plant's time", "finite", value);
            clock.Set(step, value);
            passed = 0;
            plantIntegrator.Values[Arguments.Time] = value;
            plantIntegrator.InitializeConsistently();
            Sense(null);
        }
    }

    /// <summary>What is measured.</summary>
    internal IEnumerable<int> Sensors => sensors.Select(sensor => sensor.Quantity);

    /// <summary>The values by slot, parameters too.</summary>
    internal ReadOnlySpan<double> Values => plantIntegrator.Values;

    /// <summary>All that a plant without noise needs to go on from here.</summary>
    internal double[] Memory
    {
        get => [.. plantIntegrator.Values[..model.InputCount], .. plantIntegrator.Recorder?.Past.Save() ?? []];
        set
        {
            plantIntegrator.Recorder?.Past.Recall(value[model.InputCount..]);
            value.AsSpan(0, model.InputCount).CopyTo(plantIntegrator.Values);
            Time = value[Arguments.Time];
        }
    }

    /// <summary>
    /// Integrates across the horizon's next interval, or beyond its end across one like the last, and returns <see cref="Measured"/>.
    /// </summary>
    /// <param name="move">The controls. One that is missing stays as it is, and one that is given follows its profile.</param>
    public StepResult<TModel> Step(Signals<TModel> move) => Advance(move, clock.TimeOf(step + 1), next: step + 1);

    /// <summary>The same up to any later time, from which the horizon's intervals then count.</summary>
    /// <exception cref="ProblemException">The model has states of discrete time, and the time ends no interval.</exception>
    internal StepResult<TModel> StepTo(Signals<TModel> move, double end)
    {
        if (model.NextValues is not [var (state, _), ..])
            return Advance(move, end, next: step);

        long last = step + 1;
        while (clock.TimeOf(last) + clock.Interval(last) / 2 < end)
            last++;
        if (!StepClock.AreSame(end, clock.TimeOf(last), clock.Interval(last)))
            throw new ProblemException(
                Invariant($"{model.Name(state)} steps once in each interval of {clock.Interval(step)}, so a step must take whole ones.")
            );
        while (step < last)
            Step(move);
        return Measured;
    }

    private StepResult<TModel> Advance(Signals<TModel> move, double end, long next)
    {
        ArgumentNullException.ThrowIfNull(move);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        var values = plantIntegrator.Values;
        foreach (int slot in model.Layout.Controls)
            if (double.IsFinite(move.Read(slot)))
                values[slot] = move.Read(slot);
        double from = clock.TimeOf(step);
        if (next == step)
            clock.Set(step, end);
        step = next;
        string? failure = Measured.Status == StepStatus.Failed ? Measured.Message : null;
        while (from < end)
        {
            while (passed < breaks.Length && (breaks[passed] < from || Timeline.Coincide(breaks[passed], from)))
                passed++;
            double to = passed < breaks.Length && breaks[passed] < end && !Timeline.Coincide(breaks[passed], end) ? breaks[passed] : end;
            to = plantIntegrator.NextJump(from, to);
            Cross(from, to);
            from = to;
            failure = failure ?? plantIntegrator.Failure;
        }

        plantIntegrator.EndInterval();
        failure ??= plantIntegrator.Failure;
        foreach (var (slot, deviation) in noises)
            values[slot] += deviation * random.NextNormal();
        plantIntegrator.InitializeConsistently();
        return Sense(failure);
    }

    /// <summary>Changes a parameter or a state from now on, as an upset does. The sensors read again.</summary>
    public void Set(Quantity<TModel> quantity, double value)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (quantity.Info.Kind is not (QuantityKind.Parameter or QuantityKind.State))
            throw new ProblemException($"{quantity.Name} is {quantity.Info.Describe()}. Only a parameter or a state can be set.");
        DelayCheck.ForValue(model, quantity.Index, value, plantIntegrator.Recorder?.Past);
        plantIntegrator.Values[quantity.Index] = double.IsFinite(value)
            ? value
            : throw new ProblemException(Invariant($"{quantity.Name} cannot be set to {value}, which is not a finite number."));
        plantIntegrator.InitializeConsistently();
        Sense(null);
    }

    /// <summary>Frees the plant's memory.</summary>
    public void Dispose()
    {
        isDisposed = true;
        plantIntegrator.Dispose();
    }

    private void Cross(double from, double to)
    {
        var values = plantIntegrator.Values;
        foreach (var (slot, profile) in profiles)
        {
            var (start, end) = profile.Across(0, from, to);
            (values[slot], values[plantIntegrator.Workspace.Arguments.ChangeOf(slot)]) = (start, end - start);
        }

        plantIntegrator.Advance(from, to);
        foreach (var (slot, profile) in profiles)
            values[slot] = profile.Across(0, from, to).End;
    }

    private unsafe StepResult<TModel> Sense(string? failure)
    {
        double[] state = State.Values(model),
            measured = Measured.Values(model);
        state[Arguments.Time] = plantIntegrator.Values[Arguments.Time];
        model.Layout.Varying.Copy(plantIntegrator.Values, state);
        expressions.SetParameters();
        expressions.SetControls();
        fixed (double* first = state)
            expressions.Evaluate(0, plantIntegrator.Workspace.Values, (Lanes1*)first + model.InputCount);
        foreach (var (slot, projected) in projections)
            state[slot] = state[projected];
        model.Layout.Controls.Copy(state, measured);
        foreach (var (quantity, (deviation, limit)) in sensors)
            measured[quantity] = state[quantity] + (deviation == 0 ? 0 : deviation * random.NextNormal(limit / deviation));
        return Measured.With(clock.TimeOf(step), failure is null ? StepStatus.Ok : StepStatus.Failed, failure);
    }
}
