namespace ModelDsl.Specification;

/// <summary>The symbols and names of which units are made.</summary>
/// <remarks>
/// What has two usual sizes, as ton, gallon and month have, is left out. A symbol takes only the prefixes that are usual with it,
/// so that ML in a header of capitals is a millilitre.
/// </remarks>
internal static class UnitSymbols
{
    private static readonly (string Symbol, string Name, double Factor)[] Prefixes =
    [
        ("p", "pico", 1e-12),
        ("n", "nano", 1e-9),
        ("u", "micro", 1e-6),
        ("m", "milli", 1e-3),
        ("c", "centi", 1e-2),
        ("d", "deci", 0.1),
        ("h", "hecto", 100),
        ("k", "kilo", 1e3),
        ("M", "mega", 1e6),
        ("G", "giga", 1e9),
    ];

    private static readonly Dictionary<string, PhysicalUnit> Exact = Define();
    private static readonly ILookup<string, PhysicalUnit> InAnyCase = Exact.ToLookup(
        entry => entry.Key,
        entry => entry.Value,
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>Letter case counts only where it tells two units apart, as mW from MW.</summary>
    public static PhysicalUnit? Find(string symbol) =>
        Exact.GetValueOrDefault(symbol) ?? (InAnyCase[symbol].Distinct().ToArray() is [var only] ? only : null);

    private static Dictionary<string, PhysicalUnit> Define()
    {
        Dictionary<string, PhysicalUnit> all = [];
        PhysicalUnit Add(PhysicalUnit unit, string symbols, string names = "", string prefixes = "")
        {
            foreach (var prefix in Prefixes.Where(prefix => prefixes.Contains(prefix.Symbol[0])).Append((Symbol: "", Name: "", Factor: 1)))
            {
                var scaled = prefix.Factor * unit;
                foreach (string symbol in symbols.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                    all[prefix.Symbol + symbol] = scaled;
                foreach (string name in names.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                    all[prefix.Name + name] = all[$"{prefix.Name}{name}s"] = scaled;
            }

            return unit;
        }

        var one = Add(PhysicalUnit.One, "- dimensionless unitless", "fraction");
        Add(0.01 * one, "% pct", "percent");
        Add(1e-6 * one, "ppm");
        Add(1e-9 * one, "ppb");

        var second = Add(PhysicalUnit.Base(0), "s sec secs", "second", "num");
        var minute = Add(60 * second, "min mins", "minute");
        var hour = Add(3600 * second, "h hr hrs", "hour");
        var day = Add(24 * hour, "d", "day");
        Add(7 * day, "wk", "week");
        Add(one / second, "Hz", "hertz", "kMG");

        var metre = Add(PhysicalUnit.Base(1), "m", "metre meter", "numcdk");
        var inch = Add(0.0254 * metre, "in inch inches");
        Add(12 * inch, "ft foot feet");
        Add(1609.344 * metre / hour, "mph");
        var litre = Add(1e-3 * metre.Power(3), "L l", "litre liter", "numcdhk");
        Add(1e-3 * litre, "cc");
        Add(litre / minute, "lpm");

        var kilogram = PhysicalUnit.Base(2);
        Add(1e-3 * kilogram, "g", "gram", "pnumk");
        Add(1e3 * kilogram, "t", "tonne");
        var pound = Add(0.45359237 * kilogram, "lb lbs lbm", "pound");
        var mole = Add(PhysicalUnit.Base(3), "mol", "mole", "pnumk");
        Add(mole / litre, "M", "molar", "pnum");

        var kelvin = Add(PhysicalUnit.Base(4), "K °K degK", "kelvin");
        Add(kelvin with { Zero = 273.15 }, "C °C degC oC celsius °celsius centigrade");
        Add((5.0 / 9 * kelvin) with { Zero = 459.67 }, "F °F degF oF fahrenheit °fahrenheit");

        var newton = Add(kilogram * metre / second.Power(2), "N", "newton", "mkM");
        var pascal = Add(newton / metre.Power(2), "Pa", "pascal", "mhkMG");
        var bar = Add(1e5 * pascal, "bar bara", "bar", "m");
        var psi = Add(9.80665 * pound * metre / second.Power(2) / inch.Power(2), "psi psia");
        Add(101_325 * pascal, "atm");
        Add(101_325.0 / 760 * pascal, "Torr");
        Add(133.322387415 * pascal, "mmHg");
        Add(1e-3 * pascal * second, "cP");

        // A gauge pressure differs from an absolute one by the day's weather, so it is a dimension of its own.
        Add(bar.Factor * PhysicalUnit.Base(5), "barg", "", "m");
        Add(psi.Factor * PhysicalUnit.Base(5), "psig");

        var joule = Add(newton * metre, "J", "joule", "mkMG");
        var watt = Add(joule / second, "W", "watt", "umkMG");
        Add(watt * hour, "Wh", "", "kMG");
        Add(4.184 * joule, "cal", "", "k");
        Add(joule, "Nm", "", "k");
        var ampere = Add(PhysicalUnit.Base(6), "A", "ampere amp", "numk");
        Add(ampere * hour, "Ah", "", "m");
        var volt = Add(watt / ampere, "V", "volt", "umk");
        Add(volt / ampere, "Ω Ohm", "ohm", "mkM");

        var radian = Add(PhysicalUnit.Base(7), "rad", "radian", "m");
        Add(Math.PI / 180 * radian, "° deg", "degree");
        Add(2 * Math.PI * radian / minute, "rpm");
        return all;
    }
}
