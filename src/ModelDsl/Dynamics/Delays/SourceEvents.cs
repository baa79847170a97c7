using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// Finds where the sources of delayed variables switch. No samples could be trusted to show a short pulse, so the history is cut there.
/// </summary>
internal sealed unsafe class SourceEvents
{
    /// <summary>The steps along which the events of states are sought. A segment of a history is short enough for one polynomial.</summary>
    private static readonly Mesh Steps = Mesh.Even(16);

    private readonly Schedules<Lanes1> schedules;

    private SourceEvents(HeldShape shape, Workspace<Lanes1> workspace) =>
        schedules = new(shape, IntegratorSettings.Implicit.Shot(shape.Arguments, []), workspace);

    /// <summary>The number of pieces into which the events cut the last segment.</summary>
    public int Count => schedules[0].Endless is null ? schedules[0].Pieces.Count : 0;

    /// <summary>The fraction at which one of those ends.</summary>
    public double this[int piece] => schedules[0].Pieces[piece].End;

    /// <summary>Null if no source depends on a switch.</summary>
    public static SourceEvents? For(Workspace<Lanes1> workspace) =>
        ShapeOf(workspace.Arguments) is { } shape ? new(shape, workspace) : null;

    /// <summary>Whether any source depends on a switch.</summary>
    public static bool Exist(ModelDescriptor model) => SwitchesOf(model).Length > 0;

    /// <summary>The sources' knots. The value at a node may belong to the far side of a switch, so with switches they are inner.</summary>
    public static Knots KnotsOf(ModelDescriptor model) => Exist(model) ? Knots.Inner(Arguments.MaxDegree) : Knots.Lobatto;

    /// <summary>The times of the events in one scenario, those on nodes excepted.</summary>
    public static List<double> Of(Trajectories trajectories, int scenario, double[] errorScales)
    {
        using var arena = new Arena();
        var workspace = new Workspace<Lanes1>(trajectories.Arguments, trajectories.Spec.Instance, errorScales, arena);
        var events = For(workspace)!;
        double[] times = trajectories.TimesOf(scenario);
        List<double> found = [];
        trajectories.LoadScenarios(workspace.Values, scenario);
        for (int segment = 0; segment < trajectories.Timeline.Segments; segment++)
        {
            if (trajectories.Timeline.IsInstant(segment))
                continue;
            trajectories.LoadNode(workspace.Values, scenario, segment);
            events.Find();
            for (int piece = 0; piece < events.Count - 1; piece++)
                found.Add(double.Lerp(times[segment], times[segment + 1], events[piece]));
        }

        return found;
    }

    /// <summary>The times of a problem's events in all scenarios, if they are known before it is solved.</summary>
    /// <exception cref="ProblemException">They are not, and a source may jump at one.</exception>
    public static double[] Before(ProblemSpec spec, Timeline timeline)
    {
        if (spec.IsStatic || !Exist(spec.Model) || Move(spec.Model, spec.IsDecided, "a decision"))
            return [];
        var all = new Trajectories(spec.Part?.Whole ?? spec, timeline, spec.NodeTimes);
        double[] errorScales = new double[spec.Model.PointLength];
        return [.. Enumerable.Range(0, all.Count).SelectMany(scenario => Of(all, scenario, errorScales)).Distinct()];
    }

    /// <summary>Whether an event may move with some inputs. A history has no derivative by the time of a jump that does.</summary>
    /// <exception cref="ProblemException">One may, and a source may jump at it.</exception>
    public static bool Move(ModelDescriptor model, Func<int, bool> varies, string cause)
    {
        if (model.Held is not { } held)
            return false;
        var moving = model.Layout.Inputs.Where(slot => varies(slot) || model.Layout.Delayed.Contains(slot)).Select(held.QuantityOf);
        bool hasMovingInputs = held.GuardReads.Intersect(moving).Any();
        int[] switches = SwitchesOf(model);
        if (!switches.Any(index => hasMovingInputs || held.Switches[index].OnState))
            return false;

        foreach (var (slot, source, _) in model.Delays.Where(delay => !model.IsStepwise(delay.Source)))
        {
            bool readsAlgebraics = model.Reads(source).Any(model.Layout.Algebraics.Contains);
            bool MayJumpAt(SwitchInfo each) =>
                each.Resets
                || each.Kernels.Contains(model.Quantities[source].Kernel)
                || (readsAlgebraics && each.Kernels.Contains(ModelDescriptor.Equations));
            if (switches.Select(index => held.Switches[index]).FirstOrDefault(MayJumpAt) is { } jump)
                throw new ProblemException(
                    $"{model.Name(slot)} follows {model.Name(source)}, which may jump at {jump.Text}, and the model has events that may "
                        + $"move with {cause}. A history has no derivative by such times. "
                        + "Use Smooth, or delay a control or a state that does not jump."
                );
        }

        return true;
    }

    /// <summary>Finds the events of the workspace's segment.</summary>
    public void Find() => schedules.Plan(Steps, 1);

    private static int[] Sampled(ModelDescriptor model) =>
        [.. model.Delays.Select(delay => delay.Source).Where(source => !model.IsStepwise(source))];

    private static int[] SwitchesOf(ModelDescriptor model) =>
        model.Held is { } held && Sampled(model) is [_, ..] sources ? held.SwitchesOf(sources) : [];

    private static HeldShape? ShapeOf(Arguments arguments) =>
        Exist(arguments.Model) ? HeldShape.Of(arguments, Sampled(arguments.Model)) : null;
}
