using ModelDsl.CompilerServices;
using ModelDsl.Integration;
using ModelDsl.Optimization;
using ModelDsl.Optimization.Ipopt;
using ModelDsl.Parallelism;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Checks a problem against its options, and solves it on lanes that suit it.</summary>
internal sealed class SolveEntry(ProblemSpec spec, SolveSettings settings, SolveResult? earlier) : ILaneWork<SolveResult>
{
    /// <summary>The Schur complement is dense, and each worker holds one in every lane.</summary>
    private const int MostShared = 4000;

    public static SolveResult Solve(ProblemSpec spec, SolveSettings settings, SolveResult? earlier, int? lanes)
    {
        SpecCheck.ForSolve(spec);
        if (settings.Discretization.Scheme is ExplicitScheme && spec.Model.Algebraics() > 0 && !spec.IsStatic)
            throw new ProblemException($"Integrator.RungeKutta4 cannot solve residuals, and they determine {spec.Model.Name(spec.Model.First(QuantityKind.Algebraic))}. Use the default integrator or Integrator.Radau.");
        if (SharedCount(spec) > MostShared)
            throw new ProblemException($"The scenarios share {SharedCount(spec)} decisions, and at most {MostShared} are supported. Use fewer intervals, or make controls recourse.");
        if (settings.Ipopt is not null) _ = IpoptLibrary.Api;
        int operations = spec.Model.Kernels.Max(kernel => Math.Max(Math.Max(kernel.ParameterOperations, kernel.ControlOperations), Math.Max(kernel.JacobianOperations, kernel.HessianOperations)));
        return new SolveEntry(spec, settings, earlier).RunOn(lanes ?? LaneWidth.For(spec.Scenarios.Count, operations));
    }

    public SolveResult Run<T>() where T : unmanaged, ILanes<T>
    {
        using var team = new Team<T>(spec.Scenarios.Count, settings.Threads, Stage.Triangle((int)SharedCount(spec)));
        return new SolveDriver<T>(spec, settings, team).Solve(earlier);
    }

    /// <summary>The number of shared controls' moves and shared parameters.</summary>
    private static long SharedCount(ProblemSpec spec) => spec.Decided.Except(spec.Recourse)
        .Sum(slot => spec.Model.Quantities[slot].Free ? 1 : spec.Scenarios.Count == 1 ? 0 : (spec.NodeTimes.Length - 1L) * spec.MovesPerInterval);
}
