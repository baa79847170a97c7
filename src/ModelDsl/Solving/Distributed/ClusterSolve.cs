using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Solves this rank's slice of a problem in step with the other ranks, and gathers the whole result.</summary>
internal static class ClusterSolve
{
    /// <param name="cluster">The ranks.</param>
    /// <param name="given">The problem as the user gave it.</param>
    /// <param name="spec">The same, resolved.</param>
    /// <param name="settings">The options, with an agreed token.</param>
    /// <param name="earlier">A whole result to start from.</param>
    public static SolveResult Solve(Cluster cluster, ProblemStatement given, ProblemSpec spec, SolveSettings settings, SolveResult? earlier)
    {
        if (settings.UsesIpopt)
            throw new ProblemException(
                "Solver.Ipopt needs all scenarios in one process, so it cannot use a Cluster. "
                    + "Choose another solver, or leave out the Cluster."
            );
        Fingerprint.Compare(cluster, given, settings, earlier);
        var slice = new Slice(cluster, spec.ScenarioCount);
        var own = spec.Sliced(slice);

        // Each rank steps its own copies of the shared variables, so all run the same code: that of the narrowest lanes.
        Span<double> lanes = [-SolveEntry.Check(own, settings)];
        cluster.Reduce([], lanes);
        if (earlier?.Last.Trajectories.Count == slice.Total)
            earlier = earlier with { Last = earlier.Last.Sliced(slice) };
        var result = SolveEntry.Solve(own, settings with { Lanes = (int)-lanes[0] }, earlier);
        return result with { Last = result.Last.Gathered() };
    }
}
