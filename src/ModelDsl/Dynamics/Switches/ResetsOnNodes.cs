using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Finds a reset that a solution has all but on a node.</summary>
/// <remarks>
/// The states at a node differ from the end of the shot before it by the solver's tolerance. A guard can fall through zero within that gap,
/// where no shot sees it, and a ball would pass through the floor. A reset on the node itself belongs to the next segment, and is safe.
/// </remarks>
internal static unsafe class ResetsOnNodes
{
    /// <summary>The gap may be this many tolerances.</summary>
    private const double Gaps = 10;

    /// <summary>The place and the name of the first, as a sentence; null if there is none.</summary>
    public static string? Find(Trajectories trajectories, double[] errorScales, double tolerance)
    {
        var spec = trajectories.Spec;
        if (spec.Model.Held?.Switches.Any(info => info is { Resets: true, OnState: true }) != true)
            return null;
        using var arena = new Arena();
        var shape = HeldShape.Of(trajectories.Arguments, [])!;
        var workspace = new Workspace<Lanes1>(shape.Outer, spec.Instance, errorScales, arena);
        var piece = Piece<Lanes1>.Within(shape, workspace.Values, workspace);
        var board = new SwitchBoard<Lanes1>(shape, piece, hasStates: true);
        string? At(int scenario, int node)
        {
            trajectories.LoadScenarios(workspace.Values, scenario);
            trajectories.LoadNode(workspace.Values, scenario, node);
            piece.Load();
            piece.Place(0, 0);
            board.Start(default);
            double onNode = EventWalk<Lanes1>.OnNode * Lane.Get(workspace.Values[shape.Outer.Length], 0);
            double time = trajectories.TimeOf(scenario, node);
            return board.ResetWithin(Gaps * tolerance, onNode) is { } info
                ? $"{Faults.Place(spec, time, scenario)}, {info.Text} comes on a node, where it could be missed."
                : null;
        }

        int[] inner = [.. Enumerable.Range(1, Math.Max(0, trajectories.Timeline.Segments - 1)).Where(node => trajectories.Share(node) > 0)];
        string? found = Enumerable
            .Range(0, trajectories.Count)
            .SelectMany(scenario => inner.Select(node => At(scenario, node)))
            .FirstOrDefault(sentence => sentence is not null);
        return spec.Cluster is { } cluster ? cluster.First(found) : found;
    }
}
