using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Ipopt;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Checks a problem against its options, and solves it on lanes that suit it.</summary>
internal sealed class SolveEntry(ProblemSpec spec, SolveSettings settings, SolveResult? earlier) : ILaneWork<SolveResult>
{
    private const int MaxShared = 50_000;

    public static SolveResult Solve(ProblemSpec spec, SolveSettings settings, SolveResult? earlier)
    {
        SpecCheck.ForSolve(spec);
        if (spec.Fit is { NeedsFirstFit: true })
            return new NoiseSearch(spec, settings).Solve(earlier);
        if (!settings.IsSubsolve && (spec.HasChances || BestRecourse.IsNeeded(spec)))
        {
            var inner = settings with { IsSubsolve = true };
            var result = spec.HasChances ? ChanceSearch.Solve(spec, inner, earlier) : Solve(spec, inner, earlier);
            return BestRecourse.Of(result, inner);
        }
        if (spec.Plan is not null)
            return HeldSolve.Solve(spec, settings, earlier);
        if (spec.NeedsIntegerSearch())
            return IntegerSearch.Solve(spec, settings, earlier);
        return RunOutCheck.Of(Once(spec, settings, earlier), settings, Once);
    }

    private static SolveResult Once(ProblemSpec spec, SolveSettings settings, SolveResult? earlier) =>
        new SolveEntry(spec, settings, earlier).RunOn(Check(spec, settings));

    public static Team<T> TeamFor<T>(ProblemSpec spec, int threads)
        where T : unmanaged, ILanes<T>
    {
        // Ranks leave no core to spare.
        if (spec.Cluster is null)
            CompileAhead.Start<T>(spec.Scenarios.Count);
        return new(spec.Scenarios.Count, threads, Stage.Triangle((int)SharedCount(spec)), spec.Part?.Slice);
    }

    /// <summary>Returns the width of the lanes.</summary>
    public static int Check(ProblemSpec spec, SolveSettings settings)
    {
        if (settings.Discretization.Scheme is { SolvesResiduals: false } && spec.Model.Algebraics() > 0 && !spec.IsStatic)
            throw new ProblemException(
                "Integrator.RungeKutta4 cannot solve residuals, and they determine "
                    + $"{spec.Model.Name(spec.Layout.Algebraics.First)}. Use the default integrator or Integrator.Radau."
            );
        if (SharedCount(spec) > MaxShared)
            throw new ProblemException(
                $"The scenarios share {SharedCount(spec)} decisions, and at most {MaxShared} are supported. "
                    + "Use fewer intervals, or make controls recourse."
            );
        if (
            spec.RiskLimit is { } limit
            && (settings.Algorithm != NlpAlgorithm.InteriorPoint || SharedCount(spec) > BlockLayout.MaxExplicit)
        )
            throw new ProblemException($"{limit} needs the default Solver, and at most {BlockLayout.MaxExplicit} shared decisions.");
        if (spec.NeedsIntegerSearch())
            Modes.Check(spec);
        if (settings.UsesIpopt)
            _ = IpoptLibrary.Api;
        int operations = spec.Model.Kernels.Max(kernel =>
            Math.Max(
                Math.Max(kernel.ParameterOperations, kernel.ControlOperations),
                Math.Max(kernel.JacobianOperations, kernel.HessianOperations)
            )
        );
        return settings.Lanes ?? LaneWidth.For(spec.Scenarios.Count, operations);
    }

    public SolveResult Run<T>()
        where T : unmanaged, ILanes<T>
    {
        using var team = TeamFor<T>(spec, settings.Threads);
        using var driver = new SolveDriver<T>(spec, settings, team);
        return driver.Solve(earlier);
    }

    /// <summary>The number of shared controls' moves and shared parameters.</summary>
    private static long SharedCount(ProblemSpec spec) =>
        spec.Decided.Except(spec.Recourse)
            .Sum(slot =>
                spec.IsFree(slot) ? 1
                : spec.ScenarioCount == 1 ? 0
                : (spec.NodeTimes.Length - 1L) * spec.MovesPerInterval
            )
        + (
            spec.Tree is { } tree
                ? Enumerable.Range(0, tree.Depth).Sum(interval => (long)tree.Nodes(interval)) * tree.Controls.Count * spec.MovesPerInterval
                : 0
        );
}
