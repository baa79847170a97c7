using ModelDsl.Api;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>The result of solving <see cref="Phases"/>: an optimum or, with any other status, the last point.</summary>
public sealed class PhasedSolution
{
    private readonly IProblem[] problems;
    private readonly PhaseComposer composer;

    internal PhasedSolution(IProblem[] problems, PhaseComposer composer, Solution<PhasedModel> whole)
    {
        this.problems = problems;
        this.composer = composer;
        Whole = whole;
    }

    /// <inheritdoc cref="Solution{TModel}.Status"/>
    public SolveStatus Status => Whole.Status;

    /// <summary>How the solve ended, in the models' own names. Its times count from the start of the first phase.</summary>
    public string Message => Whole.Message;

    /// <summary>
    /// The sum of the phases' objectives under their risk measure. It is a gain if all maximize, and else the costs less the gains.
    /// </summary>
    public double Objective => Whole.Objective;

    /// <inheritdoc cref="Solution{TModel}.Iterations"/>
    public int Iterations => Whole.Iterations;

    /// <summary>The end of the last phase. Where each scenario has times of its own, it is the latest.</summary>
    public double FinalTime => Whole.FinalTime;

    internal Solution<PhasedModel> Whole { get; }

    /// <inheritdoc cref="Solution{TModel}.EnsureOptimal"/>
    public PhasedSolution EnsureOptimal()
    {
        Whole.EnsureOptimal();
        return this;
    }

    /// <summary>
    /// One phase as a solution of its problem. Its times count from its own start, so its final time is its length. Its status,
    /// objective, sensitivities and simulations are those of all phases together.
    /// </summary>
    /// <param name="phase">The very problem that <see cref="Phases.Of"/> was given.</param>
    public Solution<TModel> Of<TModel>(Problem<TModel> phase)
        where TModel : IModel => Whole.Part<TModel>(PhaseView.Of(problems, composer, phase));

    /// <summary>The same by its number, from 0.</summary>
    public Solution<TModel> Of<TModel>(int phase)
        where TModel : IModel => Whole.Part<TModel>(PhaseView.Of(composer, phase, typeof(TModel)));

    /// <summary>Applies the decisions to other scenarios, and integrates those through all phases. All decisions must be shared.</summary>
    public PhasedSimulation Simulate(Scenarios scenarios, SimulateOptions? options = null) =>
        new(problems, composer, Whole.Simulate(scenarios, options));

    /// <inheritdoc cref="Simulate(Scenarios, SimulateOptions)"/>
    public PhasedSimulation Simulate<TModel>(Scenarios<TModel> scenarios, SimulateOptions? options = null)
    {
        var table = PhaseScenarios.Join(PhaseScenarios.Under(composer.Phases, typeof(TModel), scenarios.Bind), composer.Model);
        return new(problems, composer, Whole.Simulate(table, options));
    }

    /// <inheritdoc cref="Solution{TModel}.Simulate(SimulateOptions)"/>
    public PhasedSimulation Simulate(SimulateOptions? options = null) => new(problems, composer, Whole.Simulate(options));

    /// <summary>Writes one table of all phases, with a row for each scenario, phase and time. What a phase lacks is empty.</summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void WriteCsv(string path) => CsvExport.Write(PhaseSections.Tables(composer, Whole.Table), path, isPhased: true);

    /// <summary>Writes one HTML page that shows all phases, and needs no network.</summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void WriteReport(string path) =>
        Whole.WriteReport(path, PhaseSections.Title(composer), page => PhaseSections.Write(page, composer, Whole.Table));

    /// <inheritdoc/>
    public override string ToString() => Whole.ToString();
}
