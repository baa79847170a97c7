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
    private readonly Dictionary<int, Decision[]> moves = [];
    private readonly Dictionary<int, Decision> parameters = [];
    private readonly Dictionary<int, (Affine Start, Affine End)[]> profiles = [];
    private readonly Affine[] userTimes;
    private readonly Affine origin;

    public DecisionTable(ProblemSpec spec, Timeline timeline)
    {
        this.spec = spec;
        this.timeline = timeline;
        Arguments = spec.DecidedArguments();
        Product = new(Arguments.Spare);
        origin = spec.Loop is { } loop ? Decision.Given((_, _) => loop.Origin) : (Affine)0;
        Influence = new(spec, Arguments);
        var bounds = spec.BoundsOfFirst(spec.Layout.Point.End);
        points = new Decision[timeline.Nodes.Length][];
        for (int node = 0; node < points.Length; node++)
        {
            points[node] = new Decision[spec.Layout.Unknowns.Count];
            foreach (int slot in spec.Layout.Unknowns)
                points[node][spec.Layout.Unknowns.IndexOf(slot)] = NewPoint(node, slot, bounds[slot]);
        }
        foreach (int slot in spec.Decided.Concat(spec.Layout.Parameters.Where(spec.IsHeld)))
        {
            if (spec.Model.Quantities[slot].Kind == QuantityKind.Control)
                moves[slot] = NewMoves(slot);
            else
                parameters[slot] = new(new(KeyKind.Input, slot), spec.Recourse.Contains(slot) ? Role.Own : Role.Shared, spec.BoundsOf(slot))
                {
                    Source = (0, slot),
                };
        }

        foreach (int slot in spec.Branch?.Slots ?? [])
            ApplyBranch(slot);
        foreach (int slot in spec.Profiles.Keys)
            profiles[slot] = [.. Enumerable.Range(0, Math.Max(timeline.Segments, 1)).Select(segment => NewProfile(slot, segment))];
        userTimes = NewTimes();
    }

    public Arguments Arguments { get; }

    public StartInfluence Influence { get; }

    public ProductShape Product { get; }

    /// <summary>The controls, parameters and times: all that no equation determines, but for the starts.</summary>
    public IEnumerable<Decision> Free =>
        moves
            .Values.SelectMany(move => move)
            .Concat(parameters.Values)
            .Where(decision => decision.Role != Role.Given)
            .Concat(userTimes.SelectMany(time => time.Terms).Select(term => term.Decision).Distinct());

    /// <summary>The role of what all scenarios have in common. One scenario shares nothing, and its moves stay out of the border.</summary>
    private Role Common => spec.ScenarioCount == 1 ? Role.Chosen : Role.Shared;

    /// <summary>The given start of a state.</summary>
    public static Datum StartOf(int slot) => (problem, scenario) => problem.Scenarios.Value(scenario, slot);

    public Decision Point(int node, int slot) => points[node][spec.Layout.Unknowns.IndexOf(slot)];

    /// <summary>A control's value in each move or, if it is piecewise linear, at the start of each and at the end.</summary>
    public Decision[] Moves(int slot) => moves.GetValueOrDefault(slot) ?? [];

    /// <summary>The real time of a time on the given horizon.</summary>
    public Affine RealTime(double time)
    {
        if (!spec.HasFreeTimes)
            return time;
        if (spec.IntervalLengths is null)
            return time / timeline.Duration * userTimes[^1];
        var (index, fraction) = Timeline.Locate(timeline.UserTimes, time);
        return fraction == 0 ? userTimes[index] : Affine.Lerp(userTimes[index], userTimes[index + 1], fraction);
    }

    /// <summary>An argument at a node or, but for states and algebraic variables, some way into its segment.</summary>
    public Affine? Argument(int argument, int node, double fraction = 0)
    {
        var model = spec.Model;
        bool last = node == timeline.Segments;
        if (argument == Arguments.Time)
            return RealTime(timeline.TimeIn(node, fraction)) + origin;
        if (model.Layout.Point.Contains(argument))
            return Point(node, argument);
        if (model.Layout.Controls.Contains(argument))
            return Control(argument, node, fraction);
        if (argument == Arguments.Length)
            return last ? 0 : RealTime(timeline.TimeIn(node, 1)) - RealTime(timeline.TimeIn(node, 0));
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

    private Affine Control(int slot, int node, double fraction)
    {
        if (profiles.TryGetValue(slot, out var ends))
        {
            int segment = Math.Min(node, ends.Length - 1);
            var (start, end) = ends[segment];
            return start + (node > segment ? 1 : fraction) * (end - start);
        }

        if (!moves.TryGetValue(slot, out var values))
            return spec.Model.Quantities[slot].Min;
        int move = timeline.Nodes[node].Move;
        if (!spec.LinearControls.Contains(slot) || spec.IsStatic)
            return values[move];
        return Affine.Lerp(
            values[move],
            values[move + 1],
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
        if (node == 0)
            return spec.IsStatic || Influence.Reaches(slot);
        return timeline.Nodes[node].IsChecked || (spec.Layout.Algebraics.Contains(slot) && timeline.StartsMove(node));
    }

    private Decision NewPoint(int node, int slot, Bounds bounds)
    {
        var role = RoleOf(node, slot);
        bool bounded = IsBounded(node, slot);
        if (node == 0 && role == Role.Chosen && spec.Fit is { } fit)
        {
            bounded = fit.Arrival is null;
            bounds = bounds.Within(spec.Support(slot));
        }
        return new(new(KeyKind.Input, slot, timeline.Nodes[node].Time), role, bounded ? bounds : Bounds.None)
        {
            Source = (node, slot),
            Datum = role == Role.Given ? StartOf(slot) : null,
        };
    }

    private Decision[] NewMoves(int slot)
    {
        var role = spec.Recourse.Contains(slot) ? Role.Chosen : Common;
        var bounds = spec.BoundsOf(slot);
        Decision NewMove(double time)
        {
            bool isRootOfTree = spec.Tree?.Controls.Contains(slot) == true && time < timeline.UserTimes[1];
            return new(new(KeyKind.Input, slot, time), isRootOfTree ? Role.Shared : role, bounds)
            {
                Source = (timeline.IndexOf(time), slot),
            };
        }

        bool hasValueAtEnd = spec.LinearControls.Contains(slot) || spec.IsStatic;
        var values = Array.ConvertAll(hasValueAtEnd ? timeline.MoveTimes : timeline.MoveTimes[..^1], NewMove);

        // Beyond a control horizon, every move is the last one that is decided.
        int last = spec.ControlHorizons.GetValueOrDefault(slot, values.Length) - (hasValueAtEnd ? 0 : 1);
        if (last < values.Length)
            values.AsSpan(last).Fill(values[last]);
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
            var narrowed = values.Distinct().ToDictionary(wide => wide, Narrowed);
            moves[slot] = Array.ConvertAll(values, wide => narrowed[wide]);
        }
    }

    private Affine[] NewTimes()
    {
        double[] times = timeline.UserTimes;
        Decision Time(double time, Role role, Bounds bounds) =>
            new(new(KeyKind.Input, Arguments.Time, time), role, bounds) { Source = (timeline.IndexOf(time), Arguments.Time) };
        Affine NewTime(double time, int node)
        {
            bool isLast = node == times.Length - 1;
            if (isLast && spec.FinalTime is { IsEquality: false } final)
                return Time(time, spec.IntervalLengths is null ? Role.Shared : Common, final);
            if (node > 0 && !isLast && spec.IntervalLengths is not null)
                return Time(time, Common, Bounds.None);
            return time;
        }

        return [.. times.Select(NewTime)];
    }
}
