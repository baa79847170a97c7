using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>An immutable record of one or more experiments: what was set in each, and what was measured.</summary>
public sealed class Measurements
{
    private readonly Func<ModelDescriptor, Experiment[]> bind;

    private Measurements(Func<ModelDescriptor, Experiment[]> bind) => this.bind = bind;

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
    public static Measurements FromCsv(string path)
    {
        var table = new CsvTable(TextFile.Read(path), Headings.MayLabel);
        return new(model => FileMeasurements.Bind(table, model));
    }

    /// <summary>One experiment, with the values that the sequences hold now.</summary>
    /// <param name="times">Finite and not negative, in any order. They may repeat.</param>
    /// <param name="columns">
    /// Each measured quantity, control or parameter that is not free, with a value for each time. NaN is a missing value.
    /// </param>
    /// <exception cref="ProblemException">The times or the columns are malformed.</exception>
    public static Measurements Of<TModel>(
        IEnumerable<double> times,
        params (Quantity<TModel> Quantity, IEnumerable<double> Values)[] columns
    ) => new(ListedMeasurements.Read(times, columns).Bind);

    /// <summary>The experiments, in the order of their first rows.</summary>
    internal Experiment[] Bind(ModelDescriptor model) => bind(model);
}
