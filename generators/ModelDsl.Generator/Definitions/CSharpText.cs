using System.Globalization;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelDsl.Generator.Definitions;

/// <summary>Names and literals as C# source.</summary>
internal static class CSharpText
{
    /// <summary>The method of <c>InstanceChecks</c> by which a library shows that it has all that this generator's code calls.</summary>
    public const string ContractMarker = "Contract2";

    public const string Contract = "global::ModelDsl.CompilerServices";
    public const string ModelInterface = "global::ModelDsl.IModel";

    public static string Identifier(string name) => SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    public static string Literal(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    public static string Literal(double value)
    {
        if (double.IsNaN(value))
            return "double.NaN";
        if (double.IsInfinity(value))
            return value > 0 ? "double.PositiveInfinity" : "double.NegativeInfinity";
        if (value == 0)
            return BitConverter.DoubleToInt64Bits(value) == 0 ? "0" : "-0.0";
        if (value == (int)value)
            return ((int)value).ToString(CultureInfo.InvariantCulture);

        // The compiler may run on .NET Framework, whose "R" does not always round-trip.
        string text = value.ToString("R", CultureInfo.InvariantCulture);
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double parsed) || parsed != value)
            text = value.ToString("G17", CultureInfo.InvariantCulture);
        return Math.Abs(value) > int.MaxValue ? text + "d" : text;
    }

    /// <summary>The wanted name, with a number after it if it is taken. The result is then taken.</summary>
    public static string Unique(string wanted, ISet<string> taken)
    {
        string name = wanted;
        for (int number = 2; !taken.Add(name); number++)
            name = $"{wanted}_{number}";
        return name;
    }

    /// <summary>An identifier for a path: <c>Trays[3].Holdup</c> gives <c>Trays_3_Holdup</c>.</summary>
    public static string Flatten(string path) =>
        new([.. path.Where(letter => letter != ']').Select(letter => SyntaxFacts.IsIdentifierPartCharacter(letter) ? letter : '_')]);
}
