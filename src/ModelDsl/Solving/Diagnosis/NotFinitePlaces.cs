using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Finds where something that the program reads is not finite, and says what it is.</summary>
internal static class NotFinitePlaces
{
    /// <summary>The first such place along the trajectories.</summary>
    public static string? Along(Candidate last)
    {
        if (AtNodes(last, push: 0) is { } fault)
            return fault;
        var spec = last.Trajectories.Spec;
        using var team = new Team<Lanes1>(last.Trajectories.Count, 1);
        var integration = IntegratorSettings.Automatic(spec.Model, 1e-6, last.Integration.ErrorScales) with
        {
            MaxSteps = 2000,
            Meshes = [.. last.Integration.Meshes!.Select(_ => Mesh.Whole)],
        };
        var verdict = MeshSurvey<Lanes1>.Run(
            team,
            last.Trajectories,
            integration,
            spec.Integrands,
            [.. spec.Integrands.Select(_ => 1.0)],
            perturbation: 0,
            isSolution: false,
            default
        );
        return verdict.Failure
            ?? (
                verdict.IsStiff && last.Integration is { Scheme.HasStabilityLimit: true, MayStiffen: false }
                    ? "The model is stiff, and the explicit steps are too long to be stable. "
                        + "Use the default integrator or Integrator.Radau."
                    : null
            );
    }

    /// <summary>The nearest such place when all states and algebraic variables are a little lower, or a little higher.</summary>
    public static string? Beside(Candidate last) =>
        ((double[])[-1e-4, 1e-4, -1e-2, 1e-2]).Select(push => AtNodes(last, push)).FirstOrDefault(fault => fault is not null);

    /// <param name="last">The trajectories.</param>
    /// <param name="push">The share of their sizes that is added to a node's variables.</param>
    private static unsafe string? AtNodes(Candidate last, double push)
    {
        using var arena = new Arena();
        var trajectories = last.Trajectories;
        var spec = last.Trajectories.Spec;
        var arguments = spec.DecidedArguments();
        var probe = new PointProbe(spec, arguments);
        var workspace = last.Integration.Workspace<Lanes1>(trajectories, arena);
        int[][] quantities =
        [
            .. trajectories.Timeline.Nodes.Select(
                (_, node) =>
                    spec
                        .Samples.Where(sample => Reads(sample, node, trajectories.Timeline))
                        .Concat(
                            spec.Jumps.Where(jump => trajectories.Timeline.SegmentOf(jump) == node)
                                .SelectMany(jump => jump.Amount.Parts.Select(part => part.Sample))
                        )
                        .Select(sample => sample.Quantity)
                        .Concat(
                            spec.Fit?.Misfits.Where(misfit =>
                                    trajectories.Timeline.NodeOf(misfit) == node && !double.IsNaN(misfit.Value(0))
                                )
                                .Select(misfit => misfit.Quantity)
                                ?? []
                        )
                        .Distinct()
                        .ToArray()
            ),
        ];
        for (int scenario = 0; scenario < trajectories.Count; scenario++)
        {
            trajectories.LoadScenarios(workspace.Values, scenario);
            for (int node = 0; node < trajectories.Times.Length; node++)
            {
                trajectories.LoadNode(workspace.Values, scenario, node);
                double[] values = Faults.LaneValues(workspace, workspace.Values, 0);
                foreach (int slot in spec.Layout.Unknowns)
                    values[slot] += push * last.Scales.Values[slot];
                if (probe.NotFinite(values, quantities[node], derivatives: push == 0) is { } fault)
                    return $"{Faults.Place(spec, trajectories.TimeOf(scenario, node), scenario)}, {fault}";
            }
        }

        return null;
    }

    private static bool Reads(Sample sample, int node, Timeline timeline) =>
        timeline.NodesOf(sample) is var (first, last) && node >= first && node <= last;
}
