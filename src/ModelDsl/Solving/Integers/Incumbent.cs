using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>The best plan that has been solved for, and the heuristics that look for a better one.</summary>
internal sealed class Incumbent(
    ProblemSpec spec,
    Cells cells,
    SwitchRules rules,
    Relaxations relaxations,
    Subsolves solves,
    SearchEffort effort
)
{
    /// <summary>How often simulated descents and solves of the continuous rest take turns.</summary>
    private const int MaxRounds = 4;

    /// <summary>The share of its budget that a descent gets after the first.</summary>
    private const double LaterShare = 0.1;

    /// <summary>A score and a solve of one plan agree if they differ by less than this share.</summary>
    private const double Agreement = 1e-6;

    private readonly Rounding rounding = new(spec, cells, rules, relaxations.Modes);
    private readonly Neighbours neighbours = new(cells, rules);
    private readonly Dictionary<ulong, (SolveStatus Status, double Cost)> tried = [];
    private int descents;

    public int[]? Plan { get; private set; }

    /// <summary>The optimum of the continuous rest beside the plan.</summary>
    public SolveResult? Result { get; private set; }

    public double Cost => Result is null ? double.PositiveInfinity : CostOf(Result);

    /// <summary>The first plan's that has no optimum, or one that is unbounded.</summary>
    public SolveResult? Failure { get; private set; }

    /// <summary>Whether every other plan has been simulated, and none is better.</summary>
    public bool IsBestOfAll { get; private set; }

    /// <summary>Whether the problem has continuous decisions too.</summary>
    public bool HasRest { get; } = spec.Decided.Except(cells.Slots).Any() || spec.HasFreeTimes || spec.StartsOf(StartKind.Free).Length > 0;

    public double CostOf(SolveResult result) => spec.Goal!.Sign * result.Objective;

    /// <summary>Solves for the rest beside a plan, unless that has been done.</summary>
    public (SolveStatus Status, double Cost) Try(int[] plan, SolveResult? start)
    {
        if (tried.TryGetValue(Cells.HashOf(plan), out var known))
            return known;
        if (!rules.Admit(plan))
            return (SolveStatus.Infeasible, double.NaN);

        // Without a rest, the simulation that a solve begins with is its solution.
        bool isStart = start is not null && double.IsFinite(start.Objective) && (HasRest || spec.IsStatic);
        var result = solves.Solve(relaxations.Holding(plan), isStart ? start : null);
        if (result.Status == SolveStatus.Optimal && CostOf(result) < Cost)
            (Plan, Result) = (plan, result);
        if (result.Status == SolveStatus.Unbounded || (result.Status != SolveStatus.Optimal && Failure is null))
            Failure = result;
        return tried[Cells.HashOf(plan)] = (result.Status, CostOf(result));
    }

    /// <summary>Rounds a relaxation, improves that, and solves for the rest.</summary>
    /// <param name="relaxed">The relaxation.</param>
    /// <param name="box">Its box.</param>
    /// <param name="guess">A further plan to start from.</param>
    public void Round(Relaxed relaxed, Bounds[] box, int[]? guess = null)
    {
        var plans = rounding.Of(relaxed, box, effort.Roundings);
        if (guess is not null && rules.Admit(guess))
            plans.Add(guess);
        if (plans.Count == 0)
            return;
        if (cells.Slots.Any(cells.IsOwn))
        {
            int[] own = OwnPlans.Improve(spec, cells, plans[0], WithSharedCells(plans[0], relaxed, box), solves);
            plans = [own];
        }

        var before = Result;
        if (HasRest)
            Try(plans[0], relaxed.Start);
        Descend(plans, ReferenceEquals(before, Result) ? relaxed.Start : Result!);
        if (Result is null)
            Try(plans[0], relaxed.Start);
        if (!ReferenceEquals(before, Result) && HasRest)
            Improve();
    }

    /// <summary>Lets the integers and the rest adapt to each other in turn.</summary>
    public void Improve()
    {
        SolveResult? before = null;
        for (int round = 0; round < MaxRounds && !ReferenceEquals(before, Result) && !solves.IsCancelled; round++)
        {
            before = Result!;
            Descend([Plan!], before);
            if (cells.Slots.Any(cells.IsOwn))
                Try(OwnPlans.Improve(spec, cells, Plan!, Result!, solves), Result);
        }
    }

    /// <summary>
    /// Solves for the rest beside neighbouring plans. A simulation cannot judge one that needs another rest to be feasible, and a bound
    /// that is only local may have hidden a neighbouring design.
    /// </summary>
    /// <param name="withSwitches">Whether the switches of controls move too.</param>
    public void Polish(bool withSwitches)
    {
        int last = tried.Count + effort.Neighbours;
        for (int[]? before = null; !ReferenceEquals(before, Plan); )
        {
            before = Plan!;
            foreach (var edit in neighbours.OfDesign().Concat(withSwitches && HasRest ? neighbours.OfSwitches(before) : []))
                if (tried.Count < last && !solves.IsCancelled && neighbours.Apply(edit, Plan!) is { } plan)
                    Try(plan, Result);
        }
    }

    /// <summary>A fit's cost is no term that a simulation samples, and its integers are few parameters.</summary>
    private void Descend(List<int[]> plans, SolveResult point)
    {
        if (spec.Fit is not null || neighbours.LongestSpan == 0 || solves.IsCancelled)
        {
            Try(plans[0], point);
            return;
        }

        double budget = descents++ == 0 ? effort.Operations : LaterShare * effort.Operations;
        var descent = new PlanDescent(spec, cells, neighbours, point.Last, plans, budget, solves.Settings, solves.Cluster);
        var (plan, score, isExhaustive) = descent.RunOn(LaneWidth.Widest);
        if (score.Violation > 0 && !HasRest)
            return;

        // Without a rest, a simulation is all that a plan needs. The solve of the best shows that the scores can be trusted.
        var (status, cost) = Try(plan, point);
        bool agrees = status == SolveStatus.Optimal && Math.Abs(cost - score.Cost) <= Agreement * Math.Abs(cost);
        IsBestOfAll |= isExhaustive && agrees && !HasRest && spec.Starts.IsEmpty;
    }

    /// <summary>The relaxation again, once the cells that scenarios share are held as a plan has them.</summary>
    private SolveResult WithSharedCells(int[] plan, Relaxed relaxed, Bounds[] box)
    {
        bool IsShared(int cell) => !cells.IsOwn(cells[cell].Slot);
        if (cells.All.Where(IsShared).All(cell => box[cell].IsEquality))
            return relaxed.Start;
        Bounds[] held = [.. cells.All.Select(cell => IsShared(cell) ? new Bounds(plan[cell], plan[cell]) : box[cell])];
        var result = solves.Solve(relaxations.Within(held), relaxed.Result);
        return result.Status == SolveStatus.Optimal ? relaxations.Read(result).Start : relaxed.Start;
    }
}
