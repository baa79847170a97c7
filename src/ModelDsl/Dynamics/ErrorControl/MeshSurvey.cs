using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>What error control finds along trajectories.</summary>
/// <param name="Meshes">
/// For each segment, steps that are short enough for every scenario. One that needed no change is the same object.
/// </param>
/// <param name="IsStiff">Whether the implicit scheme took over anywhere. The meshes are then of no use.</param>
/// <param name="Failure">Why the first scenario that failed could not be integrated.</param>
internal sealed record MeshVerdict(Mesh[] Meshes, bool IsStiff, string? Failure)
{
    /// <summary>The verdict of all ranks, each of which has refined the same meshes.</summary>
    public MeshVerdict Across(Cluster cluster, Mesh[] coarsest)
    {
        Span<double> isStiff = [IsStiff ? 1 : 0];
        cluster.Reduce([], isStiff);
        var added = cluster
            .Gather<(int Segment, double End)>([
                .. Meshes.SelectMany((mesh, segment) => mesh.Ends.Except(coarsest[segment].Ends).Select(end => (segment, end))),
            ])
            .ToLookup(step => step.Segment, step => step.End);
        return new([.. coarsest.Select((mesh, segment) => mesh.Union([.. added[segment]]))], isStiff[0] > 0, cluster.First(Failure));
    }
}

/// <summary>Crosses each segment from its own node under error control, and keeps the steps.</summary>
internal sealed unsafe class MeshSurvey<T> : IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A segment takes at least three steps, each of several evaluations.</summary>
    private const long EvaluationsPerStep = 30;

    private readonly Trajectories trajectories;
    private readonly IntegratorSettings integration;
    private readonly int[] integrands;
    private readonly Workspace<T> workspace;
    private readonly StepControl<T> control;
    private readonly Mesh[] found;
    private readonly List<double> ends = [];
    private readonly Disturbance disturbance;

    /// <summary>For each state, how far an element may end from the next node. Empty if the point need not be consistent.</summary>
    private readonly double[] allowedGaps;
    private readonly CancellationToken cancellation;
    private (int Scenario, int Segment, string Message)? failure;
    private int segment;
    private bool isStiff;
    private bool lost;

    private MeshSurvey(
        Trajectories trajectories,
        int[] integrands,
        IntegratorSettings integration,
        Workspace<T> workspace,
        Func<Workspace<T>, StepControl<T>> control,
        Disturbance disturbance,
        double[] allowedGaps,
        CancellationToken cancellation
    )
    {
        this.trajectories = trajectories;
        this.integrands = integrands;
        this.workspace = workspace;
        this.control = control(workspace);
        found = [.. integration.Meshes!];
        this.disturbance = disturbance;
        this.allowedGaps = allowedGaps;
        this.cancellation = cancellation;
        this.integration = integration;
    }

    /// <summary>Refines the integration's meshes. The integrals of the given quantities are controlled too.</summary>
    /// <remarks>
    /// The perturbation is the share of their sizes by which the states are disturbed at each node.
    /// The elements of a solution must also end at its nodes.
    /// </remarks>
    public static MeshVerdict Run(
        Team<T> team,
        Trajectories trajectories,
        IntegratorSettings integration,
        int[] integrands,
        double[] integralErrorScales,
        double perturbation,
        bool isSolution,
        CancellationToken cancellation
    )
    {
        var coarsest = integration.Meshes!;
        var disturbance = new Disturbance(trajectories.Spec.Model, perturbation, integration.ErrorScales);
        double[] allowedGaps = isSolution && integration.Interpolates ? AllowedGaps(trajectories, integration) : [];

        // The screen checks the steps alone, and not where they end.
        bool[] passed =
            allowedGaps.Length > 0
                ? new bool[coarsest.Length]
                : new MeshScreen(trajectories, integration, integrands, integralErrorScales, disturbance, cancellation).Passed();
        using var arena = new Arena();
        var controls = integration.Controls<T>(trajectories.Arguments, integrands, integralErrorScales);
        long evaluations = 0;
        for (int segment = 0; segment < coarsest.Length; segment++)
            evaluations += passed[segment] ? 0 : EvaluationsPerStep * coarsest[segment].Steps;
        long operations = evaluations * trajectories.Spec.Model.Kernels[ModelDescriptor.Equations].JacobianOperations;
        var (split, workers) = team.Divide(coarsest.Length, operations);
        MeshSurvey<T>[] surveys =
        [
            .. Enumerable
                .Range(0, evaluations == 0 ? 0 : workers)
                .Select(_ => new MeshSurvey<T>(
                    trajectories,
                    integrands,
                    integration,
                    integration.Workspace<T>(trajectories, arena),
                    controls,
                    disturbance,
                    allowedGaps,
                    cancellation
                )),
        ];
        if (split is not null)
            split.Run(part => surveys[part.Worker].Survey(part, passed));
        else if (evaluations > 0)
            team.Run((in group) => surveys[group.Worker].Survey(Part.Whole(group.Worker, group.Index, coarsest.Length), passed));
        Mesh[] meshes =
        [
            .. coarsest.Select((mesh, segment) => surveys.Aggregate(mesh, (all, survey) => all.Union(survey.found[segment].Ends))),
        ];
        var failures = surveys.Select(survey => survey.failure).Where(failure => failure is not null);
        var firstFailure = failures.MinBy(failure => (failure!.Value.Scenario, failure.Value.Segment));
        var verdict = new MeshVerdict(meshes, surveys.Any(survey => survey.isStiff), firstFailure?.Message);
        return trajectories.Spec.Cluster is { } cluster ? verdict.Across(cluster, coarsest) : verdict;
    }

    private static double[] AllowedGaps(Trajectories trajectories, IntegratorSettings integration) =>
        [
            .. trajectories
                .Magnitudes()
                .Take(trajectories.Spec.Layout.States.End)
                .Zip(integration.ErrorScales, (size, scale) => Math.Sqrt(integration.Tolerance) * (size + scale)),
        ];

    public bool ChoosesMesh => true;

    public bool Stepped(double from, double to, T* halfway, T* end)
    {
        ends.Add(to);
        return !lost && !control.IsStiff && !cancellation.IsCancellationRequested;
    }

    public double Perturbation(T* point) => disturbance.Apply(point);

    public void Lost(int lane, StepFailure reason, T* point, int row)
    {
        lost = true;
        int scenario = Math.Min(workspace.Group * T.Count + lane, trajectories.Count - 1);
        if (failure is var (first, earlier, _) && (first, earlier).CompareTo((scenario, segment)) <= 0)
            return;
        double[] values = Faults.LaneValues(workspace, point, lane);
        failure = (
            scenario,
            segment,
            $"{Faults.Place(trajectories.Spec, values[Arguments.Time], scenario)}, "
                + $"{Faults.Step(trajectories, reason, values, row, integrands)}"
        );
    }

    [MethodImpl(Jit.Hot)]
    private void Survey(Part part, bool[] passed)
    {
        int group = part.Group;
        workspace.Enter(group, part.History);
        trajectories.LoadScenarios(workspace.Values, group * T.Count);
        control.Restart();
        for (segment = part.First; segment < part.End && !isStiff && !cancellation.IsCancellationRequested; segment++)
        {
            if (passed[segment] || trajectories.Timeline.IsInstant(segment))
                continue;
            trajectories.LoadNode(workspace.Values, group * T.Count, segment);
            Perturbation(workspace.Values);
            if (Refine(integration.Meshes![segment], trajectories.Share(segment)) is { } mesh)
                found[segment] = found[segment].Union(mesh.Ends);
        }
    }

    /// <summary>
    /// Only the end of a shot matters. A stiff model forgets the errors of the fast transient after a node, so a few even
    /// implicit steps can end as accurately as the many that follow the transient.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Mesh? Refine(Mesh mesh, double share)
    {
        ends.Clear();
        lost = false;
        control.Cross(mesh.Union(control.Coarsest(share).Ends), this);
        isStiff = control.IsStiff;
        if (lost || isStiff || cancellation.IsCancellationRequested)
            return null;
        var taken = mesh.Union(CollectionsMarshal.AsSpan(ends));

        if (integration.Interpolates)
            return taken == mesh && MissesNextNode() ? mesh.Halved() : taken;
        Mesh? tried = null;
        for (int steps = 1; ; steps *= 2)
        {
            var even = steps == 1 ? mesh : mesh.Union(Mesh.Even(steps).Ends);
            if (even.Steps >= taken.Steps)
                return taken;
            if (even != tried && control.EndsAlike(even))
                return even;
            tried = even;
        }
    }

    /// <summary>
    /// The collocation equations may have several roots, as beside a pole of the model. An element can then be accurate when it is
    /// integrated, while the solver has found another root.
    /// </summary>
    private bool MissesNextNode()
    {
        var spec = trajectories.Spec;
        for (int slot = Arguments.FirstState; slot < allowedGaps.Length; slot++)
        {
            T gap = T.Abs(control.End[slot] - trajectories.Read<T>(workspace.Group * T.Count, trajectories.Place(segment + 1, slot)));
            bool mayJump = spec.Noise.ContainsKey(slot) || spec.Model.IsStepwise(slot);
            if (!mayJump && !T.All(T.LessThanOrEqual(gap, T.Broadcast(allowedGaps[slot]))))
                return true;
        }

        return false;
    }
}
