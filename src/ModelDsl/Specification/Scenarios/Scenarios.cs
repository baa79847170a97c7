using MathNet.Numerics.Distributions;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>An immutable set of weighted scenarios from a file, and the source of every other kind of set.</summary>
public sealed class Scenarios
{
    private readonly string path;
    private readonly Func<IModel, double[], int, ScenarioTable> bind;

    /// <param name="path">The file.</param>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="bind">Gives some of the first scenarios, for a model and its inputs.</param>
    private Scenarios(string path, int count, Func<IModel, double[], int, ScenarioTable> bind)
    {
        this.path = path;
        this.bind = bind;
        Count = count;
    }

    /// <summary>The number of scenarios.</summary>
    public int Count { get; }

    /// <summary>Reads one scenario from each row. A column names a parameter, a state (its start) or <c>Weight</c>.</summary>
    /// <exception cref="ProblemException">
    /// The file is missing or holds no table. Names and numbers are checked when the set meets its model.
    /// </exception>
    public static Scenarios FromCsv(string path) => From(TextFile.Read(path));

    /// <summary>Reads such a table from a stream's position to its end, and leaves the stream open.</summary>
    /// <param name="stream">The bytes of the file.</param>
    /// <param name="name">What messages call it.</param>
    public static Scenarios FromCsv(Stream stream, string name = "The stream") => From(TextFile.Read(stream, name));

    /// <summary>One scenario for each instance, with the parameters, starts and constants that it holds now.</summary>
    /// <param name="instances">Instances of one model class.</param>
    /// <param name="weights">One for each instance, in any scale. Without them all weigh the same.</param>
    public static Scenarios<TModel> Of<TModel>(IEnumerable<TModel> instances, IEnumerable<double>? weights = null)
        where TModel : IModel => new(InstanceScenarios.Read(instances?.Cast<IModel?>(), weights));

    /// <summary>Independent random draws. A larger count with the same seed begins with the same scenarios.</summary>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="seed">Decides the draws. The distributions' own random sources are not used.</param>
    /// <param name="variables">Each parameter or state, with its distribution.</param>
    public static Scenarios<TModel> MonteCarlo<TModel>(
        int count,
        int seed,
        params (Quantity<TModel> Variable, IUnivariateDistribution Distribution)[] variables
    ) => new(Sampling.Draw(count, seed, variables, Sampling.Independent));

    /// <summary>Random draws that put one value of each variable in each of <paramref name="count"/> equally likely ranges.</summary>
    /// <inheritdoc cref="MonteCarlo"/>
    public static Scenarios<TModel> LatinHypercube<TModel>(
        int count,
        int seed,
        params (Quantity<TModel> Variable, IUnivariateDistribution Distribution)[] variables
    ) => new(Sampling.Draw(count, seed, variables, Sampling.Stratified));

    /// <summary>Every combination of the medians of equally likely ranges. The last variable changes fastest.</summary>
    /// <param name="points">The number of ranges for each variable.</param>
    /// <param name="variables">Each parameter or state, with its distribution.</param>
    public static Scenarios<TModel> Grid<TModel>(
        int points,
        params (Quantity<TModel> Variable, IUnivariateDistribution Distribution)[] variables
    ) => new(Sampling.Grid(points, variables));

    /// <summary>Every combination of the given values, all of equal weight. The last variable changes fastest.</summary>
    /// <param name="variables">Each parameter or state, with its values.</param>
    public static Scenarios<TModel> Grid<TModel>(params (Quantity<TModel> Variable, double[] Values)[] variables) =>
        new(Sampling.Grid(variables));

    /// <summary>The first scenarios, with their weights normalized anew.</summary>
    public Scenarios Take(int count) => new(path, ScenarioRules.Taken(count, Count, path), bind);

    /// <summary>
    /// A few of the scenarios to stand for all. Each gets the weight of those that are nearest to it, with every variable measured in
    /// its standard deviation.
    /// </summary>
    public Scenarios Reduce(int count) =>
        new(path, ScenarioRules.Taken(count, Count, path, nameof(Reduce)), (model, inputs, taken) =>
            ScenarioReduction.Of(Bind(model, inputs), count).Take(taken)
        );

    internal ScenarioTable Bind(IModel model, double[] inputs) => bind(model, inputs, Count);

    private static Scenarios From(TextFile file)
    {
        var table = new CsvTable(file);
        return new(table.Path, table.Count, (model, inputs, count) => FileScenarios.Bind(table, count, model, inputs));
    }
}

/// <summary>An immutable set of weighted scenarios for one model class. The methods of <see cref="Scenarios"/> make it.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Scenarios<TModel>
{
    private readonly ScenarioSet set;

    internal Scenarios(ScenarioSet set) => this.set = set;

    /// <summary>The number of scenarios.</summary>
    public int Count => set.Weights.Length;

    /// <summary>The first scenarios, with their weights normalized anew.</summary>
    public Scenarios<TModel> Take(int count) => new(set.Take(ScenarioRules.Taken(count, Count, "the set")));

    /// <inheritdoc cref="Scenarios.Reduce"/>
    public Scenarios<TModel> Reduce(int count) => new(set.Reduce(ScenarioRules.Taken(count, Count, "the set", nameof(Reduce))));

    internal ScenarioTable Bind(IModel model, double[] inputs) => set.Bind(model, inputs);
}
