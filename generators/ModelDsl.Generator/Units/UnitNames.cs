namespace ModelDsl.Generator.Units;

/// <summary>The names of units that are known. Temperatures count as differences, so °C is K.</summary>
internal static class UnitNames
{
    private static readonly (string Names, double Factor)[] Prefixes =
    [
        ("p", 1e-12),
        ("n", 1e-9),
        ("µ μ u", 1e-6),
        ("m", 1e-3),
        ("c", 1e-2),
        ("d", 1e-1),
        ("h", 1e2),
        ("k", 1e3),
        ("M", 1e6),
        ("G", 1e9),
        ("T", 1e12),
    ];

    /// <summary>Each as a multiple of those before it. A base unit has no definition.</summary>
    private static readonly (string Names, double Factor, string? Of)[] WithPrefixes =
    [
        ("m", 1, null),
        ("g", 1, null),
        ("s", 1, null),
        ("A", 1, null),
        ("K", 1, null),
        ("mol", 1, null),
        ("N", 1, "kg m/s2"),
        ("Pa", 1, "N/m2"),
        ("J", 1, "N m"),
        ("W", 1, "J/s"),
        ("V", 1, "W/A"),
        ("Ω ohm Ohm", 1, "V/A"),
        ("S", 1, "A/V"),
        ("F", 1, "A s/V"),
        ("H", 1, "V s/A"),
        ("Wb", 1, "V s"),
        ("Hz", 1, "1/s"),
        ("L l", 1e-3, "m3"),
        ("M", 1, "mol/L"),
        ("bar", 1e5, "Pa"),
        ("Wh", 3600, "J"),
        ("Ah", 3600, "A s"),
        ("Nm", 1, "J"),
        ("cal", 4.184, "J"),
        ("t", 1000, "kg"),
        ("rad", 1, "1"),
    ];

    private static readonly (string Names, double Factor, string? Of)[] WithoutPrefixes =
    [
        ("sec", 1, "s"),
        ("min", 60, "s"),
        ("h hr hour", 3600, "s"),
        ("d day", 24, "h"),
        ("week", 7, "d"),
        ("yr year", 365.25, "d"),
        ("°C degC", 1, "K"),
        ("°F degF", 5.0 / 9, "K"),
        ("° deg", Math.PI / 180, "1"),
        ("rpm", 2 * Math.PI, "1/min"),
        ("%", 0.01, "1"),
        ("ppm", 1e-6, "1"),
        ("atm", 101325, "Pa"),
        ("in", 0.0254, "m"),
        ("ft", 12, "in"),
        ("lb", 0.45359237, "kg"),
        ("psi", 6894.757293168, "Pa"),
    ];

    private static readonly Dictionary<string, Unit> Known = Define();

    /// <summary>Null for C, which is written for coulombs and for degrees alike.</summary>
    public static Unit? Of(string name) => Find(Known, name);

    private static Unit? Find(Dictionary<string, Unit> known, string name) =>
        name == "C" ? null
        : known.TryGetValue(name, out var unit) ? unit
        : Unit.Base(name);

    private static Dictionary<string, Unit> Define()
    {
        Dictionary<string, Unit> known = [];
        void Add((string Names, double Factor, string? Of) entry, (string Names, double Factor)[] prefixes)
        {
            var unit = entry.Of is null ? Unit.Base(entry.Names) : UnitText.Parse(entry.Of, name => Find(known, name))!;
            foreach (var (symbols, multiple) in prefixes.Append(("", 1)))
            foreach (string name in symbols.Split(' ').SelectMany(prefix => entry.Names.Split(' ').Select(stem => prefix + stem)))
                known[name] = unit.Named(name, multiple * entry.Factor);
        }

        Array.ForEach(WithPrefixes, entry => Add(entry, Prefixes));
        Array.ForEach(WithoutPrefixes, entry => Add(entry, []));
        return known;
    }
}
