using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>Collects the quantities of a descriptor, an array's in one call.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class QuantityList
{
    private readonly List<QuantityInfo> quantities = [];

    /// <summary>Adds one quantity.</summary>
    public void Add(QuantityInfo quantity) => quantities.Add(quantity);

    /// <summary>Adds consecutive elements of an array. Those of an expression are consecutive rows.</summary>
    public void Add(QuantityInfo array, int firstIndex, int count) =>
        quantities.AddRange(
            Enumerable
                .Range(0, count)
                .Select(offset =>
                    array with
                    {
                        Name = $"{array.Name}[{firstIndex + offset}]",
                        Row = array.Kernel < 0 ? 0 : array.Row + offset,
                    }
                )
        );

    /// <summary>The quantities in the order in which they were added.</summary>
    public QuantityInfo[] ToArray() => [.. quantities];
}
