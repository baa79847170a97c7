using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Specification;
using ModelDsl.Transcription;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>
/// The constraints, equations and variables that evidence points to, the most suspect first, with their times and scenarios.
/// </summary>
internal sealed class Suspects
{
    private const int MaxNamed = 6;

    private readonly Trajectories trajectories;
    private readonly ScaleGroups scaleGroups;
    private readonly Suspect[] all;

    /// <param name="evidence">The charges.</param>
    /// <param name="trajectories">The last point of all scenarios.</param>
    /// <param name="share">Charges below this share of the largest are passed over.</param>
    public Suspects(Evidence evidence, Trajectories trajectories, double share)
    {
        this.trajectories = trajectories;
        scaleGroups = new ScaleGroups(trajectories.Spec);
        var rows = evidence.Structure.Rows;
        var decisions = evidence.Structure.Decisions;
        double least = share * evidence.Charges.Max(own => own.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max());
        bool[] isCommon = trajectories.Count > 1 ? evidence.Structure.Pattern().CommonRows : new bool[rows.Length];
        var found = new Dictionary<(int Unit, bool IsRow, int Side, double Bound), Suspect>();
        foreach (var (scenario, charges) in evidence.Charges.Index())
        {
            for (int i = 0; i < charges.Length; i++)
            {
                if (!(Math.Abs(charges[i]) > least))
                    continue;
                bool isRow = i < rows.Length;
                var (key, bounds) = isRow
                    ? (rows[i].Key, rows[i].Bounds)
                    : (decisions[i - rows.Length].Key, decisions[i - rows.Length].Bounds);
                if (!IsNamed(key, isRow))
                    continue;
                int side = bounds.IsEquality || evidence.IsFeasible ? 0 : Math.Sign(charges[i]);

                // Windows and phases give one variable several bounds.
                double bound =
                    isRow || side == 0 ? 0
                    : side > 0 ? bounds.Upper
                    : bounds.Lower;
                var name = (key.ScaleGroup, isRow, side, bound);
                if (!found.TryGetValue(name, out var suspect))
                    found[name] = suspect = new(key.ScaleGroup, isRow, side, bound);
                suspect.Total += Math.Abs(charges[i]);
                suspect.Nodes.Add(trajectories.Timeline.IndexOf(key.Time));
                if (isRow ? !isCommon[i] : decisions[i - rows.Length].Role != Role.Shared)
                    suspect.Scenarios[scenario] = suspect.Scenarios.GetValueOrDefault(scenario) + Math.Abs(charges[i]);
            }
        }

        all = [.. found.Values.OrderBy(Rank).ThenByDescending(suspect => suspect.Total)];
    }

    /// <summary>Whether the model's own equations are suspect, and no limit that the user has set on what follows from them.</summary>
    public bool AreOnlyTheModel =>
        !all.Any(suspect => Rank(suspect) == 0 || (!suspect.IsRow && trajectories.Spec.Layout.Unknowns.Contains(suspect.ScaleGroup)));

    /// <summary>Whether a path constraint, or a bound of a state or an algebraic variable, is suspect.</summary>
    public bool IncludePathLimit => all.Any(IsPathLimit);

    public bool Includes(int scaleGroup) => all.Any(suspect => suspect.ScaleGroup == scaleGroup);

    /// <summary>
    /// The rows and the bounds as conditions. The dynamics take part in every conflict, so they are named only where nothing else is.
    /// </summary>
    public string Conditions() => List(all.Where(suspect => AreOnlyTheModel || !IsDynamics(suspect)), Condition);

    public string Variables() => List(all, suspect => Faults.Variable(trajectories.Spec, suspect.ScaleGroup));

    private static bool IsNamed(Key key, bool isRow) =>
        key.Kind is KeyKind.Input or KeyKind.Collocated || (isRow && key.Kind is KeyKind.Constraint or KeyKind.Equation);

    private bool IsDynamics(Suspect suspect) => suspect.IsRow && suspect.ScaleGroup < scaleGroups.Cost;

    private bool IsPathLimit(Suspect suspect)
    {
        if (suspect.IsRow)
            return Constraint(suspect) is { IsPath: true };
        var spec = trajectories.Spec;
        bool IsSuspect(Numerics.Bounds bounds) => suspect.Bound == (suspect.Side > 0 ? bounds.Upper : bounds.Lower);
        bool Narrows(ConstraintSpec path) =>
            spec.AsLocalBound(path) is var (slot, bounds) && slot == suspect.ScaleGroup && IsSuspect(bounds);
        return spec.Layout.Unknowns.Contains(suspect.ScaleGroup)
            && (IsSuspect(spec.OwnBounds(suspect.ScaleGroup)) || spec.Constraints.Any(limit => limit.IsPath && Narrows(limit)));
    }

    /// <summary>What the problem asks comes first, then bounds, then what the model says.</summary>
    private int Rank(Suspect suspect) =>
        !suspect.IsRow ? 1
        : suspect.ScaleGroup >= scaleGroups.Constraint(0) || trajectories.Spec.Starts.ContainsKey(suspect.ScaleGroup - scaleGroups.Cost) ? 0
        : 2;

    private string List(IEnumerable<Suspect> suspects, Func<Suspect, string> name) =>
        Wording.List(
            [
                .. suspects
                    .Where(suspect => suspect.ScaleGroup != scaleGroups.Cost)
                    .Select(suspect => name(suspect) + When(suspect) + Where(suspect)),
            ],
            MaxNamed,
            "; "
        );

    private string Condition(Suspect suspect)
    {
        var spec = trajectories.Spec;
        int scaleGroup = suspect.ScaleGroup;
        int side = suspect.Side;
        if (IsDynamics(suspect))
            return $"the dynamics of {spec.Model.Name(scaleGroup)}";
        if (suspect.IsRow)
            return Constraint(suspect) is { } row ? Sided(row, side) : scaleGroups.Describe(scaleGroup);
        double bound = suspect.Bound;
        if (scaleGroup == Arguments.Time && spec.Phases.Length > 0)
            return Invariant(
                $"the bounds on the length of phase {PhasesEndingAt(suspect.Nodes)} ({(side > 0 ? "at most" : "at least")} {bound:G6})"
            );
        var own = scaleGroup == Arguments.Time ? spec.FinalTime ?? default : spec.OwnBounds(scaleGroup);
        if (bound != (side > 0 ? own.Upper : own.Lower))
        {
            foreach (var constraint in spec.Constraints)
                if (
                    spec.AsLocalBound(constraint) is var (slot, narrowed)
                    && slot == scaleGroup
                    && bound == (side > 0 ? narrowed.Upper : narrowed.Lower)
                )
                    return Sided(constraint, side * Math.Sign(constraint.Form.Parts[0].Factor));
        }

        return Invariant($"{scaleGroups.Describe(scaleGroup)} ({(side > 0 ? "at most" : "at least")} {bound:G6})");
    }

    private string PhasesEndingAt(IEnumerable<int> nodes)
    {
        var timeline = trajectories.Timeline;
        var phases = nodes.Select(node =>
            Array.FindIndex(trajectories.Spec.Phases, phase => timeline.UserTimes[phase.Last] == timeline.Times[node])
        );
        return string.Join(" and ", phases);
    }

    private ConstraintSpec? Constraint(Suspect suspect) =>
        suspect.IsRow ? trajectories.Spec.Constraints.ElementAtOrDefault(suspect.ScaleGroup - scaleGroups.Constraint(0)) : null;

    /// <summary>Of a constraint with two sides, the one that is in the way.</summary>
    private static string Sided(ConstraintSpec constraint, int side) =>
        (
            side == 0 || constraint.Min == constraint.Max ? constraint
            : side > 0 ? constraint with { Min = double.NegativeInfinity }
            : constraint with { Max = double.PositiveInfinity }
        ).ToString();

    private string When(Suspect suspect)
    {
        var spec = trajectories.Spec;
        bool isTimeless =
            spec.IsStatic
            || (
                suspect.IsRow
                    ? Constraint(suspect) is { IsPath: false } || spec.Starts.ContainsKey(suspect.ScaleGroup - scaleGroups.Cost)
                    : suspect.ScaleGroup == Arguments.Time || suspect.ScaleGroup >= spec.Layout.Varying.End
            );
        return isTimeless ? "" : " " + Wording.Times([.. suspect.Nodes.Select(node => trajectories.Times[node])]);
    }

    private string Where(Suspect suspect) =>
        trajectories.Count == 1 || suspect.Scenarios.Count == 0
            ? ""
            : " "
                + Wording.Scenarios(
                    trajectories.Spec,
                    [.. suspect.Scenarios.OrderByDescending(scenario => scenario.Value).Select(scenario => scenario.Key)]
                );

    private sealed record Suspect(int ScaleGroup, bool IsRow, int Side, double Bound)
    {
        public double Total { get; set; }

        public SortedSet<int> Nodes { get; } = [];

        /// <summary>The charge in each. What only shared decisions take part in has none.</summary>
        public Dictionary<int, double> Scenarios { get; } = [];
    }
}
