using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>Chooses the scenarios that are released from the constraints with a probability.</summary>
/// <remarks>
/// The result is always a certified optimum of the problem in which all other scenarios meet the constraints. The choice has three steps.
/// <list type="number">
/// <item>
/// A solve for all scenarios tells the price at which about the spare weight breaks the constraints. The worst of those are released,
/// and the price is raised so that the rest still break them. The decisions thus follow the scenarios near the quantile, not the far tail.
/// </item>
/// <item>The worst scenarios at each optimum are released, until the choice stays or no longer gains.</item>
/// <item>Where that takes few solves, the least broken ones are taken back, and all ways of releasing others are tried.</item>
/// </list>
/// </remarks>
internal sealed partial class ChanceSearch
{
    /// <summary>The first price, and one that keeps a constraint wherever possible, in scaled units.</summary>
    private const double FirstPrice = 3;
    private const double ForbiddingPrice = 1000;

    /// <summary>At this share of their prices, the constraints hardly count.</summary>
    private const double LoosePrice = 1e-3;

    /// <summary>In scaled units, a price is at least this share of the highest of its chance, and of its own before.</summary>
    private const double LeastPriceShare = 0.01;

    /// <summary>A ranking needs few digits.</summary>
    private const double RankingTolerance = 1e-3;

    /// <summary>A gain from recourse below this share of the cost's scale is the solver's error.</summary>
    private const double LeastGain = 1e-6;

    private const int MaxRerankings = 8;

    /// <summary>The share of the spare weight that is released in each priced solve.</summary>
    private static readonly double[] ReleasedShares = [0, 0.6];

    private readonly ProblemSpec spec;
    private readonly SolveSettings settings;
    private readonly SolveSettings rough;
    private readonly Chances chances;
    private readonly ChanceTrials trials;
    private double[] prices = [];
    private ChanceTrial best = null!;

    /// <summary>Whether the scenarios may fall into groups that call for different decisions.</summary>
    private bool isDivided;

    private ChanceSearch(ProblemSpec spec, SolveSettings settings)
    {
        this.spec = spec;
        this.settings = settings;
        rough = settings with { Tolerance = Math.Max(settings.Tolerance, RankingTolerance), PathTolerance = null };
        chances = new(spec);
        trials = new(spec, chances);
    }

    public static SolveResult Solve(ProblemSpec spec, SolveSettings settings, SolveResult? earlier) =>
        new ChanceSearch(spec, settings).Run(earlier);

    private SolveResult Run(SolveResult? earlier)
    {
        if (!chances.LeaveChoice)
            return trials.Run(chances.Weightless, null, settings, earlier).Result with { Iterations = trials.Iterations };

        var priced = Priced(earlier);
        best = RankedBy(priced, earlier);
        if (isDivided && priced.IsOptimal)
            TryFromOutside(priced);
        // With nothing to decide, the scenarios that break the constraints are simply those that must be released.
        bool decides = spec.Decided.Any() || spec.HasFreeTimes || spec.StartsOf(StartKind.Free).Length > 0;
        bool isExhaustive = !decides || (Rerank() is { } standing && Exchange(standing));
        var last = decides ? trials.Inside(best, settings) : best;
        var result = last.Result with { Iterations = trials.Iterations, Message = best.Result.Message };
        if (trials.IsCancelled && result.Status != SolveStatus.Cancelled)
            return result with { Status = SolveStatus.Cancelled, Message = "The solve was cancelled while it chose among the scenarios." };
        return result with { Message = $"{result.Message} {Describe(isExhaustive)}".TrimEnd() };
    }

    /// <summary>The first step. Returns its last solve.</summary>
    private ChanceTrial Priced(SolveResult? earlier)
    {
        var last = trials.Run(chances.Weightless, null, rough, earlier);
        prices = PricesAt(last, last.IsOptimal ? LeastPriceShare : FirstPrice);
        isDivided = !last.IsOptimal || Enumerable.Range(0, chances.Constraints.Length).Any(chance => chances.Spare(chance) >= 0.5);
        if (last.Result.Status is SolveStatus.Infeasible or SolveStatus.Stalled)
            last = trials.Run(chances.Weightless, prices, rough, earlier);
        if (last.Result.Status == SolveStatus.Unbounded)
            last = trials.Run(chances.Weightless, prices = PricesAt(last, ForbiddingPrice), rough, earlier);

        foreach (double share in ReleasedShares.TakeWhile(_ => last.IsOptimal))
        {
            var ranking = last.Ranking(prices);
            double[] raised = PricesFor(last, 1 - share);

            // Most of the active set changes, so the multipliers are no good start.
            var next = trials.Run(chances.First(ranking, share), raised, rough, last.Result.AsGuess());
            if (!next.IsOptimal)
                continue;
            (last, prices) = (next, raised);
            if (chances.First(ranking).SetEquals(chances.First(next.Ranking(prices))))
                break;
        }

        return last;
    }

    private ChanceTrial RankedBy(ChanceTrial priced, SolveResult? otherwise) =>
        trials.Run(chances.First(priced.Ranking(prices)), null, settings, priced.IsOptimal ? priced.Result.AsGuess() : otherwise);

    /// <summary>Prices lead to the majority of the scenarios. A lesser group may be enough, and suit the objective better.</summary>
    private void TryFromOutside(ChanceTrial priced)
    {
        var loose = trials.Run(chances.Weightless, Array.ConvertAll(prices, price => LoosePrice * price), rough, priced.Result.AsGuess());
        if (loose.IsOptimal && RankedBy(loose, null) is var other && other.Beats(best))
            best = other;
    }

    private double[] PricesAt(ChanceTrial trial, double factor)
    {
        var found = new double[spec.Constraints.Count];
        foreach (var (chance, joint) in chances.Constraints.Index())
        foreach (int index in joint)
            found[index] = factor * trial.CostScale / trial.ScaleOf(index) / Band(chance, 1);
        return found;
    }

    /// <summary>A constraint's multiplier is its price times the weight that breaks it. That gives the price for another weight.</summary>
    private double[] PricesFor(ChanceTrial trial, double share)
    {
        var found = new double[spec.Constraints.Count];
        foreach (var (chance, joint) in chances.Constraints.Index())
        {
            double[] scaled = Array.ConvertAll(joint, index => trial.Multiplier(index) * trial.ScaleOf(index) / Band(chance, share));
            foreach (var (i, index) in joint.Index())
                found[index] = Math.Max(
                    Math.Max(scaled[i], LeastPriceShare * scaled.Max()) / trial.ScaleOf(index),
                    LeastPriceShare * prices[index]
                );
        }

        return found;
    }

    /// <summary>The weight that is to break a priced constraint: at least half a scenario, at most half of what must keep it.</summary>
    private double Band(int chance, double share) =>
        Math.Max(Math.Min(share * chances.Spare(chance), (1 - chances.Spare(chance)) / 2), 0.5 / chances.Weights.Length);

    /// <summary>The second step. Returns the standing of its best choice, if that has one.</summary>
    private ChanceTrial? Rerank()
    {
        var standing = Standing(best);
        for (int round = 0; round < MaxRerankings && standing is not null; round++)
        {
            var released = chances.First(RankingByGain(standing));
            if (!standing.Active().Any(released.Contains))
                break;
            var next = trials.Run(released, null, settings, standing.Result);
            if (best.IsOptimal && !next.Beats(best))
                break;
            standing = Standing(best = next);
        }

        return standing;
    }

    /// <summary>An optimum that shows which duties are in a choice's way: its own, or else one that breaks them least.</summary>
    private ChanceTrial? Standing(ChanceTrial trial)
    {
        if (trial.Result.Status is SolveStatus.Infeasible or SolveStatus.Stalled)
            trial = trials.Run(trial.Released, PricesAt(trial, ForbiddingPrice), settings with { PathTolerance = null }, null);
        return trial.IsOptimal && !trials.IsCancelled ? trial : null;
    }

    /// <summary>With recourse, a scenario may just meet a constraint at any cost. Its costs with and without the duty tell that.</summary>
    private IEnumerable<Duty> RankingByGain(ChanceTrial trial)
    {
        var ranking = trial.Ranking(prices);
        if (!Plans.HasRecourse(spec))
            return ranking;

        double[] forbidding = PricesAt(trial, ForbiddingPrice);
        var gains = new double[chances.Constraints.Length][];
        for (int chance = 0; chance < gains.Length; chance++)
        {
            Duty[] own = [.. chances.All.Where(duty => duty.Chance == chance)];
            var bound = trials.Run(trial.Released.Except(own), forbidding, settings, trial.Result, holds: true);
            var free = trials.Run(trial.Released.Union(own), forbidding, settings, trial.Result, holds: true);
            if (!bound.IsOptimal || !free.IsOptimal)
                return ranking;
            gains[chance] = [.. bound.Costs().Zip(free.Costs(), (with, without) => with - without)];
        }

        double least = LeastGain * trial.CostScale;
        return ranking.OrderByDescending(duty => Math.Max(gains[duty.Chance][duty.Scenario], least));
    }

    private string Describe(bool isExhaustive)
    {
        string subject = Wording.List(
            [.. chances.Constraints.Select(joint => string.Join(" & ", joint.Select(i => spec.Constraints[i])))],
            3
        );
        return (best.Result.Status, isExhaustive) switch
        {
            (SolveStatus.Optimal, true) => $"No other choice of the scenarios that meet {subject} led to a better optimum.",
            (SolveStatus.Optimal, false) => Invariant(
                $"The scenarios that meet {subject} are the best choice that {trials.Count} solves found; a better one may exist."
            ),
            (SolveStatus.Infeasible, true) => $"No other choice of the scenarios that meet {subject} was feasible.",
            (SolveStatus.Infeasible, false) => $"No feasible choice of the scenarios that meet {subject} was found.",
            _ => "",
        };
    }
}
