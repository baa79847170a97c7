using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The schedule of each lane. The lanes cross their first pieces together, then their second, each with its own length.</summary>
internal sealed unsafe class Schedules<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A piece of no length has this share of the segment, since derivatives by a length are found by dividing by it.</summary>
    public const double MinWidth = 1e-18;

    private readonly HeldShape shape;
    private readonly Workspace<T> outer;
    private readonly EventPlanner planner;
    private readonly EventScreen<T>? screen;
    private readonly Schedule[] own = [.. Enumerable.Range(0, T.Count).Select(_ => new Schedule())];
    private readonly Schedule[] lanes = new Schedule[T.Count];

    /// <summary>The arguments that a schedule depends on. A lane in which they are as in the one before shares its schedule.</summary>
    private readonly int[] reads;

    public Schedules(HeldShape shape, ShotShape shot, Workspace<T> outer)
    {
        this.shape = shape;
        this.outer = outer;
        planner = new(shape, shot, Piece<Lanes1>.Within(shape, outer.Arena.Allocate<Lanes1>(shape.Outer.Count), outer));
        screen = shape.WatchesStates || T.Count == 1 ? null : new(shape, Piece<T>.Within(shape, outer.Values, outer));
        bool Matters(int argument) =>
            shape.WatchesStates
            || argument == Arguments.Time
            || argument >= shape.Outer.Length
            || shape.Model.GuardReads.Contains(shape.Inner(argument));
        reads = [.. Enumerable.Range(0, shape.Outer.Spare).Where(Matters)];
    }

    /// <summary>The most pieces of any lane.</summary>
    public int Count { get; private set; }

    public Schedule this[int lane] => lanes[lane];

    /// <summary>The mask of the lanes whose events never end.</summary>
    public T Endless { get; private set; }

    /// <summary>Finds the events of the workspace's segment, up to a fraction.</summary>
    [MethodImpl(Jit.Hot)]
    public void Plan(Mesh mesh, double end)
    {
        planner.Enter(outer.Group, outer.History);
        T endless = default;
        Count = 1;

        // Lanes that are alike share one plan, which costs less than the screen.
        bool isQuiet = screen is not null && !IsAsBefore(T.Count / 2) && screen.Passes(end);
        for (int lane = 0; lane < T.Count; lane++)
        {
            lanes[lane] =
                isQuiet ? Quiet(lane, end)
                : lane > 0 && IsAsBefore(lane) ? lanes[lane - 1]
                : Plan(lane, mesh, end);
            Count = Math.Max(Count, LastOf(lane) + 1);
            Lane.At(ref endless, lane) = lanes[lane].Endless is null ? 0 : 1;
        }

        Endless = T.LessThan(default, endless);
    }

    /// <summary>Sets the modes of a piece, and returns its end and the lanes that have it. The others repeat their last modes.</summary>
    [MethodImpl(Jit.Hot)]
    public (T End, T Exists) Load(int piece, T* values)
    {
        T ends = default,
            lasts = default;
        int count = 2 * shape.Model.Switches.Length;
        for (int lane = 0; lane < T.Count; lane++)
        {
            int index = Math.Min(piece, LastOf(lane));
            for (int i = 0; i < count; i++)
                Lane.At(ref values[shape.Model.Modes.First + i], lane) = lanes[lane].Modes[index * count + i];
            Lane.At(ref ends, lane) = lanes[lane].Pieces[index].End;
            Lane.At(ref lasts, lane) = LastOf(lane);
        }

        return (ends, T.LessThanOrEqual(T.Broadcast(piece), lasts));
    }

    public SwitchEvent EventOf(int lane, int piece) => piece < LastOf(lane) ? lanes[lane].Pieces[piece].Event : default;

    /// <summary>Sets the flags of the resets at the end of a piece, and returns the mask of their lanes.</summary>
    public T Arm(int piece, T* values)
    {
        T fires = default;
        for (int lane = 0; lane < T.Count; lane++)
            if (EventOf(lane, piece) is { Fires: true } change)
                Lane.At(ref values[shape.Model.Flags[shape.Switches[change.Switch]]], lane) = Lane.At(ref fires, lane) = 1;
        return T.LessThan(default, fires);
    }

    private int LastOf(int lane) => lanes[lane].Endless is null ? lanes[lane].Pieces.Count - 1 : 0;

    [MethodImpl(Jit.Inline)]
    private bool IsAsBefore(int lane)
    {
        foreach (int argument in reads)
            if (Lane.At(ref outer.Values[argument], lane) != Lane.At(ref outer.Values[argument], lane - 1))
                return false;
        return true;
    }

    private Schedule Quiet(int lane, double end)
    {
        own[lane].Clear();
        own[lane].Pieces.Add((end, default));
        for (int i = 0; i < 2 * shape.Model.Switches.Length; i++)
            own[lane].Modes.Add(Lane.At(ref screen!.Modes[i], lane));
        return own[lane];
    }

    private Schedule Plan(int lane, Mesh mesh, double end)
    {
        for (int argument = 0; argument < shape.Outer.Count; argument++)
            planner.Segment[argument] = Lane.At(ref outer.Values[argument], lane);

        // Events in time are the same whatever the states, finite or not.
        if (!shape.WatchesStates)
            new Span<double>(planner.Segment + Arguments.FirstState, shape.Outer.Layout.Unknowns.Count).Clear();
        planner.Plan(own[lane], mesh, end);
        return own[lane];
    }
}
