using System.Collections.Immutable;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>What a user has said about how measurements are to be read. Columns and tags are named as the file has them.</summary>
internal sealed record ReadingChoices
{
    public static ReadingChoices None { get; } = new();

    public ImmutableList<(string Column, string Name)> Renamed { get; init; } = [];

    public ImmutableList<string> Ignored { get; init; } = [];

    /// <summary>Empty to read all.</summary>
    public ImmutableList<string> Chosen { get; init; } = [];

    public ImmutableList<string> Splitting { get; init; } = [];

    /// <summary>The columns of a long table.</summary>
    public (string Tag, string Value)? Tagged { get; init; }

    public ImmutableList<(string Column, string[] Good)> Qualities { get; init; } = [];

    public ImmutableList<string> MissingWords { get; init; } = [];

    public ImmutableList<double> MissingCodes { get; init; } = [];

    /// <summary>By the name of a quantity, in the model's unit.</summary>
    public ImmutableDictionary<string, Bounds> Ranges { get; init; } = [];

    /// <summary>Every column that is named.</summary>
    public IEnumerable<string> Columns =>
        [
            .. Renamed.Select(renamed => renamed.Column),
            .. Ignored,
            .. Chosen,
            .. Splitting,
            .. Qualities.Select(quality => quality.Column),
            .. Tagged is var (tag, value) ? [tag, value] : Array.Empty<string>(),
        ];

    /// <summary>The columns with the very text, or else those that have it but for their unit, spaces and letter case.</summary>
    public static CsvColumn[] Find(IEnumerable<CsvColumn> columns, string name) =>
        columns.Where(column => column.Name.Text == name).ToArray() is [_, ..] exact
            ? exact
            : [.. columns.Where(column => Resembles(column.Name, name))];

    public static bool Resembles(ColumnName column, string name) =>
        ColumnName.Parse(name) is var wanted
        && column.Key.Equals(wanted.Key, StringComparison.OrdinalIgnoreCase)
        && (wanted.Unit is null || wanted.Unit.Equals(column.Unit, StringComparison.OrdinalIgnoreCase));
}
