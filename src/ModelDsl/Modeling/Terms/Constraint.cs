using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>A condition that must hold in every scenario. Comparing a term makes one.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Constraint<TModel>
{
    internal Constraint(Limit limit) => Limit = limit;

    internal Limit Limit { get; }

    /// <inheritdoc/>
    public override string ToString() => Limit.ToString();
}
