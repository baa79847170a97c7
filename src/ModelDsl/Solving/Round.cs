using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;
using ModelDsl.Optimization;
using ModelDsl.Optimization.InteriorPoint;
using ModelDsl.Optimization.Ipopt;
using ModelDsl.Parallelism;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>One run of the solver, on one discretization and one scaling.</summary>
/// <param name="Outcome">How it ended.</param>
/// <param name="Last">Its last point, with the sizes that it used.</param>
/// <param name="Objective">The objective there, in the user's sign.</param>
/// <param name="Revised">The sizes that the last point suggests.</param>
/// <param name="Scales">The scales that it used.</param>
internal sealed unsafe record Round(SolverOutcome Outcome, Candidate Last, double Objective, Sizes Revised, ProgramScales Scales)
{
    /// <summary>Bounds are widened by this share of the tolerance.</summary>
    private const double Margin = 0.1;

    public static Round Run<T>(Transcript transcript, Candidate start, SolveSettings settings, Team<T> team, SolverRun run, Func<Candidate, bool>? isStale) where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        var spec = transcript.Spec;
        var stepping = start.Stepping with { Floors = start.Sizes.Floors(spec) };
        var program = new TranscribedProgram<T>(transcript, stepping, team, arena);
        var transfer = new PointTransfer<T>(transcript, team);
        var point = new PrimalDual<T>(transcript.Layout, team.Groups, arena);
        transfer.Load(start.Paths, stepping, program, point.Variables);
        var sizes = start.HasRowSizes ? start.Sizes :
            DecisionSizes.Enlarge(start.Sizes, transcript, program, team, point.Variables).WithRows(transcript, program, team, point.Variables, isRevision: false);
        var scales = sizes.Scales(transcript);
        start.Multipliers?.Restore(transcript, team, point, scales);

        double[] inverses = [.. scales.Variables.Select(scale => 1 / scale)];
        point.Barrier = start.Barrier;
        Multiply(team, point.Variables, inverses);
        var scaled = new ScaledProgram<T>(program, scales, Margin * settings.Tolerance, team.Workers, arena);
        run.ObjectiveUnit = spec.Goal!.Sign * scales.Objective;
        var outcome = settings.Ipopt is { } ipopt && transcript.Layout.Variables > 0 ? IpoptBridge.Solve(scaled, team, point, run, ipopt) : InteriorPointSolver<T>.Solve(scaled, team, point, run, isStale is null ? null : Review);
        Multiply(team, point.Variables, scales.Variables);

        var paths = transfer.Unload(point.Variables);
        var rows = arena.Slabs<T>(team.Workers, transcript.Layout.Rows);
        team.Run((in group) => group.Add(0, program.Evaluate(group.Worker, group.Index, point.Variables[group.Index], rows[group.Worker])), sums: 1);
        double objective = spec.Goal.Sign * team.Sums[0] / team.Scenarios;
        var last = new Candidate(paths, stepping, sizes) { HasRowSizes = true, Multipliers = Snapshot.Take(transcript, team, point, scales) };
        if (outcome.IsPaused) last = last with { Barrier = point.Barrier, Infeasibility = point.Infeasibility };
        return new(outcome, last, objective, sizes.Following(spec, paths.Magnitudes()).WithRows(transcript, program, team, point.Variables, isRevision: true), scales);

        bool Review()
        {
            Multiply(team, point.Variables, scales.Variables);
            var paths = transfer.Unload(point.Variables);
            Multiply(team, point.Variables, inverses);
            return isStale(new(paths, stepping, sizes) { HasRowSizes = true, Infeasibility = point.Infeasibility });
        }
    }

    private static void Multiply<T>(Team<T> team, Slabs<T> variables, double[] factors) where T : unmanaged, ILanes<T> => team.Run([MethodImpl(Jit.Hot)] (in group) =>
    {
        for (int i = 0; i < factors.Length; i++) variables[group.Index][i] *= T.Broadcast(factors[i]);
    });
}
