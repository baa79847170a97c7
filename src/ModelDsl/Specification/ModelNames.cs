using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>Finds a model's quantities by the names that a configuration, a message or another model class uses.</summary>
internal static class ModelNames
{
    private static readonly ConditionalWeakTable<ModelDescriptor, Dictionary<string, int>> Indices = [];

    /// <summary>A descriptor is the same for all instances, so one that no constructor has filled can tell it.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2087", Justification = "No constructor runs, and a program that uses a model makes one.")]
    public static ModelDescriptor DescriptorOf<TModel>() =>
        Known<TModel>.Descriptor ??=
            typeof(IModel).IsAssignableFrom(typeof(TModel)) && !typeof(TModel).IsAbstract
                ? ModelDescriptor.Of((IModel)RuntimeHelpers.GetUninitializedObject(typeof(TModel)))
                : throw new ProblemException($"{typeof(TModel).Name} is no [Model] class, so it has no signals.");

    public static int? Find(this ModelDescriptor model, string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        var indices = Indices.GetValue(model, static model =>
            model.Quantities.Index().DistinctBy(entry => entry.Item.Name).ToDictionary(entry => entry.Item.Name, entry => entry.Index)
        );
        return indices.TryGetValue(name, out int index) ? index : null;
    }

    /// <exception cref="ProblemException">The model has no such quantity.</exception>
    public static int Named(this ModelDescriptor model, string name) =>
        model.Find(name)
        ?? throw new ProblemException(
            $"{model.ModelType.Name} has no quantity {Spelling.Quote(name)}. "
                + $"The nearest name is {Spelling.Nearest(name, model.Quantities.Select(quantity => quantity.Name))}."
        );

    /// <summary>For each quantity of the target class, the one of the source class that has its name, or -1.</summary>
    /// <exception cref="ProblemException">A name has other units in the two classes.</exception>
    public static int[] Sources<TSource, TTarget>() =>
        Paired<TSource, TTarget>.Sources ??= Pair(DescriptorOf<TSource>(), DescriptorOf<TTarget>());

    private static int[] Pair(ModelDescriptor source, ModelDescriptor target)
    {
        int SourceOf(QuantityInfo info, int quantity)
        {
            if (quantity == VariableLayout.Time || source == target)
                return quantity;
            if (source.Find(info.Name) is not (int found and not VariableLayout.Time))
                return -1;
            string? unit = source.Quantities[found].Unit;
            return string.IsNullOrWhiteSpace(unit) || string.IsNullOrWhiteSpace(info.Unit) || unit == info.Unit
                ? found
                : throw new ProblemException(
                    $"{info.Name} is in {unit} in {source.ModelType.Name}, but in {info.Unit} in {target.ModelType.Name}. "
                        + "Signals pass by name and are not converted, so give both the same unit."
                );
        }

        return [.. target.Quantities.Select(SourceOf)];
    }

    private static class Known<TModel>
    {
        public static ModelDescriptor? Descriptor { get; set; }
    }

    private static class Paired<TSource, TTarget>
    {
        public static int[]? Sources { get; set; }
    }
}
