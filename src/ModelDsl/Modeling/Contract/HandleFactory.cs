using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>Makes the members of a generated <c>Vars</c> class.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class HandleFactory
{
    /// <summary>The handle of the quantity with this index.</summary>
    public static Quantity<TModel> Scalar<TModel>(ModelDescriptor model, int index) => new(model, index);

    /// <summary>The handle of consecutive quantities.</summary>
    public static QuantityArray<TModel> Array<TModel>(ModelDescriptor model, string name, int first, int length) => new(model, name, first, length);
}
