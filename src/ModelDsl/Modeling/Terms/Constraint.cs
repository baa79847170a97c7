using System.Collections.Immutable;
using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>A condition that must hold in every scenario. Comparing a term makes one.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Constraint<TModel>
{
    internal Constraint(ConstraintSpec constraint) => Limits = [constraint];

    private Constraint(IEnumerable<ConstraintSpec> limits) => Limits = [.. limits];

    internal ImmutableArray<ConstraintSpec> Limits { get; }

    /// <summary>Both conditions. Given a probability, they hold in the same scenarios.</summary>
    public static Constraint<TModel> operator &(Constraint<TModel> left, Constraint<TModel> right) => new(left.Limits.Concat(right.Limits));

    /// <summary>The same condition, which may be broken at a price. A large enough price keeps it wherever that is possible.</summary>
    /// <param name="penalty">Worsens a scenario's objective for each unit of excess; for a path constraint, at each node.</param>
    public Constraint<TModel> Soft(double penalty) =>
        penalty is > 0 and < double.PositiveInfinity
            ? Eased(nameof(Soft), limit => limit with { Penalty = null }, limit => limit with { Penalty = penalty })
            : throw new ProblemException(Invariant($"The penalty of {this} must be positive and finite, but is {penalty}."));

    /// <summary>
    /// The same condition, which must hold in scenarios of at least this summed weight. The solver chooses which. A path constraint holds
    /// along the whole path in each of them.
    /// </summary>
    /// <param name="probability">Above 0 and at most 1.</param>
    public Constraint<TModel> WithProbability(double probability)
    {
        if (probability is not (> 0 and <= 1))
            throw new ProblemException(
                Invariant($"The probability of {this} must be above 0 and at most 1, such as 0.95, but is {probability}.")
            );
        var chance = new Chance(probability);
        return Eased(nameof(WithProbability), limit => limit, limit => limit with { Chance = chance });
    }

    /// <summary>The same path constraint for a window of time only. Both ends of the window become nodes at which it holds.</summary>
    /// <param name="from">The start of the window.</param>
    /// <param name="to">Its end; infinite for the end of the horizon.</param>
    public Constraint<TModel> During(double from, double to)
    {
        if (Limits.Any(limit => !limit.IsPath || limit.IsWindowed))
            throw new ProblemException($"During takes a constraint on Always that has no window yet, and {this} is none.");

        if (!(from >= 0 && to - from > 1e-12 * from))
            throw new ProblemException(Invariant($"The window of {this} must satisfy 0 <= from < to, but is from {from} to {to}."));

        return new(Limits.Select(limit => limit with { Form = limit.Form.Select(sample => sample with { Time = from, Until = to }) }));
    }

    /// <summary>
    /// The same limits on a risk measure of the term across the scenarios, such as its mean, in place of its value in each. The bad values
    /// are those towards the limit. A path constraint limits the measure at each node.
    /// </summary>
    public Constraint<TModel> WithRisk(Risk risk) => Eased(nameof(WithRisk), limit => limit, limit => limit with { Risk = risk.Checked() });

    /// <inheritdoc/>
    public override string ToString() => string.Join(" & ", Limits);

    /// <param name="call">What the user called.</param>
    /// <param name="bare">Takes away what the call may replace.</param>
    /// <param name="eased">Applies the call.</param>
    private Constraint<TModel> Eased(string call, Func<ConstraintSpec, ConstraintSpec> bare, Func<ConstraintSpec, ConstraintSpec> eased) =>
        Limits.All(limit => bare(limit).IsStrict)
            ? new(Limits.Select(eased))
            : throw new ProblemException($"{call} cannot be applied to {this}, which has a penalty, a probability or a risk already.");
}
