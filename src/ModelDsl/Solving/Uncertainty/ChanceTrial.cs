using System.Collections.Immutable;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>A solve with some duties released, and how hard each duty presses at its result.</summary>
internal sealed class ChanceTrial
{
    /// <summary>An active duty has this share of the largest multiplier, and its constraint no more room than this.</summary>
    private const double ActiveShare = 1e-6;
    private const double ActiveRoom = 1e-4;

    private readonly Chances chances;
    private readonly Candidate whole;
    private readonly ConstraintValues values;
    private readonly ScaleGroups groups;

    /// <summary>By constraint and scenario, the worst along the path.</summary>
    private readonly Dictionary<int, double[]> excesses;

    public ChanceTrial(Chances chances, ImmutableHashSet<Duty> released, SolveResult result)
    {
        this.chances = chances;
        Released = released;
        Result = result;
        whole = result.Last.Gathered();
        values = new(whole);
        groups = new(whole.Trajectories.Spec);
        static double Worst(double[] atNodes) =>
            atNodes.Any(double.IsNaN) ? double.MaxValue : atNodes.DefaultIfEmpty(double.MinValue).Max();
        excesses = chances
            .Constraints.SelectMany(joint => joint)
            .ToDictionary(index => index, index => Array.ConvertAll(values.Excesses(index), Worst));
    }

    public ImmutableHashSet<Duty> Released { get; }

    public SolveResult Result { get; }

    public bool IsOptimal => Result.Status == SolveStatus.Optimal;

    public bool IsUnbounded => Result.Status == SolveStatus.Unbounded;

    public double CostScale => whole.Scales.Values[groups.Cost];

    public double ScaleOf(int constraint) => whole.Scales.Values[groups.Constraint(constraint)];

    public double[] Excesses(int constraint) => excesses[constraint];

    public double[] Costs() => values.Costs();

    /// <summary>Whether it is better, and between two optima by more than the other's certificate leaves open.</summary>
    public bool Beats(ChanceTrial other)
    {
        double gain = whole.Trajectories.Spec.Goal!.Sign * (other.Result.Objective - Result.Objective);
        if (IsUnbounded || other.IsUnbounded)
            return IsUnbounded;
        return IsOptimal && (!other.IsOptimal || gain > (other.Result.Certificate?.Gain.Limit ?? 0));
    }

    /// <summary>The multiplier of a constraint over all scenarios, at the node where that is largest.</summary>
    public double Multiplier(int constraint) =>
        values
            .RowsOf(constraint)
            .Select(row => chances.Weights.Select((_, scenario) => Math.Abs(whole.Multipliers!.Multiplier(scenario, row.Index))).Average())
            .DefaultIfEmpty()
            .Max();

    /// <summary>The largest excess of a duty's constraints, each in its scale.</summary>
    public double Excess(Duty duty) => chances.Constraints[duty.Chance].Max(index => excesses[index][duty.Scenario] / ScaleOf(index));

    public bool Breaks(Duty duty) => Excess(duty) > ActiveRoom;

    /// <summary>All duties: the broken ones by what their excess costs, and then the others by how little room they have.</summary>
    /// <param name="prices">By constraint, the cost of a unit of excess.</param>
    public Duty[] Ranking(double[] prices)
    {
        double Cost(Duty duty) =>
            chances.Constraints[duty.Chance].Sum(index => prices[index] * Math.Max(0, excesses[index][duty.Scenario]));
        return [.. chances.All.OrderByDescending(Cost).ThenByDescending(Excess)];
    }

    /// <summary>The duties that hold the optimum back, the strongest first. To release any other changes nothing.</summary>
    public Duty[] Active()
    {
        var rows = excesses.Keys.ToDictionary(index => index, values.RowsOf);
        double Force(Duty duty) =>
            chances
                .Constraints[duty.Chance]
                .Sum(index => ScaleOf(index) * rows[index].Sum(row => Math.Abs(whole.Multipliers!.Multiplier(duty.Scenario, row.Index))));
        (Duty Duty, double Force)[] tight =
        [
            .. chances.All.Where(duty => !Released.Contains(duty) && Excess(duty) > -ActiveRoom).Select(duty => (duty, Force(duty))),
        ];
        double least = ActiveShare * tight.Select(duty => duty.Force).DefaultIfEmpty().Max();
        return [.. tight.Where(duty => duty.Force > least).OrderByDescending(duty => duty.Force).Select(duty => duty.Duty)];
    }
}
