namespace ModelDsl.Specification;

/// <summary>A column that says which values are fit for use.</summary>
/// <param name="Column">Its cells.</param>
/// <param name="Owner">The index of the column of which it speaks; null for the whole row.</param>
/// <param name="IsGood">By the text of a cell.</param>
internal sealed record QualityColumn(CsvColumn Column, int? Owner, Dictionary<string, bool> IsGood)
{
    /// <summary>OPC's code for a good value. Its lower codes are bad or uncertain.</summary>
    private const int OpcGood = 192;

    private static readonly string[] Endings = ["qualityflag", "qualitycode", "statuscode", "qcflag", "quality", "status", "flag", "qc"],
        KeepingEndings = ["isvalid", "valid", "good", "ok", "use", "used", "include", "included", "keep"],
        DroppingEndings =
        ["invalid", "bad", "outlier", "exclude", "excluded", "ignore", "omit", "rejected", "questionable", "censored", "mdv"];

    private static readonly HashSet<string> WholeRow = Spelling.Words("data measurement sample row value signal opc is"),
        GoodWords = Spelling.Words("good ok valid pass passed normal accepted online goodnonspecific"),
        BadWords = Spelling.Words(
            """
            bad uncertain questionable suspect doubtful poor invalid fail failed failure error fault faulty rejected outlier excluded
            offline disconnected stuck
            stale frozen missing nodata notok nok commfail iotimeout overrange underrange outofrange calibration calibrating
            """
        ),
        YesWords = Spelling.Words("1 true yes y x"),
        NoWords = Spelling.Words("0 false no n");

    /// <summary>Whether a cell calls a value bad, also as OPC's BadSensorFailure does.</summary>
    public static bool SaysBad(string cell) =>
        BadWords.Contains(Spelling.Bare(cell))
        || ((string[])["Bad", "Uncertain"]).Any(word =>
            cell.StartsWith(word, StringComparison.OrdinalIgnoreCase) && !char.IsLower(cell.ElementAtOrDefault(word.Length))
        );

    /// <summary>A column whose good cells the user has named.</summary>
    public static QualityColumn Stated(CsvColumn column, string[] good, IReadOnlyList<CsvColumn> all)
    {
        bool IsSame(string word, string cell) =>
            word.Trim().Equals(cell, StringComparison.OrdinalIgnoreCase) || (Number(word) is { } code && code == Number(cell));

        return new(
            column,
            OwnerOf(column, all),
            column.Texts.Distinct().ToDictionary(cell => cell, cell => good.Any(word => IsSame(word, cell)))
        );
    }

    /// <summary>Null unless the name says that it is one, and the cells leave no doubt.</summary>
    public static QualityColumn? Recognized(CsvColumn column, IReadOnlyList<CsvColumn> all)
    {
        QualityColumn? Judged(string[] endings, Func<string, bool?> isGood)
        {
            if (Stem(column, endings) is not { } stem)
                return null;
            int? owner = OwnerOf(column, stem, all);
            if (owner is null && stem.Length > 0 && !WholeRow.Contains(stem))
                return null;
            var verdicts = column.Texts.Distinct().ToDictionary(cell => cell, isGood);
            return verdicts.ContainsValue(null)
                ? null
                : new(column, owner, verdicts.ToDictionary(pair => pair.Key, pair => pair.Value == true));
        }

        bool isOpc = column.Values.Contains(OpcGood);
        bool? Word(string cell) =>
            cell.Length == 0 || GoodWords.Contains(Spelling.Bare(cell)) ? true
            : SaysBad(cell) ? false
            : isOpc && Number(cell) is >= 0 and <= byte.MaxValue and var code ? code >= OpcGood
            : null;
        bool? Answer(string cell) =>
            YesWords.Contains(cell.ToLowerInvariant()) ? true
            : NoWords.Contains(cell.ToLowerInvariant()) ? false
            : null;
        return Judged(Endings, Word)
            ?? Judged(DroppingEndings, cell => cell.Length == 0 ? true : !Answer(cell))
            ?? Judged(KeepingEndings, Answer);
    }

    /// <summary>Whether a column that was not recognized may still mark bad values, by its name.</summary>
    public static bool IsSuspect(CsvColumn column) =>
        Stem(column, ["quality", "flag", "qc", "valid", "outlier", "exclude", "excluded", "censored"]) is not null;

    /// <summary>What comes before one of some endings in a column's name; null if it has none of them.</summary>
    public static string? Stem(CsvColumn column, string[] endings)
    {
        // pandas numbers the names that stand twice.
        string name = Spelling.Bare(column.Name.Text).TrimEnd("0123456789".ToCharArray());
        return Array.Find(endings, ending => name.EndsWith(ending, StringComparison.Ordinal)) is { } found ? name[..^found.Length] : null;
    }

    /// <summary>The index of the column whose quality a column would give, by its name.</summary>
    public static int? OwnerOf(CsvColumn column, IReadOnlyList<CsvColumn> all) =>
        Stem(column, [.. Endings, .. DroppingEndings, .. KeepingEndings]) is { } stem ? OwnerOf(column, stem, all) : null;

    /// <summary>
    /// The column that a stem names, as TI101 does TI101.PV. Columns that are all named alike each belong to the one before.
    /// </summary>
    public static int? OwnerOf(CsvColumn column, string stem, IReadOnlyList<CsvColumn> all)
    {
        static string Plain(CsvColumn other) => Spelling.Bare(other.Name.Key).TrimEnd("0123456789".ToCharArray());
        var numeric = all.Where(other => other.Index != column.Index && other.HasNumbers && Plain(other) != Plain(column)).ToArray();
        var before = numeric.Where(other => other.Index < column.Index).MaxBy(other => other.Index);
        if (stem.Length == 0 || WholeRow.Contains(stem))
            return all.Count(other => Plain(other) == Plain(column)) > 1 ? before?.Index : null;
        bool Begins(CsvColumn? other) => other is not null && Spelling.Bare(other.Name.Key).StartsWith(stem, StringComparison.Ordinal);
        return (Array.Find(numeric, other => Spelling.Bare(other.Name.Key) == stem) ?? (Begins(before) ? before : null))?.Index;
    }

    private static double? Number(string cell) => CsvNumber.Parse(cell, out double value) == NumberForm.NotANumber ? null : value;
}
