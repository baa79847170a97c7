using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>The times of a problem's switches, where they are known before it is solved. Collocation makes them ends of elements.</summary>
internal static unsafe class SwitchingTimes
{
    /// <summary>An element's last point lies this share of its time before the end, so that it is on the near side of a switch.</summary>
    public const double Inset = 1e-12;

    /// <summary>
    /// Whether they are the same in every scenario and at every step of a loop, whatever is decided. So they are if there are none.
    /// </summary>
    public static bool AreFixed(ProblemSpec spec)
    {
        if (spec.Model.Held is null || spec.IsStatic || HeldShape.Of(spec.DecidedArguments(), spec.Integrands) is not { } shape)
            return true;
        bool Varies(int slot) =>
            slot != Arguments.Time && (!spec.Layout.Timeless.Contains(slot) || spec.Profiles.ContainsKey(slot) || spec.IsFree(slot));
        var changing = spec.Layout.Inputs.Where(Varies).Concat(spec.Scenarios.Slots).Select(shape.Inner);
        return spec is { Loop: null, FollowsPhase: false }
            && !shape.EventsMove
            && shape.Model.AfterResets.Count == 0
            && !changing.Intersect(shape.Model.GuardReads).Any();
    }

    /// <summary>Whether they are fixed and are nodes. The timeline of an earlier solve has those of its own parameters.</summary>
    public static bool AreNodes(ProblemSpec spec, Timeline timeline) =>
        spec.Model.Held is null || (AreFixed(spec) && timeline.Cut(Of(spec, timeline.Duration)).Segments == timeline.Segments);

    /// <summary>Whether an input may move any.</summary>
    public static bool MoveWith(ProblemSpec spec, int slot) =>
        spec.Model.Held is { } held && held.GuardReads.Contains(held.QuantityOf(slot));

    /// <summary>Whether the decisions may move any event, directly or through the states.</summary>
    public static bool MoveWithDecisions(ProblemSpec spec)
    {
        if (spec.Model.Held is not { } held || spec.IsStatic)
            return false;
        var arguments = spec.DecidedArguments();
        return held.FirstOnState is not null || spec.Layout.Inputs.Any(slot => arguments.IsActive(slot) && MoveWith(spec, slot));
    }

    /// <summary>None unless they are fixed.</summary>
    public static double[] Of(ProblemSpec spec, double duration)
    {
        if (spec.IsStatic || !AreFixed(spec) || HeldShape.Of(spec.DecidedArguments(), spec.Integrands) is not { } shape)
            return [];
        using var arena = new Arena();
        var workspace = new Workspace<Lanes1>(shape.Outer, spec.Instance, new double[spec.Model.PointLength], arena);
        spec.Scenarios.Load(workspace.Values, 0);
        workspace.Values[Arguments.Time] = default;
        workspace.Values[shape.Outer.Length] = Lanes1.Broadcast(duration);
        var schedules = new Schedules<Lanes1>(shape, IntegratorSettings.Implicit.Shot(shape.Arguments, []), workspace);
        schedules.Plan(Mesh.Whole, 1);
        return schedules[0].Endless is null ? [.. schedules[0].Pieces.Select(piece => piece.End * duration)] : [];
    }
}
