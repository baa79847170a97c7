using ModelDsl.Numerics;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Refuses a problem that cannot fit in the memory, before anything of that size is allocated.</summary>
/// <remarks>
/// The figures are lower bounds, about half of what the smallest models were measured to take. What depends on the sparsity of a model
/// is known only later, when the <see cref="Arena"/> is asked for it.
/// </remarks>
internal static class SizeCheck
{
    /// <summary>The drafts, keys and index lists of a stage, which all scenarios share.</summary>
    public const int StageBytes = 3000;

    /// <summary>The vectors of a solver that have an entry for each variable: points, steps, residuals, multipliers and scratch.</summary>
    private const int SolverVectors = 12;

    public static void ForSimulation(ProblemSpec spec) => Require(spec, "simulation", Trajectory(spec), stageBytes: 0);

    public static void ForSolve(ProblemSpec spec) =>
        Require(spec, "solve", Trajectory(spec) + (double)sizeof(double) * SolverVectors * spec.Layout.Unknowns.Count, StageBytes);

    /// <summary>Each misfit has a value and a deviation for every experiment.</summary>
    public static void ForMisfits(int misfits, int experiments)
    {
        if (MemoryLimit.Objection(2.0 * sizeof(double) * misfits * experiments) is { } objection)
            throw new ProblemException(
                Invariant($"A fit of {experiments:N0} experiments with {misfits:N0} measurements at different nodes needs {objection} ")
                    + "Use fewer experiments or rows, or round the times so that experiments share them."
            );
    }

    /// <summary>The bytes of one scenario at one node: its variables, and the change of each control.</summary>
    private static double Trajectory(ProblemSpec spec) => (double)sizeof(double) * (spec.Layout.Varying.Count + spec.Layout.Controls.Count);

    private static void Require(ProblemSpec spec, string work, double nodeBytes, double stageBytes)
    {
        double intervals = (spec.NodeTimes.Length - 1.0) * spec.MovesPerInterval;
        foreach (var profile in spec.Profiles.Values)
            intervals = Math.Max(intervals, profile.Times.Count(time => time > 0 && time < spec.NodeTimes[^1]));
        if (spec.Fit is { Arrival: null } fit)
            intervals = Math.Max(intervals, fit.Misfits.DistinctBy(misfit => misfit.Time).Count() - 1);
        int scenarios = spec.Scenarios.Count;
        if (MemoryLimit.Objection((intervals + 1) * (scenarios * nodeBytes + stageBytes)) is not { } objection)
            return;
        string each = spec.Fit is null ? "scenario" : "experiment";
        throw new ProblemException(
            Invariant($"A {work} of {scenarios:N0} {each}{(scenarios == 1 ? "" : "s")} with {intervals:N0} intervals needs {objection} ")
                + (spec.Fit is null ? "Use fewer scenarios or intervals." : "Use fewer experiments or rows.")
        );
    }
}
