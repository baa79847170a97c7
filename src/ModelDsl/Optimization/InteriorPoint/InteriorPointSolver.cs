using ModelDsl.CompilerServices;
using ModelDsl.Parallelism;

namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>The primal-dual interior-point method of Wächter and Biegler (2006), on a block program.</summary>
internal static class InteriorPointSolver
{
    /// <summary>A scaled variable or objective beyond this is on its way to infinity.</summary>
    private const double Divergence = 1e20;

    /// <summary>Weaker negative curvature than this, in scaled variables, is not told from none.</summary>
    private const double SaddleCurvature = 1e-4;

    /// <summary>Solves from a point, and leaves the last iterate in it.</summary>
    public static SolverOutcome Solve<T>(IBlockProgram<T> program, Team<T> team, PrimalDual<T> point, SolverRun run) where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        var iterate = new Iterate<T>(program, team, arena);
        var method = new BarrierMethod<T>(iterate, run, arena);
        var start = new StartingPoint<T>(method, point);
        Restoration<T>? restoration = null;
        SolveStatus? status = start.Enter() ? null : SolveStatus.NotFinite;
        while (status is null)
        {
            method.Report(iterate.Merit.Objective, iterate.Errors.Primal);
            status = method.IsOptimal ? SolveStatus.Optimal
                : iterate.Errors.LargestPrimal > Divergence || iterate.Merit.Objective < -Divergence * Divergence ? SolveStatus.Unbounded
                : method.Interruption;
            if (status is not null) break;

            var result = method.Step();
            if (result == StepResult.Taken) continue;
            if (result == StepResult.Refused && iterate.Errors.Primal > 0.01 * run.Tolerance)
            {
                restoration ??= new Restoration<T>(method, run, arena);
                if (restoration.Run() is not { } ending) continue;
                start.Leave(restoration.Elastic);
                return new(ending);
            }

            status = result == StepResult.NotFinite || (result == StepResult.Refused && method.Search.MetNotFinite) ? SolveStatus.NotFinite : SolveStatus.Stalled;
        }

        start.Leave(iterate);
        return new(status.Value, IsSaddle: status == SolveStatus.Optimal && method.Newton.CurvesDown(SaddleCurvature));
    }
}
