using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>How a quantity came to be in a model's descriptor.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public enum QuantityOrigin
{
    /// <summary>It is as the class declares it.</summary>
    Declared,

    /// <summary>The class declares an unknown, which has become an output.</summary>
    Eliminated,

    /// <summary>The generator has added it. Tables and reports leave it out.</summary>
    Added,
}
