using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Refuses delays and next values that make no sense, and problems whose history cannot be followed.</summary>
internal static class DelayCheck
{
    public static void ForSimulation(ProblemSpec spec)
    {
        foreach (var (state, _) in spec.Model.NextValues.Where(next => spec.Model.Projections.ContainsKey(next.State)))
            throw new ProblemException($"{spec.Model.Name(state)} has a next value, but residuals tie it to other states.");

        var all = (spec.Part?.Whole ?? spec).Scenarios;
        foreach (var (slot, _, by) in spec.Model.Delays)
        {
            string delay = $"{spec.Model.Name(by)}, the delay of {spec.Model.Name(slot)},";
            for (int scenario = 0; scenario < all.Count; scenario++)
                Require(delay, all.Value(scenario, by), all.Slots.Contains(by) ? $" in scenario {scenario}" : "");
            if (spec.Profiles.ContainsKey(by) || spec.Noise.ContainsKey(by))
                throw new ProblemException($"{delay} must stay the same over time, so it can have neither a profile nor model noise.");
            if (spec.IsFree(by) && spec.Recourse.Contains(by))
                throw new ProblemException($"{delay} is decided for all scenarios or experiments alike, so it cannot be recourse.");
            if (spec.IsFree(by) && spec.Model.Quantities[by].Integer)
                throw new ProblemException($"{delay} cannot be decided as an integer. Solve for each whole value in turn.");
            if (spec.HasFreeTimes)
                throw new ProblemException($"{delay} reaches back a fixed time, but the times of the nodes are free. Fix the horizon.");
        }
    }

    public static void ForSolve(ProblemSpec spec)
    {
        if (spec.IsStatic && spec.Model.Delays is [var (slot, source, _), ..])
            throw new ProblemException(
                $"The problem has no horizon, so {spec.Model.Name(slot)} would keep its history and never follow "
                    + $"{spec.Model.Name(source)}. Call .Horizon(finalTime, intervals)."
            );
    }

    /// <summary>Each value of a delay adds its cuts for all scenarios, so a program grows at least with their square.</summary>
    /// <param name="spec">The problem.</param>
    /// <param name="cut">Its timeline with those cuts.</param>
    /// <param name="combinations">The delays that its scenarios have.</param>
    public static void ForSize(ProblemSpec spec, Timeline cut, double[][] combinations)
    {
        // Rough bytes of one scenario's stage, and the variables that a source carries for each segment within its delay.
        const double StageBytes = 1500;
        const double MaxBytes = 1e10;
        const int Samples = 4;
        double Carried(DelayLink link, int signal) =>
            spec.Model.IsStepwise(link.Source)
                ? 0
                : Samples * cut.Segments * Math.Min(1, combinations.Max(own => own[signal]) / cut.Duration);
        double carried = spec.Model.Delays.Select(Carried).Sum();
        if (combinations.Length > 1 && (StageBytes + sizeof(double) * carried * carried) * cut.Segments * spec.ScenarioCount > MaxBytes)
            throw new ProblemException(
                $"The scenarios have {combinations.Length} different delays, which cut the horizon into {cut.Segments} pieces. "
                    + "That is too large to solve: give the delays fewer values, as a grid does, or use fewer intervals."
            );
    }

    /// <summary>Refuses a loop's new value of a parameter, if that is a delay which its past cannot serve.</summary>
    public static void ForValue(ModelDescriptor model, int parameter, double value, PastSignals? past)
    {
        foreach (var (slot, _, by) in model.Delays)
        {
            if (by != parameter)
                continue;
            if (value < 0)
                Require($"{model.Name(by)}, the delay of {model.Name(slot)},", value, "");
            past!.RequireReach(model.Name(by), value);
        }
    }

    private static void Require(string delay, double value, string where)
    {
        if (value < 0)
            throw new ProblemException(Invariant($"{delay} is {value}{where}. A delay cannot be negative: it would read the future."));
    }
}
