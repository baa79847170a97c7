using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>While all shared decisions are held, the integers that a scenario decides for itself are a small search of their own.</summary>
internal static class OwnPlans
{
    /// <summary>A plan with each scenario's own cells from its search. They stay as they are where that finds nothing.</summary>
    /// <param name="spec">The whole problem.</param>
    /// <param name="cells">Its integers.</param>
    /// <param name="plan">Has the shared integers.</param>
    /// <param name="point">Has the other shared decisions.</param>
    /// <param name="solves">Counts the iterations. Every rank makes all these searches.</param>
    public static int[] Improve(ProblemSpec spec, Cells cells, int[] plan, SolveResult point, Subsolves solves)
    {
        if (!Plans.HasRecourse(spec) || point.Status != SolveStatus.Optimal)
            return plan;
        var held = point.Last.Trajectories;
        var shared = TrajectoryTransfer.WithDecisions(held, spec, held.Timeline, paired: true);
        GuessMoves.Into(new(cells.BySlot(Cells.BoxOf(plan))), shared);
        var recourse = Plans.RecourseProblem(spec, shared);

        int[] improved = [.. plan];
        var iterations = new int[spec.ScenarioCount];
        var settings = solves.Settings with { Threads = 1, Progress = null, Lanes = null, MaxBranches = null };
        void Search(int scenario)
        {
            var alone = Alone(recourse, scenario);
            var result = IntegerSearch.Solve(alone, settings, null, SearchEffort.Quick);
            iterations[scenario] = result.Iterations;
            var own = new Cells(alone);
            foreach (var (cell, value) in result.Status == SolveStatus.Optimal ? own.Read(result.Last.Trajectories).Index() : [])
                improved[cells.IndexOf(own[cell].Slot, own[cell].Move, scenario)] = (int)value;
        }

        using (var pool = new WorkerPool(Math.Min(solves.Settings.Threads, iterations.Length), iterations.Length, (_, job) => Search(job)))
            pool.Run();
        solves.Iterations += iterations.Sum();
        return improved;
    }

    /// <summary>A limit on shared decisions alone is met already. As a row of constants it could only fail by its rounding.</summary>
    private static ProblemSpec Alone(ProblemSpec recourse, int scenario)
    {
        bool IsOwn(int slot) => recourse.Recourse.Contains(slot) || recourse.Layout.Unknowns.Contains(slot);
        var limits = recourse
            .Constraints.Where(limit => limit.Form.Parts.SelectMany(part => recourse.Model.Reads(part.Sample.Quantity)).Any(IsOwn))
            .Select(limit => limit.Allowances is null ? limit : limit with { Allowances = [limit.AllowanceOf(scenario)] });
        return recourse.Only(scenario) with { Constraints = [.. limits] };
    }
}
