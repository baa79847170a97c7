using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Integration;
using ModelDsl.Lanes;
using System.Runtime.InteropServices;
using ModelDsl.Parallelism;

namespace ModelDsl.Simulating;

/// <summary>What error control finds along paths.</summary>
/// <param name="Meshes">For each piece, steps that are short enough for every scenario. One that needed no change is the same object.</param>
/// <param name="IsStiff">Whether the implicit scheme took over anywhere. The meshes are then of no use.</param>
/// <param name="Failure">Why the first scenario that failed could not be integrated.</param>
internal sealed record MeshVerdict(Mesh[] Meshes, bool IsStiff, string? Failure);

/// <summary>Crosses each piece from its own node under error control, and keeps the steps.</summary>
internal sealed unsafe class MeshSurvey<T> : IStepObserver<T> where T : unmanaged, ILanes<T>
{
    private readonly Paths paths;
    private readonly int[] integrands;
    private readonly Workspace<T> workspace;
    private readonly StepControl<T> control;
    private readonly Mesh[] found;
    private readonly List<double> ends = [];
    private readonly CancellationToken cancellation;
    private (int Scenario, string Message)? failure;
    private bool isStiff;
    private bool lost;

    private MeshSurvey(Paths paths, int[] integrands, Mesh[] coarsest, Workspace<T> workspace, Func<Workspace<T>, StepControl<T>> control, CancellationToken cancellation) =>
        (this.paths, this.integrands, this.workspace, this.control, found, this.cancellation) = (paths, integrands, workspace, control(workspace), [.. coarsest], cancellation);

    /// <summary>Refines the stepping's meshes. The integrals of the given quantities are controlled too.</summary>
    public static MeshVerdict Run(Team<T> team, Paths paths, Stepping stepping, int[] integrands, double[] integralFloors, CancellationToken cancellation)
    {
        using var arena = new Arena();
        var coarsest = stepping.Meshes!;
        var controls = stepping.Controls<T>(paths.Arguments, integrands, integralFloors);
        MeshSurvey<T>[] surveys = [.. Enumerable.Range(0, team.Workers).Select(_ => new MeshSurvey<T>(paths, integrands, coarsest, stepping.Workspace<T>(paths, arena), controls, cancellation))];
        team.Run((in group) => surveys[group.Worker].Survey(group.Index, coarsest));
        return new(
            [.. coarsest.Select((mesh, piece) => surveys.Aggregate(mesh, (all, survey) => all.Union(survey.found[piece].Ends)))],
            surveys.Any(survey => survey.isStiff),
            surveys.Select(survey => survey.failure).Where(failure => failure is not null).OrderBy(failure => failure!.Value.Scenario).FirstOrDefault()?.Message);
    }

    public bool Stepped(double from, double to, T* halfway, T* end)
    {
        ends.Add(to);
        return !lost && !control.IsStiff && !cancellation.IsCancellationRequested;
    }

    public void Lost(int lane, StepFailure reason, T* point, int row)
    {
        lost = true;
        int scenario = Math.Min(workspace.Group * T.Count + lane, paths.Count - 1);
        if (failure?.Scenario <= scenario) return;
        double[] values = Faults.Snapshot(workspace, point, lane);
        failure = (scenario, $"{Faults.Place(values[Arguments.Time], scenario)}, {Faults.Step(paths, reason, values, row, integrands)}");
    }

    [MethodImpl(Jit.Hot)]
    private void Survey(int group, Mesh[] coarsest)
    {
        workspace.Group = group;
        paths.LoadScenarios(workspace.Values, group * T.Count);
        control.Restart();
        for (int piece = 0; piece < found.Length && !isStiff && !cancellation.IsCancellationRequested; piece++)
        {
            paths.LoadNode(workspace.Values, group * T.Count, piece);
            ends.Clear();
            lost = false;
            control.Cross(coarsest[piece], this);
            isStiff = control.IsStiff;
            if (!lost) found[piece] = found[piece].Union(CollectionsMarshal.AsSpan(ends));
        }
    }
}
