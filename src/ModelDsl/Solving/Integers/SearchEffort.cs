namespace ModelDsl.Solving;

/// <summary>How much work a search for whole numbers does. All are counts, so that the result does not depend on the clock.</summary>
/// <param name="Branches">The most relaxations after the first.</param>
/// <param name="MoveBranches">The most of those that come from branching on a move, or on a scenario's own parameter.</param>
/// <param name="Operations">The budget of a <see cref="PlanDescent"/>.</param>
/// <param name="Roundings">The roundings that it starts from.</param>
/// <param name="Neighbours">The most neighbouring plans whose continuous rest is solved for.</param>
internal sealed record SearchEffort(int Branches, int MoveBranches, double Operations, int Roundings, int Neighbours)
{
    public static SearchEffort Full { get; } = new(2000, 200, 5e7, 8, 60);

    /// <summary>For searches that come by the hundred: a controller's, and those of single scenarios.</summary>
    public static SearchEffort Quick { get; } = new(200, 24, 3e6, 4, 8);

    /// <summary>Stands for <see cref="MoveBranches"/> while no plan is feasible.</summary>
    public int FindingBranches { get; init; } = 200;

    /// <summary>With more open cells, branching on them cannot close the gap, and only serves to find a feasible plan.</summary>
    public int MaxOpenCells { get; init; } = 32;

    /// <summary>With the user's own limit, which holds for every kind of branch and every size.</summary>
    public SearchEffort Limited(int? branches) =>
        branches is { } most
            ? this with
            {
                Branches = most,
                MoveBranches = most,
                FindingBranches = most,
                MaxOpenCells = int.MaxValue,
            }
            : this;
}
