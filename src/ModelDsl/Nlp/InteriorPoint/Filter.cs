namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// Pairs of violation and cost that a new point must improve on, in one or the other (Wächter and Biegler 2006, section 2.3).
/// </summary>
internal sealed class Filter
{
    /// <summary>When it is full, the oldest pair goes, so that no iteration allocates.</summary>
    private const int Capacity = 256;

    private readonly List<(double Violation, double Cost)> corners = new(Capacity);

    /// <summary>No point with a larger violation is admitted.</summary>
    public double Ceiling { get; set; } = double.PositiveInfinity;

    /// <summary>value &lt;= limit, up to the rounding of numbers of the given size.</summary>
    public static bool AtMost(double value, double limit, double size) => value - limit <= 1e-14 * Math.Max(1, Math.Abs(size));

    /// <summary>Whether a point is enough of an improvement on another (equation 18).</summary>
    public static bool Improves(double violation, double cost, double oldViolation, double oldCost) =>
        violation < (1 - Tuning.Search.ViolationMargin) * oldViolation
        || AtMost(cost, oldCost - Tuning.Search.CostMargin * oldViolation, oldCost);

    public bool Admits(double violation, double cost)
    {
        foreach (var corner in corners)
            if (!Improves(violation, cost, corner.Violation, corner.Cost))
                return false;
        return violation <= Ceiling;
    }

    public void Add(double violation, double cost)
    {
        for (int i = corners.Count - 1; i >= 0; i--)
            if (corners[i].Violation >= violation && corners[i].Cost >= cost)
                corners.RemoveAt(i);
        if (corners.Count == Capacity)
            corners.RemoveAt(0);
        corners.Add((violation, cost));
    }

    public void Clear() => corners.Clear();
}
