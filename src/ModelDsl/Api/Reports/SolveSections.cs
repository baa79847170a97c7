using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Api;

/// <summary>The parts of a report that tell how a solve went.</summary>
internal static class SolveSections
{
    /// <summary>A constraint is active if loosening it by its size would gain more than this share of the cost's size.</summary>
    private const double MinWorth = 1e-5;

    /// <summary>A logarithmic axis cannot show zero, so smaller infeasibilities are drawn at this value.</summary>
    private const double MinInfeasibility = 1e-16;

    private const int MaxStatesShown = 5;

    public static void Multipliers(Page page, RunTable table, Candidate last)
    {
        if (last.Multipliers is not { } saved)
            return;
        var scaleGroups = new ScaleGroups(table.Spec);
        var active = new Dictionary<(int Group, string Name), (int Count, double Total, double Largest, int Scenario, double Time)>();
        Dictionary<(int Group, bool IsLower), string> names = [];
        void Note(Key key, int scenario, double multiplier)
        {
            if (!(Math.Abs(multiplier) * last.Scales.Values[key.ScaleGroup] > MinWorth * last.Scales.Values[scaleGroups.Cost]))
                return;
            if (!names.ContainsKey((key.ScaleGroup, multiplier > 0)))
                names[(key.ScaleGroup, multiplier > 0)] = NameOf(table.Spec, key.ScaleGroup, isLower: multiplier > 0);
            double worth = Math.Abs(multiplier) / saved.Scenarios;
            var limit = (key.ScaleGroup, names[(key.ScaleGroup, multiplier > 0)]);
            var old = active.GetValueOrDefault(limit);
            active[limit] = (worth > old.Largest ? old with { Largest = worth, Scenario = scenario, Time = key.Time } : old) with
            {
                Count = old.Count + 1,
                Total = old.Total + worth,
            };
        }

        for (int scenario = 0; scenario < saved.Scenarios; scenario++)
        {
            foreach (var (i, key) in saved.Variables.Index().Where(variable => variable.Item.Kind == KeyKind.Input))
                Note(key, scenario, saved.BoundMultiplier(scenario, i));
            foreach (
                var (i, key) in saved
                    .Rows.Index()
                    .Where(row => row.Item.Kind == KeyKind.Constraint && row.Item.ScaleGroup != scaleGroups.Cost)
            )
                Note(key, scenario, saved.Multiplier(scenario, i));
        }

        page.Section("Active constraints");
        page.Text(
            active.Count == 0
                ? "None."
                : "A multiplier is what the objective gains for each unit by which a limit is loosened, here at all nodes and in "
                    + "all scenarios at once."
        );
        if (active.Count == 0)
            return;
        page.Table(
            ["Constraint", "Multiplier", "Places where it is active", "Most in scenario", "At time"],
            active
                .OrderByDescending(entry => entry.Value.Total * last.Scales.Values[entry.Key.Group])
                .Select(entry =>
                    new object?[]
                    {
                        entry.Key.Name,
                        entry.Value.Total,
                        entry.Value.Count,
                        RunSections.Scenario(table, entry.Value.Scenario),
                        entry.Value.Time > 0 ? last.Trajectories.Times[last.Trajectories.Timeline.IndexOf(entry.Value.Time)] : null,
                    }
                )
        );
    }

    /// <summary>A constraint on one variable has become its bound, but the user knows it as a constraint.</summary>
    private static string NameOf(ProblemSpec spec, int group, bool isLower)
    {
        double Side(Bounds bounds) => isLower ? bounds.Lower : bounds.Upper;
        var own = spec.Constraints.Find(constraint =>
            spec.AsBound(constraint) is var (slot, limits) && slot == group && Side(limits) == Side(spec.BoundsOf(slot))
        );
        return own?.ToString() ?? new ScaleGroups(spec).Describe(group);
    }

    public static void Convergence(Page page, SolveRecord record)
    {
        page.Section("Convergence");
        var history = RunSections.Thinned(record.History.Index().ToList());
        if (history.Length > 1)
        {
            page.Figure(
                "Objective",
                new Chart("iteration, over all rounds").Line(history.Select(step => ((double)step.Index, step.Item.Objective)))
            );
            page.Figure(
                "Infeasibility: primal (blue) and dual (red)",
                new Chart("iteration, over all rounds", isLogarithmic: true)
                    .Line(history.Select(step => ((double)step.Index, Math.Max(step.Item.PrimalInfeasibility, MinInfeasibility))))
                    .Line(
                        history.Select(step => ((double)step.Index, Math.Max(step.Item.DualInfeasibility, MinInfeasibility))),
                        isSecond: true
                    )
            );
        }

        (string Name, Phase Phase)[] phases =
        [
            ("The guess", Phase.Guessing),
            ("Transcription and scaling", Phase.Transcribing),
            ("Iterations", Phase.Iterating),
            ("Checks of steps and scales", Phase.Checking),
        ];
        page.Table(
            ["Where the time went, with any compilation", "Seconds"],
            phases.Select(phase => new object?[] { phase.Name, Math.Round(record[phase.Phase].TotalSeconds, 4) })
        );
    }

    /// <summary>Compares the solution's states with an accurate simulation of its decisions from the start.</summary>
    public static void Integration(Page page, RunTable solved, RunTable simulated, Candidate last)
    {
        page.Section("Integration error");
        page.Text(
            $"The solve took {last.Integration.Meshes!.Sum(mesh => mesh.Steps)} steps or elements in each scenario. "
                + "Here are the largest differences from an accurate simulation of its decisions; an unstable model enlarges them."
        );
        double LargestDifference(int slot)
        {
            var solution = solved.Values(slot).SelectMany(scenario => scenario);
            var simulation = simulated.Values(slot).SelectMany(scenario => scenario);
            return solution.Zip(simulation, (first, second) => Math.Abs(first - second)).Aggregate(Math.Max);
        }

        var differences = solved.Spec.Layout.States.Select(slot => (Slot: slot, Largest: LargestDifference(slot)));
        page.Table(
            ["State", "Difference", "Share of its size"],
            differences
                .Select(state => (state.Slot, state.Largest, Share: state.Largest / last.Scales.Values[state.Slot]))
                .OrderByDescending(state => double.IsNaN(state.Share) ? double.MaxValue : state.Share)
                .Take(MaxStatesShown)
                .Select(state => new object?[] { RunSections.Title(solved, state.Slot), state.Largest, state.Share })
        );
    }
}
