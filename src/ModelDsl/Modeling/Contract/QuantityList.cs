using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>Collects the quantities of a descriptor, an array's in one call.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class QuantityList
{
    private readonly List<QuantityInfo> quantities = [];
    private readonly Dictionary<string, (string Source, string By)> delays = [];
    private readonly Dictionary<string, string> nextValues = [];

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

    /// <summary>Makes one of the last controls a delayed variable, which follows a quantity by a parameter.</summary>
    public void Delay(string name, string source, string by) => delays[name] = (source, by);

    /// <summary>Makes an output the value that a state takes at the end of each interval.</summary>
    public void Next(string state, string value) => nextValues[state] = value;

    /// <summary>The quantities in the order in which they were added.</summary>
    public QuantityInfo[] ToArray() => [.. quantities.Select(Linked)];

    private QuantityInfo Linked(QuantityInfo quantity)
    {
        if (nextValues.TryGetValue(quantity.Name, out string? value))
            return quantity with { Next = value };
        if (quantity is { Kind: QuantityKind.Parameter, Min: < 0, Max: >= 0 } && delays.Values.Any(delay => delay.By == quantity.Name))
            return quantity with { Min = 0 };
        if (!delays.TryGetValue(quantity.Name, out var follows))
            return quantity;
        var source = quantities.Find(other => other.Name == follows.Source)!;
        return quantity with { Kind = QuantityKind.Delayed, Follows = follows, Nominal = source.Nominal, Unit = source.Unit };
    }
}
