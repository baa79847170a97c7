using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Specification;
using ModelDsl.Transcription;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>The constraints, equations and variables that evidence points to, the most suspect first, with their times and scenarios.</summary>
internal sealed class Suspects
{
    private const int MostNamed = 6;

    private readonly Paths paths;
    private readonly Units units;
    private readonly Suspect[] all;

    /// <param name="evidence">The charges.</param>
    /// <param name="paths">The last point of all scenarios.</param>
    /// <param name="share">Charges below this share of the largest are passed over.</param>
    public Suspects(Evidence evidence, Paths paths, double share)
    {
        (this.paths, units) = (paths, new Units(paths.Spec));
        var (rows, decisions) = (evidence.Transcript.Rows, evidence.Transcript.Decisions);
        double least = share * evidence.Charges.Max(own => own.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max());
        bool[] isCommon = paths.Count > 1 ? evidence.Transcript.Pattern().CommonRows : new bool[rows.Length];
        var found = new Dictionary<(int Unit, bool IsRow, int Side), Suspect>();
        foreach (var (scenario, charges) in evidence.Charges.Index())
        {
            for (int i = 0; i < charges.Length; i++)
            {
                if (!(Math.Abs(charges[i]) > least)) continue;
                bool isRow = i < rows.Length;
                var (key, limits) = isRow ? (rows[i].Key, rows[i].Limits) : (decisions[i - rows.Length].Key, decisions[i - rows.Length].Limits);
                if (!IsNamed(key, isRow)) continue;
                var name = (key.Unit, isRow, limits.IsEquality || evidence.IsFeasible ? 0 : Math.Sign(charges[i]));
                if (!found.TryGetValue(name, out var suspect)) found[name] = suspect = new(key.Unit, isRow, name.Item3);
                suspect.Total += Math.Abs(charges[i]);
                suspect.Nodes.Add(paths.Timeline.IndexOf(key.Time));
                if (isRow ? !isCommon[i] : decisions[i - rows.Length].Role != Role.Shared) suspect.Scenarios[scenario] = suspect.Scenarios.GetValueOrDefault(scenario) + Math.Abs(charges[i]);
            }
        }

        all = [.. found.Values.OrderBy(Rank).ThenByDescending(suspect => suspect.Total)];
    }

    /// <summary>Whether the model's own equations are suspect, and no limit that the user has set on what follows from them.</summary>
    public bool AreOnlyTheModel => !all.Any(suspect => Rank(suspect) == 0 || (!suspect.IsRow && suspect.Unit > 0 && suspect.Unit < paths.Spec.Model.PointLength));

    public bool Includes(int unit) => all.Any(suspect => suspect.Unit == unit);

    /// <summary>The rows and the bounds as conditions. The dynamics take part in every conflict, so they are named only where nothing else is.</summary>
    public string Conditions() => List(all.Where(suspect => AreOnlyTheModel || !IsDynamics(suspect)), Condition);

    public string Variables() => List(all, suspect => Faults.Variable(paths.Spec, suspect.Unit));

    private static bool IsNamed(Key key, bool isRow) => key.Kind is KeyKind.Input or KeyKind.Collocated || (isRow && key.Kind is KeyKind.Constraint or KeyKind.Equation);

    private bool IsDynamics(Suspect suspect) => suspect.IsRow && suspect.Unit < units.Cost;

    /// <summary>What the problem asks comes first, then bounds, then what the model says.</summary>
    private int Rank(Suspect suspect) => !suspect.IsRow ? 1 : suspect.Unit >= units.Constraint(0) || paths.Spec.Starts.ContainsKey(suspect.Unit - units.Cost) ? 0 : 2;

    private string List(IEnumerable<Suspect> suspects, Func<Suspect, string> name) =>
        Wording.List([.. suspects.Where(suspect => suspect.Unit != units.Cost).Select(suspect => name(suspect) + When(suspect) + Where(suspect))], MostNamed, "; ");

    private string Condition(Suspect suspect)
    {
        var (spec, unit, side) = (paths.Spec, suspect.Unit, suspect.Side);
        if (IsDynamics(suspect)) return $"the dynamics of {spec.Model.Name(unit)}";
        if (suspect.IsRow) return Constraint(suspect) is { } row ? Sided(row, side) : units.Describe(unit);
        var own = unit == Arguments.Time ? spec.FinalTime ?? default : spec.OwnBounds(unit);
        var bounds = unit == Arguments.Time ? own : spec.BoundsOf(unit).Within(spec.Support(unit));
        double bound = side > 0 ? bounds.Upper : bounds.Lower;
        if (bound != (side > 0 ? own.Upper : own.Lower))
        {
            foreach (var limit in spec.Constraints)
                if (spec.AsBound(limit) is var (slot, limits) && slot == unit && bound == (side > 0 ? limits.Upper : limits.Lower)) return Sided(limit, side * Math.Sign(limit.Form.Parts[0].Factor));
        }

        return Invariant($"{units.Describe(unit)} ({(side > 0 ? "at most" : "at least")} {bound:G6})");
    }

    private Limit? Constraint(Suspect suspect) => suspect.IsRow ? paths.Spec.Constraints.ElementAtOrDefault(suspect.Unit - units.Constraint(0)) : null;

    /// <summary>Of a constraint with two sides, the one that is in the way.</summary>
    private static string Sided(Limit limit, int side) =>
        (side == 0 || limit.Min == limit.Max ? limit : side > 0 ? new(limit.Form, double.NegativeInfinity, limit.Max) : new Limit(limit.Form, limit.Min, double.PositiveInfinity)).ToString();

    private string When(Suspect suspect)
    {
        var spec = paths.Spec;
        bool isTimeless = spec.IsStatic || (suspect.IsRow
            ? Constraint(suspect) is { IsPath: false } || spec.Starts.ContainsKey(suspect.Unit - units.Cost)
            : suspect.Unit == Arguments.Time || suspect.Unit >= spec.Model.First(QuantityKind.Parameter));
        return isTimeless ? "" : " " + Wording.Times([.. suspect.Nodes.Select(node => paths.Times[node])]);
    }

    private string Where(Suspect suspect) => paths.Count == 1 || suspect.Scenarios.Count == 0 ? ""
        : " " + Wording.Scenarios(paths.Spec, [.. suspect.Scenarios.OrderByDescending(scenario => scenario.Value).Select(scenario => scenario.Key)]);

    private sealed record Suspect(int Unit, bool IsRow, int Side)
    {
        public double Total { get; set; }

        public SortedSet<int> Nodes { get; } = [];

        /// <summary>The charge in each. What only shared decisions take part in has none.</summary>
        public Dictionary<int, double> Scenarios { get; } = [];
    }
}
