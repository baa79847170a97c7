using System.Collections.Immutable;
using System.Globalization;

namespace ModelDsl.Generator.Units;

/// <summary>A multiple of a product of powers of base units.</summary>
/// <param name="factor">The multiple.</param>
/// <param name="bases">The powers of the base units. A name that is not known, such as a currency, is a base of its own.</param>
/// <param name="written">The powers of the names that the user wrote, for messages.</param>
internal sealed class Unit(
    double factor,
    ImmutableSortedDictionary<string, double> bases,
    ImmutableSortedDictionary<string, double> written
)
{
    private const double Rounding = 1e-9;

    private static readonly ImmutableSortedDictionary<string, double> Nothing = ImmutableSortedDictionary.Create<string, double>(
        StringComparer.Ordinal
    );

    public static Unit One { get; } = new(1, Nothing, Nothing);

    private double Factor => factor;

    private ImmutableSortedDictionary<string, double> Bases => bases;

    private ImmutableSortedDictionary<string, double> Written => written;

    public static Unit Base(string name) => new(1, Nothing.Add(name, 1), Nothing.Add(name, 1));

    /// <summary>A multiple of this one, with a name of its own.</summary>
    public Unit Named(string name, double multiple) => new(multiple * factor, bases, Nothing.Add(name, 1));

    /// <summary>This one times a power of another.</summary>
    public Unit Times(Unit other, double power = 1) =>
        new(factor * Math.Pow(other.Factor, power), Sum(bases, other.Bases, power), Sum(written, other.Written, power));

    public Unit Power(double power) => One.Times(this, power);

    public bool IsSameAs(Unit other) =>
        other == this || (Math.Abs(factor / other.Factor - 1) < Rounding && Sum(bases, other.Bases, -1).IsEmpty);

    public override string ToString()
    {
        string[] Side(int sign) =>
            [
                .. written
                    .Where(pair => sign * pair.Value > 0)
                    .Select(pair =>
                        pair.Key + (sign * pair.Value == 1 ? "" : "^" + (sign * pair.Value).ToString("G4", CultureInfo.InvariantCulture))
                    ),
            ];
        string above = Side(1) is [_, ..] names ? string.Join(" ", names) : "1";
        return Side(-1) switch
        {
            [] => above,
            [var only] => $"{above}/{only}",
            var several => $"{above}/({string.Join(" ", several)})",
        };
    }

    private static ImmutableSortedDictionary<string, double> Sum(
        ImmutableSortedDictionary<string, double> powers,
        ImmutableSortedDictionary<string, double> added,
        double multiple
    )
    {
        foreach (var pair in added)
        {
            double power = powers.GetValueOrDefault(pair.Key) + multiple * pair.Value;
            powers = Math.Abs(power) < Rounding ? powers.Remove(pair.Key) : powers.SetItem(pair.Key, power);
        }

        return powers;
    }
}
