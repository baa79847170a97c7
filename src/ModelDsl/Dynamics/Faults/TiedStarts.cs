using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Dynamics;

/// <summary>Refuses a given start that contradicts the residuals by which a model ties its states together.</summary>
internal sealed class TiedStarts(Trajectories start, IntegratorSettings integration) : ILaneWork<SimulatorFailure?[]>
{
    /// <summary>A start that is off by this share has been rounded. The nearest one that fits takes its place.</summary>
    private const double Rounded = 1e-3;

    /// <summary>The same for a state near zero, as a share of the largest tied one.</summary>
    private const double Negligible = 1e-9;

    /// <param name="spec">The problem.</param>
    /// <param name="isSolved">Whether a solve follows, which makes the starts that it decides fit by itself.</param>
    public static void Check(ProblemSpec spec, bool isSolved)
    {
        if (spec.Model.Projections.Count == 0)
            return;
        SpecCheck.ForSimulation(spec);
        var start = new Trajectories(spec, Timeline.Of(spec), spec.NodeTimes);
        var integration = IntegratorSettings.ForSimulation(start, Rounded, Negligible);
        var work = new TiedStarts(start, integration);
        work.RunOn(LaneWidth.For(start.Count));

        HashSet<int> decided = [.. isSolved ? Ties.WithDecisions(spec).SelectMany(spec.Model.SourcesOf) : []];
        var states = spec.Model.Projections.Keys.Order().Where(slot => !decided.Contains(slot)).Select(work.StartsOf).ToList();
        for (int scenario = 0; scenario < start.Count && states.Count > 0; scenario++)
        {
            (int Slot, double Given, double Nearest)[] all = [.. states.Select(state => state[scenario])];
            double floor = Negligible * all.Max(state => Math.Abs(state.Nearest));
            var off = all.Where(state => Math.Abs(state.Given - state.Nearest) > Math.Max(Rounded * Math.Abs(state.Nearest), floor));
            if (off.Any())
                throw Conflict(spec, scenario, [.. off]);
        }
    }

    public SimulatorFailure?[] Run<T>()
        where T : unmanaged, ILanes<T>
    {
        using var team = new Team<T>(start.Count, 1);
        return Simulator<T>.Run(team, start, integration, new() { Holds = true });
    }

    private static ProblemException Conflict(ProblemSpec spec, int scenario, (int Slot, double Given, double Nearest)[] states)
    {
        string List(IEnumerable<string> items) => string.Join(", ", items.Take(8));
        var model = spec.Model;
        int[] slots = [.. states.Select(state => state.Slot)];
        var ties = model.Multipliers.Where(multiplier => model.SourcesOf(multiplier).Intersect(slots).Any()).Select(model.TieOf).Distinct();
        return new(
            $"The start {List(states.Select(state => Invariant($"{model.Name(state.Slot)} = {state.Given:G6}")))}"
                + $"{(spec.Scenarios.Count > 1 ? $" of scenario {scenario}" : "")} contradicts {List(ties)}, which must hold from time 0 "
                + "with its derivatives. The nearest start that fits has "
                + $"{List(states.Select(state => Invariant($"{model.Name(state.Slot)} = {state.Nearest:G6}")))}."
        );
    }

    private (int Slot, double Given, double Nearest)[] StartsOf(int slot)
    {
        using var nearest = new TermSampler(start, integration, start.Spec.Model.Projected(slot));
        return
        [
            .. Enumerable.Range(0, start.Count).Select(scenario => (slot, start[scenario][start.Place(0, slot)], nearest.At(scenario, 0))),
        ];
    }
}
