using System.Collections.Immutable;

namespace ModelDsl.Specification;

/// <summary>
/// Scenarios that branch anew in each of the first intervals. A leaf's number has one digit for each of them, the first
/// one leading, and leaves share a move as long as the digits before it agree.
/// </summary>
/// <param name="Branches">The number of the user's scenarios.</param>
/// <param name="Depth">The robust horizon, in intervals.</param>
/// <param name="Controls">The controls that the tree shares; the others are recourse throughout.</param>
internal sealed record ScenarioTree(int Branches, int Depth, ImmutableHashSet<int> Controls)
{
    private const int MaxLeaves = 1_000_000;

    /// <summary>The leaf that is this process's first scenario.</summary>
    public int FirstLeaf { get; init; }

    /// <summary>The number of nodes from which an interval begins.</summary>
    public int Nodes(int interval) => (int)Math.Pow(Branches, Math.Min(interval, Depth));

    /// <summary>The number of leaves under each of those.</summary>
    public int LeavesUnder(int interval) => Nodes(Depth) / Nodes(interval);

    /// <summary>
    /// The problem whose scenarios are the leaves. Without a robust horizon, or with one scenario, it is the problem itself.
    /// </summary>
    public static ProblemSpec Grow(ProblemSpec spec, int robustHorizon)
    {
        var table = spec.Scenarios;
        if (robustHorizon == 0 || table.Count == 1)
            return spec;
        if (spec.IsStatic || spec.HasFreeTimes || !spec.LinearControls.IsEmpty)
            throw new ProblemException("RobustHorizon needs a horizon with fixed times, and controls that are constant in each move.");
        int depth = Math.Min(robustHorizon, spec.NodeTimes.Length - 1);
        if (Math.Pow(table.Count, depth) > MaxLeaves)
            throw new ProblemException(
                $"{table.Count} scenarios that branch {depth} times pass the limit of {MaxLeaves} leaves. "
                    + "Use a shorter robust horizon or fewer scenarios."
            );

        var tree = new ScenarioTree(table.Count, depth, [.. spec.Decided.Where(spec.Layout.Controls.Contains).Except(spec.Recourse)]);
        var leaves = Enumerable.Range(0, tree.Nodes(depth));
        int Branch(int leaf, int interval) => leaf / tree.LeavesUnder(interval + 1) % tree.Branches;
        Profile Changing(int slot) =>
            Profile.Held([0], (leaf, time) => table.Value(Branch(leaf, Timeline.Locate(spec.NodeTimes, time).Index), slot));
        return spec with
        {
            Tree = tree,

            Recourse = spec.Recourse.Union(tree.Controls),
            Profiles = spec.Profiles.SetItems(
                table
                    .Slots.Where(slot => spec.Layout.Timeless.Contains(slot) && depth > 1)
                    .Select(slot => KeyValuePair.Create(slot, Changing(slot)))
            ),
            Scenarios = new ScenarioTable(
                table.Common,
                table.Slots,
                [.. leaves.SelectMany(leaf => table.Slots.Select(slot => table.Value(Branch(leaf, 0), slot)))],
                [
                    .. leaves.Select(leaf =>
                        Enumerable.Range(0, depth).Aggregate(1.0, (weight, interval) => weight * table.Weights[Branch(leaf, interval)])
                    ),
                ]
            ),
        };
    }
}
