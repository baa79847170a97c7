using ModelDsl.Api;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>The trajectories of a model in every scenario: what a solution and a simulation have in common.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public abstract partial class ModelRun<TModel>
    where TModel : IModel
{
    private readonly Lazy<ConstraintCheck[]> pathChecks;

    private protected ModelRun(Trajectories trajectories, IntegratorSettings integration, IntegratorSettings accurate, int threads)
    {
        Trajectories = trajectories;
        Integration = integration;
        Times = [.. trajectories.Timeline.MoveTimes.Select(time => trajectories.Times[trajectories.Timeline.IndexOf(time)])];
        pathChecks = new(() => new PathWork(trajectories, accurate, threads).RunOn(LaneWidth.For(trajectories.Count)));
    }

    /// <summary>The number of scenarios.</summary>
    public int ScenarioCount => Trajectories.Count;

    /// <summary>
    /// The times of the nodes, and of any moves between them. Where each scenario has times of its own, these are the latest.
    /// </summary>
    public IReadOnlyList<double> Times { get; }

    /// <summary>The last of <see cref="Times"/>; 0 for a static problem.</summary>
    public double FinalTime => Times[^1];

    /// <summary>The bound or path constraint that is left farthest at any time, also between the nodes; null if there is none.</summary>
    public ConstraintCheck? PathExcess => pathChecks.Value.MaxBy(check => ConstraintCheck.Severity(check.Excess));

    internal RunTable Table => new(Trajectories, Integration, Times);

    private protected Trajectories Trajectories { get; }

    private protected IntegratorSettings Integration { get; }

    /// <summary>The value of a term or a parameter in one scenario. The term need not be one of the problem's.</summary>
    public double Value(Term<TModel> term, int scenario = 0) =>
        TermSampler.Values(Trajectories, Integration, Checked(term, scenario), scenario, 1)[0];

    /// <summary>The values of a term in all scenarios.</summary>
    public ScenarioValues Values(Term<TModel> term) => Values(Checked(term));

    /// <summary>
    /// The values of a quantity at <see cref="Times"/>. A control has the value that begins there, and at the end its last.
    /// </summary>
    public IReadOnlyList<double> Trajectory(Quantity<TModel> quantity, int scenario = 0)
    {
        using var sampler = new TermSampler(Trajectories, Integration, quantity.Model.Projected(quantity.Index));
        return [.. Times.Select(time => sampler.At(Checked(scenario), Timeline.Locate(Trajectories.Times, time)))];
    }

    /// <summary>
    /// How far, and in which scenarios, each bound and each constraint is broken.
    /// Bounds and path constraints are checked between the nodes too. A limit on a risk measure has the excess of that measure.
    /// </summary>
    public IReadOnlyList<ConstraintCheck> CheckConstraints() =>
        [
            .. pathChecks.Value,
            .. Trajectories
                .Spec.Constraints.Where(constraint => constraint is { IsPath: false, Risk: null })
                .Select(constraint => new ConstraintCheck(
                    constraint,
                    [.. Values(constraint.Form).Select(value => Math.Max(constraint.Min - value, value - constraint.Max))],
                    null,
                    Trajectories.Spec.Scenarios.Weights
                )),
            .. Trajectories
                .Spec.Constraints.Where(constraint => constraint is { IsPath: true, HasRates: true, Risk: null })
                .Select(CheckRates),
            .. Trajectories.Spec.Constraints.Where(constraint => constraint.Risk is not null).Select(CheckRisk),
        ];

    /// <summary>Writes a table with a row for each scenario and time, exact to the last digit.</summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void WriteCsv(string path) => CsvExport.Write(Table, path);

    /// <summary>Writes one HTML page that shows the run, and needs no network.</summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void WriteReport(string path) => WriteReport(path, typeof(TModel).Name, page => RunSections.Trajectories(page, Table));

    /// <summary>The same with a title, and with another section on the trajectories.</summary>
    internal void WriteReport(string path, string title, Action<Page> trajectories)
    {
        var page = new Page(title);
        ReportOutcome(page);
        trajectories(page);
        if (Trajectories.Spec is { Fit: null, Goal: not null })
            RunSections.Costs(page, GoalValues());
        RunSections.Violations(
            page,
            Table,
            CheckConstraints().Select(check => (check.Constraint, check.Excess, check.Scenario, check.Time, check.Probability()))
        );
        ReportMethod(page);
        page.Write(path);
    }

    /// <summary>The checks of the bounds and the path constraints.</summary>
    private protected IReadOnlyList<ConstraintCheck> PathChecks => pathChecks.Value;

    /// <summary>The head of the report.</summary>
    private protected abstract void ReportOutcome(Page page);

    /// <summary>The end of the report: how the run came about.</summary>
    private protected virtual void ReportMethod(Page page) { }

    private protected ScenarioValues Values(LinearForm form) =>
        new(TermSampler.Values(Trajectories, Integration, form, 0, ScenarioCount), Trajectories.Spec.Scenarios.Weights);

    private protected ScenarioValues GoalValues() =>
        Values(
            Trajectories.Spec is { Fit: null, Goal: { } goal }
                ? goal.Form
                : throw new InvalidOperationException("The problem has no term as its objective. Use Values(term).")
        );

    /// <summary>The form of a term that has a meaning in one scenario, or else in all.</summary>
    private protected LinearForm Checked(Term<TModel> term, int? scenario = null)
    {
        double End(int index) => Trajectories.TimeOf(index, Trajectories.Timeline.Segments);
        double end = scenario is { } one ? End(Checked(one)) : Enumerable.Range(0, ScenarioCount).Min(End);
        foreach (var (sample, _) in term.Linear.Parts)
            SpecCheck.Check(sample, Trajectories.Spec.IsStatic, end);
        return term.Linear;
    }

    private protected int Checked(int scenario) =>
        (uint)scenario < (uint)ScenarioCount
            ? scenario
            : throw new ArgumentOutOfRangeException(
                nameof(scenario),
                $"There is no scenario {scenario}: they are numbered from 0 to {ScenarioCount - 1}."
            );

    private sealed class PathWork(Trajectories trajectories, IntegratorSettings integration, int threads) : ILaneWork<ConstraintCheck[]>
    {
        public ConstraintCheck[] Run<T>()
            where T : unmanaged, ILanes<T>
        {
            using var team = new Team<T>(trajectories.Count, threads);
            return
            [
                .. PathConstraintSurvey<T>
                    .Run(team, trajectories, integration)
                    .Select(found => new ConstraintCheck(
                        found.Limit,
                        [.. found.Scenarios.Select(worst => worst.Excess)],
                        [.. found.Scenarios.Select(worst => worst.Time)],
                        trajectories.Spec.Scenarios.Weights
                    )),
            ];
        }
    }
}
