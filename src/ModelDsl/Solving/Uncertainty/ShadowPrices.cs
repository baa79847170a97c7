using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The multipliers of an optimum as derivatives of the user's objective by the limits.</summary>
/// <param name="optimum">With the scenarios of all ranks.</param>
/// <param name="scenario">The one in which the limit moves; null for all.</param>
/// <param name="node">The one at which it moves; null for all.</param>
internal sealed class ShadowPrices(Candidate optimum, int? scenario, int? node)
{
    private readonly SavedMultipliers saved = optimum.Multipliers!;
    private readonly NodeBounds limits = new(optimum.Trajectories.Spec, optimum.Trajectories.Timeline);

    private Timeline Timeline => optimum.Trajectories.Timeline;

    /// <summary>The solver minimizes the mean of the scenarios' costs.</summary>
    private double Unit => optimum.Trajectories.Spec.Goal!.Sign / saved.Scenarios;

    private IEnumerable<int> Scenarios => scenario is { } one ? [one] : Enumerable.Range(0, saved.Scenarios);

    /// <summary>The limits that a constraint on a multiple of one variable puts on that variable.</summary>
    public static Bounds BoundsOf(ConstraintSpec constraint)
    {
        double factor = constraint.Form.Parts[0].Factor,
            first = (constraint.Min - constraint.Form.Constant) / factor,
            second = (constraint.Max - constraint.Form.Constant) / factor;
        return new(Math.Min(first, second), Math.Max(first, second));
    }

    /// <param name="index">The constraint's number.</param>
    /// <param name="asked">That constraint, or the one side of it that moves.</param>
    public double OfConstraint(int index, ConstraintSpec asked)
    {
        if (limits.Include(optimum.Trajectories.Spec.Constraints[index]))
            return OfBounds(asked);
        bool Counts(double multiplier) => double.IsFinite(multiplier > 0 ? asked.Max : asked.Min);
        var rows = new ConstraintValues(optimum).RowsOf(index).Where(row => IsAsked(row.Key.NodeIn(Timeline)));
        return -Unit * rows.Sum(row => Scenarios.Select(s => saved.Multiplier(s, row.Index)).Where(Counts).Sum());
    }

    /// <summary>Of a constraint on one variable, which the solver had as its bounds.</summary>
    public double OfBounds(ConstraintSpec asked)
    {
        var (sample, factor) = asked.Form.Parts[0];
        return OfBounds(sample.Quantity, BoundsOf(asked), asked.IsWindowed ? Timeline.NodesOf(sample) : null) / factor;
    }

    /// <param name="slot">The variable.</param>
    /// <param name="asked">The bounds that move. They have no effect where others are narrower.</param>
    /// <param name="window">The nodes at which they hold; null for all.</param>
    public double OfBounds(int slot, Bounds asked, (int First, int Last)? window = null)
    {
        var spec = optimum.Trajectories.Spec;
        double sum = 0;
        foreach (var (index, key) in saved.Variables.Index())
        {
            if (key.Kind is not (KeyKind.Input or KeyKind.Collocated) || key.ScaleGroup != slot)
                continue;
            int at = key.NodeIn(Timeline);

            // A move may begin before a window that it reaches into.
            int first =
                window is not { } within ? 0
                : spec.Layout.Controls.Contains(slot) ? Timeline.IndexOf(Timeline.MoveTimes[Timeline.Nodes[within.First].Move])
                : within.First;
            if (!IsAsked(at) || at < first || at > window?.Last)
                continue;
            var tightest =
                spec.Layout.Varying.Contains(slot) ? limits.Of(slot, at)
                : spec.Decided.Contains(slot) ? spec.BoundsOf(slot)
                : asked;
            bool Counts(double multiplier) => multiplier > 0 ? asked.Lower == tightest.Lower : asked.Upper == tightest.Upper;
            sum += Scenarios.Select(s => saved.BoundMultiplier(s, index)).Where(Counts).Sum();
        }

        return Unit * sum;
    }

    /// <summary>Both sides of a jump are at one time.</summary>
    private bool IsAsked(int at) => node is not { } asked || Timeline.Times[at] == Timeline.Times[asked];
}
