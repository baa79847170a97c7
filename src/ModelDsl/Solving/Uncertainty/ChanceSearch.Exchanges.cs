using System.Collections.Immutable;

namespace ModelDsl.Solving;

// Exchanges among the released scenarios, by branching on the active ones.
internal sealed partial class ChanceSearch
{
    /// <summary>Among more scenarios than this, single ones matter too little for an exchange.</summary>
    private const int MaxExchangedScenarios = 256;

    /// <summary>Exchanges may solve for this many variables in all, in a number of solves between the two limits.</summary>
    private const double ExchangeWork = 1.5e5;
    private const int MinExchanges = 40;
    private const int MaxExchanges = 500;

    /// <summary>A solve that takes more iterations than this, as a search for whole numbers does, counts as several.</summary>
    private const int UsualIterations = 25;

    private int lastExchange;

    private int Spent => Math.Max(trials.Count, trials.Iterations / UsualIterations);

    /// <summary>The third step. Returns whether it has covered every choice.</summary>
    private bool Exchange(ChanceTrial standing)
    {
        int scenarios = chances.Weights.Length;
        if (scenarios > MaxExchangedScenarios)
            return false;
        double variables = (double)scenarios * Math.Max(1, standing.Result.Last.Multipliers!.Variables.Length);
        lastExchange = Spent + (spec.Loop is null ? (int)Math.Clamp(ExchangeWork / variables, MinExchanges, MaxExchanges) : MinExchanges);
        while (true)
        {
            var before = best;
            Duty[] released = [.. standing.Ranking(prices).Where(standing.Released.Except(chances.Weightless).Contains)];
            int depth = Depth(Math.Max(1, standing.Active().Length), released.Length, lastExchange - Spent);
            bool isWhole = Branch(standing.Released.Except(released[^depth..]), [], standing.Result);
            if (depth == released.Length || best == before || best.IsUnbounded)
                return isWhole && depth == released.Length;
            standing = best;
        }
    }

    /// <summary>To choose m duties where each solve has d active ones takes about (m + d)! / (m! d!) solves.</summary>
    private static int Depth(int active, int released, int solves)
    {
        int depth = Math.Min(1, released);
        for (double count = 1 + active; depth < released && (count *= (depth + 1.0 + active) / (depth + 1)) <= solves; )
            depth++;
        return depth;
    }

    /// <summary>
    /// Tries all choices that release some duties and keep some others. A better one than these alone must also release one that is active
    /// at their optimum, so each of those is a branch. Returns whether all were tried.
    /// </summary>
    private bool Branch(ImmutableHashSet<Duty> released, ImmutableHashSet<Duty> kept, SolveResult start)
    {
        if (Spent >= lastExchange || trials.IsCancelled || best.IsUnbounded)
            return false;
        var trial = trials.Run(released, null, settings, start);
        if (trial.Beats(best))
            best = trial;
        if (Standing(trial) is not { } standing)
            return false;

        bool isWhole = trial.Result.Status != SolveStatus.Stalled;
        foreach (var duty in standing.Active().Where(duty => !kept.Contains(duty)))
        {
            if (chances.MayAdd(released, duty) && !kept.Any(other => chances.AreTwins(duty, other)))
                isWhole &= Branch(released.Add(duty), kept, standing.Result);
            kept = kept.Add(duty);
            if (standing != trial && standing.Breaks(duty) && AreInfeasible(kept, standing.Result))
                break;
        }

        return isWhole;
    }

    /// <summary>Whether some duties cannot be met even if all others are released.</summary>
    private bool AreInfeasible(ImmutableHashSet<Duty> kept, SolveResult start) =>
        Spent < lastExchange && trials.Run([.. chances.All.Except(kept)], null, settings, start).Result.Status == SolveStatus.Infeasible;
}
