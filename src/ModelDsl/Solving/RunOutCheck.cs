using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Solves again without the bound of a state that has run out, to see whether the model keeps that bound by itself.</summary>
/// <remarks>
/// The level of a tank that drains falls to zero with a slope of zero, and stays there for any smaller start. A bound at zero then has no
/// interior beyond that point. It stands as a wall that no Newton step passes, and whose multiplier makes a false optimum.
/// </remarks>
internal static class RunOutCheck
{
    /// <summary>A state is on its bound within this many tolerances of its scale.</summary>
    private const double OnBound = 100;

    /// <summary>
    /// Without a bound that is needed, a problem may have no optimum. So a second solve has few more iterations than the first.
    /// </summary>
    private const int MoreIterations = 300;

    /// <summary>A gain of this share of the objective is clear, and an infeasibility of its square does not explain it.</summary>
    private const double Refuting = 1e-2;

    /// <summary>The result without those bounds that it keeps anyway, if that is better; else the first.</summary>
    public static SolveResult Of(
        SolveResult first,
        SolveSettings settings,
        Func<ProblemSpec, SolveSettings, SolveResult, SolveResult> solve
    )
    {
        var spec = first.Last.Trajectories.Spec;
        if (spec.Model.Resolutions.Length == 0 || spec.IsStatic || first.Status == SolveStatus.Cancelled)
            return first;
        double near = OnBound * settings.Tolerance;
        int[] states = [.. spec.Model.Resolutions.Select(resolution => resolution.State).Distinct()];
        int[] dropped = [.. states.Zip(Excesses(first, states)).Where(state => state.Second > -near).Select(state => state.First)];
        int iterations = first.Iterations;
        while (dropped.Length > 0 && iterations < settings.MaxIterations)
        {
            var limited = settings with
            {
                MaxIterations = Math.Min(settings.MaxIterations - iterations, first.Iterations + MoreIterations),
            };
            var second = solve(spec.Changed(part => part with { Unbounded = dropped }), limited, first);
            iterations += second.Iterations;
            int[] kept = [.. dropped.Zip(Excesses(second, dropped)).Where(state => state.Second <= near).Select(state => state.First)];
            if (second.Status == SolveStatus.Cancelled || (kept.Length == dropped.Length && IsBetter(second, first)))
                return Explainer.Recounted(second, iterations);
            dropped = kept.Length < dropped.Length ? kept : [];
        }

        return Explainer.Recounted(first, iterations);
    }

    private static bool IsBetter(SolveResult second, SolveResult first)
    {
        double gain = first.Last.Trajectories.Spec.Goal!.Sign * (first.Objective - second.Objective);
        if (second.Status == SolveStatus.Optimal)
            return first.Status != SolveStatus.Optimal || !(gain <= first.Certificate?.Gain.Limit);

        // A point that is all but feasible and clearly better refutes the first, even if it is no optimum itself.
        return first.Status == SolveStatus.Optimal
            && second.Last.Infeasibility < Refuting * Refuting
            && gain > Refuting * Math.Abs(first.Objective);
    }

    /// <summary>How far each state is beyond its bounds after the start, in its scale, at most. It is negative inside them.</summary>
    private static double[] Excesses(SolveResult result, int[] states)
    {
        var trajectories = result.Last.Trajectories;
        var excesses = new double[states.Length];
        foreach (var (index, slot) in states.Index())
        {
            var (lower, upper) = trajectories.Spec.OwnBounds(slot);
            excesses[index] = double.NegativeInfinity;
            for (int scenario = 0; scenario < trajectories.Count; scenario++)
            for (int node = 1; node < trajectories.Times.Length; node++)
            {
                double value = trajectories[scenario][trajectories.Place(node, slot)];
                excesses[index] = double.MaxNumber(
                    excesses[index],
                    Math.Max(lower - value, value - upper) / result.Last.Scales.Values[slot]
                );
            }
        }

        trajectories.Spec.Cluster?.Reduce([], excesses);
        return excesses;
    }
}
