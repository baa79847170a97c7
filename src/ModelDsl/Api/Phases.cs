using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>Problems that follow one another in time, and are solved as one. It is immutable, as a problem is.</summary>
/// <remarks>
/// Each horizon is its phase's length, and the times in a phase's problem count from its start. The <c>[Time]</c> member runs on.
/// States and parameters of the same name are the same. The objectives add up, and a phase need have none.
/// </remarks>
public sealed class Phases
{
    private const int MaxPhases = 1000;

    private readonly IProblem[] problems;
    private readonly PhaseStatement[] phases;
    private readonly Lazy<PhaseComposer> composer;

    private Phases(IProblem[] problems, PhaseStatement[] phases, Func<IModel, double[], ScenarioTable>? bind)
    {
        this.problems = problems;
        this.phases = phases;
        composer = new(() => new(phases, bind));
    }

    /// <summary>Joins problems, of any model classes, in this order.</summary>
    /// <exception cref="ProblemException">The phases do not fit together.</exception>
    public static Phases Of(params IEnumerable<IProblem> phases)
    {
        ArgumentNullException.ThrowIfNull(phases);
        IProblem[] problems = [.. phases.Take(MaxPhases + 1).Select(phase => phase ?? throw new ProblemException("A phase is null."))];
        OptionRules.Require(problems.Length is >= 1 and <= MaxPhases, "The number of phases", $"from 1 to {MaxPhases}", problems.Length);
        var statements = Array.ConvertAll(problems, problem => problem.AsPhase());
        PhaseCheck.Check(statements);
        return new(problems, statements, null);
    }

    /// <summary>Solves or simulates for all of these scenarios at once. They replace any that the phases had.</summary>
    public Phases Under(Scenarios scenarios)
    {
        ArgumentNullException.ThrowIfNull(scenarios);
        return new(problems, Array.ConvertAll(phases, phase => phase.Under(ScenarioTable.Nominal(phase.Inputs))), scenarios.Bind);
    }

    /// <summary>The same with scenarios for the model of some phase. What they set is set in all phases that have its name.</summary>
    public Phases Under<TModel>(Scenarios<TModel> scenarios)
    {
        ArgumentNullException.ThrowIfNull(scenarios);
        return new(problems, PhaseScenarios.Under(phases, typeof(TModel), scenarios.Bind), null);
    }

    /// <summary>Each instance of the model of some phase is a scenario, and all weigh the same.</summary>
    public Phases Under<TModel>(IEnumerable<TModel> instances)
        where TModel : IModel => Under(Scenarios.Of(instances));

    /// <inheritdoc cref="Problem{TModel}.Solve(SolveOptions)"/>
    public PhasedSolution Solve(SolveOptions? options = null)
    {
        var whole = Checked(isSolved: true);
        return new(problems, whole, ProblemOf(whole.Statement).Solve(options));
    }

    /// <summary>Integrates every scenario through all phases, each with the length of its horizon and its given controls.</summary>
    /// <exception cref="ProblemException">A phase or the options are malformed.</exception>
    public PhasedSimulation Simulate(SimulateOptions? options = null)
    {
        var whole = Checked(isSolved: false);
        return new(problems, whole, ProblemOf(whole.WithGivenControls()).Simulate(options));
    }

    private static Problem<PhasedModel> ProblemOf(ProblemStatement whole) => new(whole, whole.Model.Inputs(whole.Instance), null);

    private PhaseComposer Checked(bool isSolved)
    {
        foreach (var (index, phase) in phases.Index())
            PhaseCheck.CheckAlone(phase, index, isSolved);

        return composer.Value;
    }
}
