using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>Added to every <see cref="ModelAttribute"/> class by the generator.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IModel
{
    /// <summary>The generated description of the class.</summary>
    ModelDescriptor Descriptor { get; }
}
