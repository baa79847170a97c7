using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>A condition that must hold in every scenario. Comparing a term makes one.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Constraint<TModel>
{
    internal Constraint(ConstraintSpec constraint) => Limit = constraint;

    internal ConstraintSpec Limit { get; }

    /// <summary>The same condition, which may be broken at a price. A large enough price keeps it wherever that is possible.</summary>
    /// <param name="penalty">Worsens a scenario's objective for each unit of excess; for a path constraint, at each node.</param>
    public Constraint<TModel> Soft(double penalty) =>
        penalty is > 0 and < double.PositiveInfinity
            ? new(new(Limit.Form, Limit.Min, Limit.Max) { Penalty = penalty })
            : throw new ProblemException(
                FormattableString.Invariant($"The penalty of {this} must be positive and finite, but is {penalty}.")
            );

    /// <inheritdoc/>
    public override string ToString() => Limit.ToString();
}
