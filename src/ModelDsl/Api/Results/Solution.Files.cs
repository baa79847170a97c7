using ModelDsl.Api;

namespace ModelDsl;

// A solution as a file to start from, and in a report.
public sealed partial class Solution<TModel>
{
    /// <summary>Saves the decisions and the states, for <see cref="Problem{TModel}.GuessFromJson"/> or for another program.</summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void WriteJson(string path) => SolutionFile.Write(Result, Table, path);

    private protected override void ReportOutcome(Page page)
    {
        var spec = Trajectories.Spec;
        if (IsDoubtfulFit)
            page.Doubt(Adequacy.IsSignificant ? "Optimal, but the model lacks fit" : "Optimal, but in doubt", Message);
        else
            page.Verdict(Status == SolveStatus.Optimal, Status.ToString(), Message);
        page.Table(
            ["Objective", "Scenarios", "Final time", "Iterations"],
            [
                [Objective, ScenarioCount, spec.IsStatic ? null : FinalTime, Iterations],
            ]
        );
        string solver = FormattableString.Invariant($"{settings.SolverName} to a tolerance of {settings.Tolerance}");
        ProblemSection.Write(page, spec, spec.IsStatic ? solver : $"{settings.Discretization}; {solver}");
        if (spec.Fit is not null && Status == SolveStatus.Optimal)
        {
            page.Section("Estimates");
            page.Table(["Quantity", "Experiment", "Value", "Standard error"], Estimates.Slots.SelectMany(EstimateRows));
        }
        else if (spec.Decided.Where(spec.IsFree).ToArray() is [_, ..] free)
        {
            page.Section("Decisions");
            RunSections.Values(page, Table, free.Select(slot => (slot, Table.Parameter(slot))));
        }

        if (spec.Fit is not null)
            ReportFit(page);
    }

    private protected override void ReportMethod(Page page)
    {
        if (Status == SolveStatus.Optimal)
            SolveSections.Multipliers(page, Table, Result.Last);
        if (Result.SolveRecord is { } record)
            SolveSections.Convergence(page, record);
        if (
            Status == SolveStatus.Optimal
            && Trajectories.Spec is { IsStatic: false, Fit: null or { Arrival: null } } spec
            && (spec.Fit is null || spec.Noise.IsEmpty)
            && Trajectories.Arguments.States > 0
        )
            SolveSections.Integration(
                page,
                Table,
                Simulate(new SimulateOptions { RelativeTolerance = 1e-10, Threads = settings.Threads }).Table,
                Result.Last
            );
    }

    private IEnumerable<object?[]> EstimateRows(int slot, int rank) =>
        Enumerable
            .Range(0, IsOwn(slot) ? ScenarioCount : 1)
            .Select(s =>
                new object?[]
                {
                    RunSections.Title(Table, slot) + (Trajectories.Spec.Layout.Point.Contains(slot) ? " at the start" : ""),
                    IsOwn(slot) ? RunSections.Scenario(Table, s) : "all",
                    Trajectories[s][Trajectories.Place(0, slot)],
                    Math.Sqrt(Estimates.Between(s, rank, rank)),
                }
            );
}
