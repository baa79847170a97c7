using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ModelDsl.Specification;

/// <summary>A unit of measure as a multiple of SI's, such as <c>kJ/(kg K)</c> or <c>mol L-1</c>.</summary>
/// <remarks>UnitsNet knows a fixed list of spellings for each kind of quantity, and a model's units are any products of symbols.</remarks>
/// <param name="Factor">Its size.</param>
/// <param name="Above">The powers of the base units in the numerator, in a byte each.</param>
/// <param name="Below">Those in the denominator. They are kept apart to tell g/kg from mol/mol.</param>
internal sealed partial record PhysicalUnit(double Factor, long Above, long Below)
{
    private const int MaxLength = 60;

    public static PhysicalUnit One { get; } = new(1, 0, 0);

    /// <summary>For a scale of temperature, how many of its degrees its zero lies above the absolute one.</summary>
    public double Zero { get; init; }

    public bool IsTime => Above - Below == 1;

    public static PhysicalUnit operator *(double factor, PhysicalUnit unit) => unit with { Factor = factor * unit.Factor };

    public static PhysicalUnit operator *(PhysicalUnit left, PhysicalUnit right) =>
        new(left.Factor * right.Factor, left.Above + right.Above, left.Below + right.Below);

    public static PhysicalUnit operator /(PhysicalUnit left, PhysicalUnit right) =>
        new(left.Factor / right.Factor, left.Above + right.Below, left.Below + right.Above);

    /// <summary>One of eight base units. The first is the second.</summary>
    public static PhysicalUnit Base(int index) => new(1, 1L << (8 * index), 0);

    /// <summary>Null if the text is no known unit. All that follows a slash is in the denominator, as in <c>J/kg K</c>.</summary>
    public static PhysicalUnit? Parse(string? text)
    {
        if (string.IsNullOrWhiteSpace(text) || text.Length > MaxLength || text.Contains('\uFFFE'))
            return null;
        string plain = text.Replace('º', '°').Replace('˚', '°').Normalize(NormalizationForm.FormKC).Replace('μ', 'u').Replace('−', '-');
        plain = Degrees().Replace(plain.Trim().TrimEnd('.'), "°").Replace(" per ", "/", StringComparison.OrdinalIgnoreCase);
        if (UnitSymbols.Find(plain) is { } alone)
            return alone;

        var product = One;
        bool divides = false;
        int end = 0;
        foreach (Match part in Part().Matches(plain))
        {
            divides |= part.Groups["slash"].Success;
            var factor = part.Groups["symbol"].Success ? UnitSymbols.Find(part.Groups["symbol"].Value) : One;
            if (factor is null)
                return null;
            if (part.Groups["power"].Success)
                factor = factor.Power(int.Parse(part.Groups["power"].ValueSpan, CultureInfo.InvariantCulture));
            product = divides ? product / factor : product * factor;
            end += part.Length;
        }

        return end == plain.Length && end > 0 ? product : null;
    }

    public PhysicalUnit Power(int power) => power < 0 ? One / Power(-power) : new(Math.Pow(Factor, power), power * Above, power * Below);

    /// <summary>Whether both measure the same kind of thing.</summary>
    public bool IsLike(PhysicalUnit other)
    {
        bool areRatios = Above == Below && Above != 0 && other.Above != 0;
        return Above - Below == other.Above - other.Below && (!areRatios || Above == other.Above);
    }

    /// <summary>A degree sign or its word, before the name of a scale.</summary>
    [GeneratedRegex(@"(°|deg(rees?|\.)?)[ _]*(?=(C|F|K|Celsius|Fahrenheit)\b)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Degrees();

    /// <summary>A symbol with its power, or the 1 of 1/s. Nm3 is a normal cubic metre, and no power of Nm.</summary>
    [GeneratedRegex(@"\G[ *·⋅.]*(?<slash>/ *\(?)?(?!Nm\^?3)((?<symbol>[\p{L}°%]+)((\^|\*\*)?(?<power>-?[1-4]))?|^1)(\)$)?")]
    private static partial Regex Part();
}

/// <summary>Turns numbers in one unit into another.</summary>
internal sealed record UnitConversion(PhysicalUnit From, PhysicalUnit To)
{
    public static UnitConversion None { get; } = new(PhysicalUnit.One, PhysicalUnit.One);

    /// <summary>Whether the units differ in their spelling alone.</summary>
    public bool ChangesNothing => Math.Abs(From.Factor / To.Factor - 1) < 1e-14 && From.Zero == To.Zero;

    /// <summary>Null if either unit is unknown, or they measure different things.</summary>
    public static UnitConversion? Between(string? from, string? to) =>
        PhysicalUnit.Parse(from) is { } source && PhysicalUnit.Parse(to) is { } target && source.IsLike(target)
            ? new(source, target)
            : null;

    public double Value(double value) => ChangesNothing ? value : Difference(value + From.Zero) - To.Zero;

    public double Difference(double difference) => ChangesNothing ? difference : difference * From.Factor / To.Factor;
}
