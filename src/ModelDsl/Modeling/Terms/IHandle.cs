namespace ModelDsl;

/// <summary>A member of a model's <c>Vars</c>: one quantity or an array of them.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public interface IHandle<TModel>
{
    internal IEnumerable<Quantity<TModel>> Elements { get; }
}
