using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>The variables of a problem on a timeline, and every argument of the model in terms of them.</summary>
internal sealed class DecisionTable
{
    private readonly ProblemSpec spec;
    private readonly Timeline timeline;
    private readonly Decision[][] points;
    private readonly Dictionary<int, Decision[][]> moves = [];
    private readonly Dictionary<int, Decision> parameters = [];
    private readonly Dictionary<int, (Affine Start, Affine End)[]> profiles = [];
    private readonly TimeTable times;
    private readonly ILookup<int, int> jumping;
    private readonly Affine origin;

    public DecisionTable(ProblemSpec spec, Timeline timeline)
    {
        this.spec = spec;
        this.timeline = timeline;
        Arguments = spec.DecidedArguments();
        Product = new(Arguments.Spare);
        Delays = timeline.Delays is null ? null : new(timeline, Arguments);
        origin = spec.Loop is { } loop ? Decision.Given((_, _) => loop.Origin) : (Affine)0;
        Influence = new(spec, Arguments);
        Limits = new(spec, timeline);
        // A factor may switch a jump off. At time 0 the state is then the given start, which no limit holds, unless a decision moves it.
        bool Counts(JumpSpec jump) =>
            jump is not { Time: 0, Factor: not null } || jump.Amount.Parts.Any(part => Influence.Reaches(part.Sample.Quantity));
        jumping = spec.Jumps.Where(Counts).ToLookup(jump => timeline.SegmentOf(jump) + 1, jump => jump.State);
        points = new Decision[timeline.Nodes.Length][];
        for (int node = 0; node < points.Length; node++)
        {
            points[node] = new Decision[spec.Layout.Unknowns.Count];
            foreach (int slot in spec.Layout.Unknowns)
                points[node][spec.Layout.Unknowns.IndexOf(slot)] = NewPoint(node, slot);
        }
        foreach (int slot in spec.Decided.Concat(spec.Layout.Parameters.Where(spec.IsHeld)))
        {
            if (spec.Model.Quantities[slot].Kind == QuantityKind.Control)
                moves[slot] = [.. Enumerable.Range(0, timeline.PhaseCount).Select(phase => NewMoves(slot, phase))];
            else
                parameters[slot] = new(new(KeyKind.Input, slot), spec.Recourse.Contains(slot) ? Role.Own : Role.Shared, BoundsOf(slot))
                {
                    Source = (0, slot),
                };
        }

        foreach (int slot in spec.Branch?.Slots ?? [])
            ApplyBranch(slot);
        foreach (int slot in spec.Profiles.Keys)
            profiles[slot] = [.. Enumerable.Range(0, Math.Max(timeline.Segments, 1)).Select(segment => NewProfile(slot, segment))];
        times = new(spec, timeline);
    }

    public Arguments Arguments { get; }

    public StartInfluence Influence { get; }

    public ProductShape Product { get; }

    /// <summary>Null for a model without delays.</summary>
    public DelayTable? Delays { get; }

    public NodeBounds Limits { get; }

    public Timeline Timeline => timeline;

    /// <summary>The controls, parameters and times: all that no equation determines, but for the starts.</summary>
    public IEnumerable<Decision> Free =>
        moves.Keys.SelectMany(Moves).Concat(parameters.Values).Where(decision => decision.Role != Role.Given).Concat(times.Free);

    /// <summary>The role of what all scenarios have in common. One scenario shares nothing, and its moves stay out of the border.</summary>
    private Role Common => spec.ScenarioCount == 1 ? Role.Chosen : Role.Shared;

    /// <summary>The given start of a state.</summary>
    public static Datum StartOf(int slot) => (problem, scenario) => problem.Scenarios.Value(scenario, slot);

    public Decision Point(int node, int slot) => points[node][spec.Layout.Unknowns.IndexOf(slot)];

    /// <summary>A control's value in each move or, if it is piecewise linear, at the start of each and at the end.</summary>
    public Decision[] Moves(int slot) => [.. MovesByPhase(slot).SelectMany(phase => phase)];

    /// <summary>The same for each phase. One that lacks the control has none.</summary>
    public Decision[][] MovesByPhase(int slot) => moves.GetValueOrDefault(slot) ?? [];

    /// <summary>Whether a state or an algebraic variable may differ from the node before, where that has the same time.</summary>
    public bool Jumps(int node, int slot) => spec.Layout.Algebraics.Contains(slot) || jumping[node].Contains(slot);

    /// <summary>The real time of a time on the given horizon.</summary>
    public Affine RealTime(double time) => times.RealTime(time);

    /// <summary>An argument at a node or, but for states and algebraic variables, some way into its segment.</summary>
    public Affine? Argument(int argument, int node, double fraction = 0)
    {
        var model = spec.Model;
        bool last = node == timeline.Segments;
        if (Delays?.Argument(argument, node, fraction) is { } polynomial)
            return polynomial;
        if (argument == Arguments.Time)
            return TimeIn(node, fraction) + origin;
        if (model.Layout.Point.Contains(argument))
            return Point(node, argument);
        if (model.Layout.Controls.Contains(argument))
            return Control(argument, node, fraction);
        if (argument == Arguments.Length)
            return last ? 0 : TimeIn(node, 1) - TimeIn(node, 0);
        if (argument > Arguments.Length)
        {
            int control = Arguments.ControlOf(argument);
            return last ? 0 : Control(control, node, 1) - Control(control, node, 0);
        }

        if (parameters.TryGetValue(argument, out var parameter))
            return parameter;
        if (spec.Profiles.ContainsKey(argument))
            return Control(argument, node, 0);
        return spec.IsFree(argument) ? (Affine)model.Quantities[argument].Min : null;
    }

    private Affine TimeIn(int node, double fraction) =>
        Delays is null ? RealTime(timeline.TimeIn(node, fraction)) : timeline.TimeIn(node, fraction) + Delays.Shift(node, fraction);

    private Affine Control(int slot, int node, double fraction)
    {
        if (profiles.TryGetValue(slot, out var ends))
        {
            var (segment, side) = timeline.Beside(node);
            var (start, end) = ends[segment];
            return start + (segment == node ? fraction : side) * (end - start);
        }

        var info = spec.Model.Quantities[slot];
        var (_, move, _, phase) = timeline.Nodes[node];
        if (!moves.TryGetValue(slot, out var phases) || spec.IsAbsent(slot, phase))
            return Math.Clamp(0, info.Min, info.Max);

        var values = phases[phase].AsSpan(move - timeline.Nodes[timeline.NodesOf(phase).First].Move);
        if (!spec.LinearControls.Contains(slot) || spec.IsStatic)
            return values[0];
        return Affine.Lerp(
            values[0],
            values[1],
            (timeline.TimeIn(node, fraction) - timeline.MoveTimes[move]) / (timeline.MoveTimes[move + 1] - timeline.MoveTimes[move])
        );
    }

    private (Affine Start, Affine End) NewProfile(int slot, int segment)
    {
        var profile = spec.Profiles[slot];
        var (from, to) = timeline.Span(segment);
        if (profile.IsFixed)
            return profile.Across(0, from, to);
        (double Start, double End) Across(ProblemSpec problem, int scenario) => problem.Profiles[slot].Across(scenario, from, to);
        Affine start = Decision.Given((problem, scenario) => Across(problem, scenario).Start);
        return (start, profile.Ramps ? Decision.Given((problem, scenario) => Across(problem, scenario).End) : start);
    }

    private Bounds BoundsOf(int parameter) => spec.BoundsOf(parameter).Within(timeline.Delays?.RegionOf(parameter) ?? Bounds.None);

    private Role RoleOf(int node, int slot)
    {
        if (spec.Layout.Algebraics.Contains(slot))
            return Role.Condensed;
        if (node > 0)
            return Role.State;
        return spec.Starts.ContainsKey(slot) || spec.Loop?.IsAnchored == true ? Role.Chosen : Role.Given;
    }

    /// <summary>A start that no decision moves could make the NLP infeasible by lying out of bounds. So it gets none.</summary>
    private bool IsBounded(int node, int slot)
    {
        if (timeline.Nodes[node].Time == 0)
            return spec.IsStatic || Influence.Reaches(slot) || (node > 0 && Jumps(node, slot));
        return timeline.Nodes[node].IsChecked || (spec.Layout.Algebraics.Contains(slot) && timeline.StartsMove(node));
    }

    /// <summary>Whether a state has kept to some bounds earlier in the same instant. The same bound twice would be degenerate.</summary>
    private bool IsAlreadyWithin(int node, int slot, Bounds bounds)
    {
        if (node == 0 || !timeline.IsInstant(node - 1) || Jumps(node, slot))
            return false;

        var before = Point(node - 1, slot).Bounds;
        return before.Within(bounds) == before || IsAlreadyWithin(node - 1, slot, bounds);
    }

    private Decision NewPoint(int node, int slot)
    {
        var role = RoleOf(node, slot);
        var bounds = Limits.Of(slot, node);
        bool bounded = IsBounded(node, slot) && !IsAlreadyWithin(node, slot, bounds);
        if (node == 0 && role == Role.Chosen && spec.Fit is { } fit)
        {
            bounded = fit.Arrival is null;
            bounds = bounds.Within(spec.Support(slot));
        }
        return new(new Key(KeyKind.Input, slot).At(timeline, node), role, bounded ? bounds : Bounds.None)
        {
            Source = (node, slot),
            Datum = role == Role.Given ? StartOf(slot) : null,
        };
    }

    private Decision[] NewMoves(int slot, int phase)
    {
        if (spec.IsAbsent(slot, phase))
            return [];

        var role = spec.Recourse.Contains(slot) ? Role.Chosen : Common;
        var (first, last) = timeline.NodesOf(phase);

        Decision NewMove(double time)
        {
            int node = Math.Min(timeline.IndexOf(time), last);
            bool isRootOfTree = spec.Tree?.Controls.Contains(slot) == true && time < timeline.UserTimes[1];
            return new(new Key(KeyKind.Input, slot).At(timeline, node), isRootOfTree ? Role.Shared : role, Limits.Of(slot, node))
            {
                Source = (node, slot),
            };
        }

        bool hasValueAtEnd = spec.LinearControls.Contains(slot) && !spec.IsStatic;
        int end = timeline.Nodes[last].Move + (hasValueAtEnd ? 2 : 1);
        var values = Array.ConvertAll(timeline.MoveTimes[timeline.Nodes[first].Move..end], NewMove);

        // Beyond a control horizon, every move is the last one that is decided.
        int held = spec.ControlHorizons.GetValueOrDefault(slot, values.Length) - (hasValueAtEnd ? 0 : 1);
        if (held < values.Length)
            values.AsSpan(held).Fill(values[held]);
        return values;
    }

    /// <summary>Narrows the bounds of a slot's decisions, and makes given numbers of those that are held.</summary>
    private void ApplyBranch(int slot)
    {
        var branch = spec.Branch!;
        Decision Narrowed(Decision wide)
        {
            int move = timeline.Nodes[wide.Source!.Value.Node].Move;
            return branch.Holds(slot, move)
                ? new(wide.Key, Role.Given, Bounds.None)
                {
                    Source = wide.Source,
                    Datum = (problem, scenario) => problem.Branch!.At(slot, move, scenario).Lower,
                }
                : new(wide.Key, wide.Role, branch.Hull(slot, move)) { Source = wide.Source };
        }

        if (parameters.TryGetValue(slot, out var parameter))
            parameters[slot] = Narrowed(parameter);
        if (moves.TryGetValue(slot, out var values))
        {
            var narrowed = Moves(slot).Distinct().ToDictionary(wide => wide, Narrowed);
            moves[slot] = Array.ConvertAll(values, phase => Array.ConvertAll(phase, wide => narrowed[wide]));
        }
    }
}
