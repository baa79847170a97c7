using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Finds the segments whose steps pass error control as they are, so that a <see cref="MeshSurvey{T}"/> can skip them.</summary>
/// <remarks>
/// Most surveys change few meshes or none. Where the scenarios leave lanes empty, segments with equal steps fill them and are crossed
/// together. The step control is the survey's own, but it may add no step, so it gives up each lane that needs one.
/// </remarks>
/// <param name="trajectories">The nodes from which the segments begin.</param>
/// <param name="integration">The scheme, the tolerance and the meshes.</param>
/// <param name="integrands">The quantities whose integrals are controlled too.</param>
/// <param name="integralErrorScales">Their error scales.</param>
/// <param name="disturbance">Is applied at each node.</param>
/// <param name="cancellation">Leaves the remaining segments as not passed.</param>
internal sealed class MeshScreen(
    Trajectories trajectories,
    IntegratorSettings integration,
    int[] integrands,
    double[] integralErrorScales,
    Disturbance disturbance,
    CancellationToken cancellation
) : ILaneWork<bool[]>
{
    /// <summary>Companions are looked for among this many segments, so that the search stays linear in a long horizon.</summary>
    private const int Reach = 64;

    /// <summary>For each segment, whether it has passed. One that has not may only have found no companion.</summary>
    /// <remarks>Segments with events differ in their pieces, so they are no companions.</remarks>
    public bool[] Passed() =>
        2 * trajectories.Count <= LaneWidth.Widest && integration.Meshes!.Length > 1 && trajectories.Spec.Model.Held is null
            ? this.RunOn(LaneWidth.Widest)
            : new bool[integration.Meshes!.Length];

    public bool[] Run<T>()
        where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        var workspace = integration.Workspace<T>(trajectories, arena);
        var strict = integration with { MaxSteps = 0, MayStiffen = false };
        var control = strict.Controls<T>(trajectories.Arguments, integrands, integralErrorScales)(workspace);
        var crossing = new Crossing<T>(trajectories, workspace, control, disturbance);
        var meshes = integration.Meshes!;
        var isTaken = new bool[meshes.Length];
        List<int> alike = [];
        for (int first = 0; first < meshes.Length && !cancellation.IsCancellationRequested; first++)
        {
            // A survey of many steps also tries whether the model is stiff.
            var mesh = meshes[first];
            if (isTaken[first] || (integration.MayStiffen && mesh.Steps >= SmoothControl<T>.StepsBeforeTrial))
                continue;
            alike.Clear();
            int end = Math.Min(meshes.Length, first + Reach);
            for (int segment = first; segment < end && (alike.Count + 1) * trajectories.Count <= T.Count; segment++)
            {
                if (isTaken[segment] || trajectories.Timeline.IsInstant(segment) || !meshes[segment].HasStepsOf(mesh))
                    continue;
                isTaken[segment] = true;
                if (mesh.Union(control.Coarsest(trajectories.Share(segment)).Ends) == mesh)
                    alike.Add(segment);
            }

            if (alike.Count > 1)
                crossing.Cross(mesh, alike);
        }

        return crossing.Passed;
    }

    private sealed unsafe class Crossing<T>(
        Trajectories trajectories,
        Workspace<T> workspace,
        StepControl<T> control,
        Disturbance disturbance
    ) : IStepObserver<T>
        where T : unmanaged, ILanes<T>
    {
        private readonly Lanes1* values = workspace.Arena.Allocate<Lanes1>(workspace.Arguments.Count);
        private readonly int[] segmentOf = new int[T.Count];

        public bool[] Passed { get; } = new bool[trajectories.Timeline.Segments];

        /// <summary>Each segment has a lane for each scenario. The lanes that are left repeat the last.</summary>
        public void Cross(Mesh mesh, List<int> segments)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                var (place, scenario) = Math.DivRem(Math.Min(lane, segments.Count * trajectories.Count - 1), trajectories.Count);
                Passed[segmentOf[lane] = segments[place]] = true;
                trajectories.LoadScenarios(values, scenario);
                trajectories.LoadNode(values, scenario, segments[place]);
                for (int argument = 0, count = workspace.Arguments.Count; argument < count; argument++)
                    ((double*)(workspace.Values + argument))[lane] = *(double*)(values + argument);
            }

            control.Restart();
            disturbance.Apply(workspace.Values);
            control.Cross(mesh, this);
        }

        public bool Stepped(double from, double to, T* halfway, T* end) => true;

        public double Perturbation(T* point) => disturbance.Apply(point);

        public void Lost(int lane, StepFailure reason, T* point, int row) => Passed[segmentOf[lane]] = false;
    }
}
