using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>An immutable record of one or more experiments: what was set in each, and what was measured.</summary>
public sealed class Measurements
{
    private readonly CsvTable? table;
    private readonly ListedMeasurements? listed;
    private readonly ReadingChoices choices;

    private Measurements(CsvTable? table, ListedMeasurements? listed, ReadingChoices choices)
    {
        this.table = table;
        this.listed = listed;
        this.choices = choices;
    }

    /// <summary>Reads a table whose columns name the time, measured quantities, given controls, and parameters that are not free.</summary>
    /// <remarks>
    /// <c>Y.Sd</c> gives the standard deviation of each value of Y, and <c>Y.Start</c> the known start of a state.
    /// <c>Experiment</c> or <c>Run</c> tells experiments apart. Without a time column, each row is an experiment.
    /// Dates and clock times count from each experiment's earliest row, in the <c>Unit</c> of the model's <c>[Time]</c> member.
    /// An empty cell is a missing measurement, or keeps a control's value.
    /// </remarks>
    /// <exception cref="ProblemException">
    /// The file is missing or holds no table. Names and numbers are checked when the measurements meet their model.
    /// </exception>
    public static Measurements FromCsv(string path) => From(TextFile.Read(path));

    /// <summary>Reads such a table from a stream's position to its end, and leaves the stream open.</summary>
    /// <param name="stream">The bytes of the file.</param>
    /// <param name="name">What messages call it.</param>
    public static Measurements FromCsv(Stream stream, string name = "The stream") => From(TextFile.Read(stream, name));

    /// <summary>Reads such a table from a sheet of an .xlsx or .xls workbook. A formula has the value that was saved with it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="sheet">The sheet's name, if several hold anything.</param>
    public static Measurements FromWorkbook(string path, string? sheet = null) => From(Workbook.Read(path, FileBytes.Read(path), sheet));

    /// <summary>Reads a sheet of a workbook from a stream, and leaves the stream open.</summary>
    public static Measurements FromWorkbook(Stream stream, string? sheet = null) =>
        From(Workbook.Read("The workbook", FileBytes.Read(stream, "The workbook"), sheet));

    /// <summary>One experiment, with the values that the sequences hold now.</summary>
    /// <param name="times">Finite and not negative, in any order. They may repeat.</param>
    /// <param name="columns">
    /// Each measured quantity, control or parameter that is not free, with a value for each time. NaN is a missing value.
    /// </param>
    /// <exception cref="ProblemException">The times or the columns are malformed.</exception>
    public static Measurements Of<TModel>(
        IEnumerable<double> times,
        params (Quantity<TModel> Quantity, IEnumerable<double> Values)[] columns
    ) => new(null, ListedMeasurements.Read(times, columns), ReadingChoices.None);

    /// <summary>Reads a column, or a tag of a long table, under another name.</summary>
    /// <param name="column">Its name in the file.</param>
    /// <param name="name">Any that a column may have, such as <c>Time</c> or <c>Y.Sd</c>. <c>T [degF]</c> also says its unit.</param>
    public Measurements Rename(string column, string name) =>
        OfFile(choices with { Renamed = choices.Renamed.Add((Named(column), Named(name))) });

    /// <summary>Reads a column, or a tag of a long table, as a quantity of the model.</summary>
    public Measurements Rename<TModel>(string column, Quantity<TModel> quantity) => Rename(column, quantity?.Name!);

    /// <summary>Leaves out these columns or tags.</summary>
    public Measurements Ignore(params string[] columns) => OfFile(choices with { Ignored = choices.Ignored.AddRange(Named(columns)) });

    /// <summary>
    /// Leaves out all columns or tags of values but these and the renamed ones. Times, labels of experiments, qualities and standard
    /// deviations are still read.
    /// </summary>
    public Measurements Only(params string[] columns) => OfFile(choices with { Chosen = choices.Chosen.AddRange(Named(columns)) });

    /// <summary>Rows that differ in any of these columns belong to different experiments.</summary>
    public Measurements SplitBy(params string[] columns) => OfFile(choices with { Splitting = choices.Splitting.AddRange(Named(columns)) });

    /// <summary>Reads a long table: each row has one value, and a tag that stands for the name of its column.</summary>
    public Measurements Tagged(string tagColumn, string valueColumn) =>
        OfFile(choices with { Tagged = (Named(tagColumn), Named(valueColumn)) });

    /// <summary>Leaves out the values beside which a column has any other cell than the good ones.</summary>
    /// <param name="column">A name such as <c>Y.Quality</c> speaks of Y, and any other of the whole row.</param>
    /// <param name="good">Words in any letter case, numbers, or "" for an empty cell.</param>
    public Measurements Quality(string column, params string[] good) =>
        good is null or [] || good.Contains(null)
            ? throw new ProblemException($"Quality needs the cells of {column} that mean good.")
            : OfFile(choices with { Qualities = choices.Qualities.Add((Named(column), [.. good])) });

    /// <summary>These words stand for a missing value, beside the usual ones. A control then keeps the value before.</summary>
    public Measurements Missing(params string[] words)
    {
        double Code(string word) => CsvNumber.Parse(word, out double code) == NumberForm.NotANumber ? double.NaN : code;
        double[] codes = [.. Named(words).Select(Code).Where(double.IsFinite)];
        return OfFile(
            choices with
            {
                MissingWords = choices.MissingWords.AddRange(words),
                MissingCodes = choices.MissingCodes.AddRange(codes),
            }
        );
    }

    /// <summary>This number, in the source's own units, stands for a missing value.</summary>
    public Measurements Missing(double code) =>
        double.IsFinite(code)
            ? new(table, listed, choices with { MissingCodes = choices.MissingCodes.Add(code) })
            : throw new ProblemException("The code for a missing value must be a finite number.");

    /// <summary>Leaves out the values of a quantity outside a range, in the model's unit, and takes all within it as true.</summary>
    public Measurements ValidRange<TModel>(Quantity<TModel> quantity, double min, double max) =>
        min <= max
            ? new(table, listed, choices with { Ranges = choices.Ranges.SetItem(Named(quantity?.Name), new(min, max)) })
            : throw new ProblemException(
                FormattableString.Invariant($"The valid range of {quantity} must have min <= max, but is {min} to {max}.")
            );

    /// <summary>The experiments, in the order of their first rows.</summary>
    internal Experiment[] Bind(ModelDescriptor model) => listed?.Bind(model, choices) ?? FileMeasurements.Bind(table!, model, choices);

    private static Measurements From(TextFile file) => new(new(file), null, ReadingChoices.None);

    private static string Named(string? name) =>
        string.IsNullOrWhiteSpace(name) ? throw new ProblemException("A name for the measurements is null or empty.") : name;

    private static string[] Named(string[]? names) =>
        names is null or []
            ? throw new ProblemException("The call on the measurements needs at least one name.")
            : Array.ConvertAll(names, Named);

    private Measurements OfFile(ReadingChoices changed, [CallerMemberName] string call = "") =>
        table is null
            ? throw new ProblemException($"{call} is for the columns of a file, but these measurements are from memory.")
            : new(table, null, changed);
}
