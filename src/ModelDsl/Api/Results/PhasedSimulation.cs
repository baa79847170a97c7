using ModelDsl.Api;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>The result of integrating <see cref="Phases"/> under given decisions.</summary>
public sealed class PhasedSimulation
{
    private readonly IProblem[] problems;
    private readonly PhaseComposer composer;
    private readonly Simulation<PhasedModel> whole;

    internal PhasedSimulation(IProblem[] problems, PhaseComposer composer, Simulation<PhasedModel> whole)
    {
        this.problems = problems;
        this.composer = composer;
        this.whole = whole;
    }

    /// <inheritdoc cref="Simulation{TModel}.Status"/>
    public SimulationStatus Status => whole.Status;

    /// <inheritdoc cref="Simulation{TModel}.Message"/>
    public string Message => whole.Message;

    /// <summary>The sum of the phases' objectives in each scenario, without move penalties.</summary>
    /// <exception cref="InvalidOperationException">No phase has an objective.</exception>
    public ScenarioValues Objectives() => whole.Objectives();

    /// <inheritdoc cref="Simulation{TModel}.EnsureCompleted"/>
    public PhasedSimulation EnsureCompleted()
    {
        whole.EnsureCompleted();
        return this;
    }

    /// <summary>One phase as a simulation of its problem. Its times count from its own start.</summary>
    /// <param name="phase">The very problem that <see cref="Phases.Of"/> was given.</param>
    public Simulation<TModel> Of<TModel>(Problem<TModel> phase)
        where TModel : IModel => Simulation<TModel>.Part(whole, PhaseView.Of(problems, composer, phase));

    /// <summary>The same by its number, from 0.</summary>
    public Simulation<TModel> Of<TModel>(int phase)
        where TModel : IModel => Simulation<TModel>.Part(whole, PhaseView.Of(composer, phase, typeof(TModel)));

    /// <inheritdoc cref="PhasedSolution.WriteCsv"/>
    public void WriteCsv(string path) => CsvExport.Write(PhaseSections.Tables(composer, whole.Table), path, isPhased: true);

    /// <inheritdoc cref="PhasedSolution.WriteReport"/>
    public void WriteReport(string path) =>
        whole.WriteReport(path, PhaseSections.Title(composer), page => PhaseSections.Write(page, composer, whole.Table));

    /// <inheritdoc/>
    public override string ToString() => whole.ToString();
}
