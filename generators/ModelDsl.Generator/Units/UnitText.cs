using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Generator.Units;

/// <summary>Reads a unit as engineers write it: <c>kJ/(kg K)</c>, <c>W/m2/K</c>, <c>mol·m^-3</c>, <c>m/s²</c>.</summary>
/// <remarks>All that follows a slash divides, so <c>J/kg K</c> is <c>J/(kg K)</c>.</remarks>
internal sealed class UnitText(string text, Func<string, Unit?> named)
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    private const string Plain = "0123456789-";
    private const int MaxLength = 200;

    private static readonly Regex Name = new(@"\G[\p{L}\p{Sc}°%_]+");
    private static readonly Regex Exponent = new(@"\G(?:(?:\^|\*\*)(?<power>-?[0-9]+(?:\.[0-9]+)?)|(?<power>-?[0-9]+)(?![\p{L}0-9]))");

    private int position;
    private bool isAmbiguous;

    /// <summary>Returns null for a text that is no unit, or in which a name has several meanings.</summary>
    public static Unit? Parse(string text, Func<string, Unit?> named) => TryParse(text, named, out var unit) ? unit : null;

    /// <summary>Returns whether the text is a unit. That is null if a name in it has several meanings.</summary>
    public static bool TryParse(string text, Func<string, Unit?> named, out Unit? unit)
    {
        string plain = new([.. text.Trim().Select(letter => Superscripts.IndexOf(letter) is >= 0 and int index ? Plain[index] : letter)]);
        var reader = new UnitText(plain is "" or "-" ? "1" : plain, named);
        var read = plain.Length <= MaxLength ? reader.Product() : null;
        bool isUnit = read is not null && reader.IsAtEnd;
        unit = isUnit && !reader.isAmbiguous ? read : null;
        return isUnit;
    }

    private bool IsAtEnd => position == text.Length;

    private Unit? Product()
    {
        var product = Unit.One;
        for (int sign = 1; ; )
        {
            if (Factor() is not { } factor)
                return null;
            product = product.Times(factor, sign);
            Skip(" ");
            if (IsAtEnd || text[position] == ')')
                return product;
            if (Take('/'))
                sign = -1;
            Skip(" *·⋅.");
        }
    }

    private Unit? Factor()
    {
        if (Take('1'))
            return Unit.One;
        var unit = Take('(') ? Enclosed() : Named();
        if (unit is null || Exponent.Match(text, position) is not { Success: true } exponent)
            return unit;
        position += exponent.Length;
        return unit.Power(double.Parse(exponent.Groups["power"].Value, CultureInfo.InvariantCulture));
    }

    private Unit? Enclosed() => Product() is { } unit && Take(')') ? unit : null;

    private Unit? Named()
    {
        if (Name.Match(text, position) is not { Success: true } name)
            return null;
        position += name.Length;
        var unit = named(name.Value);
        isAmbiguous |= unit is null;
        return unit ?? Unit.One;
    }

    private bool Take(char letter)
    {
        bool isNext = !IsAtEnd && text[position] == letter;
        position += isNext ? 1 : 0;
        return isNext;
    }

    private void Skip(string letters)
    {
        while (!IsAtEnd && letters.IndexOf(text[position]) >= 0)
            position++;
    }
}
