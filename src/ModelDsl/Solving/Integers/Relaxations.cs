using System.Collections.Immutable;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The end of a solve in which the integers may lie between whole numbers.</summary>
/// <param name="Result">In terms of the model that was solved.</param>
/// <param name="Start">The same as a start for the user's model.</param>
/// <param name="Means">By cell, its value.</param>
/// <param name="Doubts">By cell, the share that does not go to its likeliest whole number.</param>
/// <param name="Shares">For a move and a scenario, the weights of the <see cref="Modes"/>.</param>
internal sealed record Relaxed(SolveResult Result, SolveResult Start, double[] Means, double[] Doubts, Func<int, int, double[]> Shares);

/// <summary>Poses the continuous problems of boxes, and reads their results.</summary>
internal sealed class Relaxations
{
    private readonly ProblemSpec spec;
    private readonly Cells cells;
    private readonly ConvexifiedModel? convexified;
    private readonly ProblemSpec continuous;

    /// <param name="spec">The whole problem.</param>
    /// <param name="cells">Its integers.</param>
    /// <param name="earlier">A point of the user's model to start from, if there are any.</param>
    public Relaxations(ProblemSpec spec, Cells cells, Candidate? earlier)
    {
        this.spec = spec;
        this.cells = cells;
        Modes = Modes.Of(spec);
        convexified = Modes is null ? null : new(spec.Model, Modes, keepsBounds: spec.Phases.Length > 0);
        continuous = convexified is null ? spec : Convexify(earlier is null ? spec : WithGuesses(spec, earlier), convexified);
    }

    /// <summary>Null if the relaxations are problems of the user's own model.</summary>
    public Modes? Modes { get; }

    /// <summary>The relaxation of the whole problem, once it has been solved.</summary>
    public Relaxed? Root { get; set; }

    /// <summary>The problem of what is left to decide beside a plan.</summary>
    public ProblemSpec Holding(int[] plan) =>
        spec with
        {
            Branch = new(cells.BySlot(Cells.BoxOf(plan))) { LimitSizes = Root?.Start.Last.Scales.Values },
        };

    public ProblemSpec Within(Bounds[] box)
    {
        var bySlot = cells.BySlot(box);
        double[]? sizes = Root?.Result.Last.Scales.Values;
        if (convexified is null)
            return spec with { Branch = new(bySlot) { LimitSizes = sizes } };

        var (slots, modes) = convexified.Modes;
        int holders = slots.Any(spec.Recourse.Contains) ? spec.ScenarioCount : 1;
        bool Allows(int[] mode, int move, int scenario) =>
            slots.Zip(mode).All(pair => box[cells.IndexOf(pair.First, move, scenario)].Excess(pair.Second) == 0);
        Bounds Weight(int[] mode, int move, int scenario) =>
            !Allows(mode, move, scenario) ? new(0, 0)
            : slots.All(slot => box[cells.IndexOf(slot, move, scenario)].IsEquality) ? new(1, 1)
            : new(0, 1);
        Bounds[][] Weights(int[] mode) =>
            [
                .. Enumerable
                    .Range(0, cells.Moves)
                    .Select(move => Enumerable.Range(0, holders).Select(scenario => Weight(mode, move, scenario)).ToArray()),
            ];
        var weights = convexified.Weights.Zip(modes, (slot, mode) => KeyValuePair.Create(slot, Weights(mode)));
        return continuous with { Branch = new(Moved(bySlot.RemoveRange(slots), convexified).AddRange(weights)) { LimitSizes = sizes } };
    }

    public Relaxed Read(SolveResult result)
    {
        var last = result.Last.Trajectories;
        var start = convexified is null
            ? result
            : result with
            {
                Last = result.Last with { Trajectories = Original(last), Scales = Original(result.Last.Scales), Multipliers = null },
            };
        double[] means = cells.Read(start.Last.Trajectories);
        double[] Shares(int move, int scenario)
        {
            int node = last.Timeline.IndexOf(last.Timeline.MoveTimes[move]);
            return [.. convexified!.Weights.Select(slot => last[scenario][last.Place(node, slot)])];
        }

        // A mean may be whole while it mixes the values on both its sides.
        double Doubt(int index)
        {
            var cell = cells[index];
            int rank = Modes is null ? -1 : Array.IndexOf(Modes.Slots, cell.Slot);
            if (rank < 0)
                return Math.Abs(means[index] - Math.Round(means[index]));
            var byValue = Shares(cell.Move, cell.FirstScenario).Zip(Modes!.Values).GroupBy(mode => mode.Second[rank]);
            return 1 - byValue.Max(modes => modes.Sum(mode => mode.First));
        }

        return new(result, start, means, [.. cells.All.Select(Doubt)], Shares);
    }

    private static ImmutableSortedDictionary<int, TValue> Moved<TValue>(
        ImmutableSortedDictionary<int, TValue> bySlot,
        ConvexifiedModel model
    ) => bySlot.ToImmutableSortedDictionary(entry => model.Moved(entry.Key), entry => entry.Value);

    /// <summary>Earlier trajectories do not fit the slots of another model, but guesses do.</summary>
    private static ProblemSpec WithGuesses(ProblemSpec spec, Candidate point)
    {
        var earlier = point.Trajectories;
        double[] magnitudes = earlier.Magnitudes();

        // The remnant of a zero would set a scale at which its decision has no effect.
        bool IsGuess(int slot) =>
            earlier.Holds(slot)
            && (
                spec.Model.Quantities[slot].Integer
                || magnitudes[slot] > ScaleTuning.Remnant * point.Scales.Carried.Values.ElementAtOrDefault(slot)
            );
        Func<double, double> Course(int slot) => time => TrajectoryTransfer.ValueAt(earlier, 0, slot, time);
        var guesses = spec.Decided.Where(IsGuess).ToImmutableSortedDictionary(slot => slot, Course);
        return spec with { Guesses = guesses.SetItems(spec.Guesses) };
    }

    /// <summary>The weights sum to 1, and each control is their mean, which terms, penalties and rate limits read.</summary>
    private static ProblemSpec Convexify(ProblemSpec spec, ConvexifiedModel model)
    {
        var (slots, modes) = model.Modes;
        (Sample, double) Part(int slot, double factor) => (new(model, slot, Moment.Always), factor);
        var sum = new ConstraintSpec(new([.. model.Weights.Select(weight => Part(weight, 1))], 0), 1, 1);
        ConstraintSpec Tie(int slot, int rank) =>
            new(new([Part(slot, 1), .. model.Weights.Zip(modes, (weight, mode) => Part(weight, -mode[rank]))], 0), 0, 0);

        // A guess between two values is a mix of both.
        double Guess(int slot, double time)
        {
            var (lower, upper) = spec.WholeBounds(slot);
            return Math.Clamp(spec.Guesses.TryGetValue(slot, out var course) ? course(time) : spec.Scenarios.Common[slot], lower, upper);
        }
        Func<double, double> Share(int[] mode) =>
            time =>
                slots.Zip(mode).Aggregate(1.0, (share, pair) => share * Math.Max(0, 1 - Math.Abs(Guess(pair.First, time) - pair.Second)));

        var table = spec.Scenarios;
        int horizon = slots.Max(slot => spec.ControlHorizons.GetValueOrDefault(slot, int.MaxValue));
        bool isInTree = spec.Tree is not null && slots.All(spec.Tree.Controls.Contains);
        return spec with
        {
            Model = model,
            Scenarios = table with { Common = model.Moved(table.Common), Slots = Array.ConvertAll(table.Slots, model.Moved) },
            Recourse = [.. spec.Recourse.Select(model.Moved), .. slots.Any(spec.Recourse.Contains) ? model.Weights : default],
            Tree = isInTree ? spec.Tree! with { Controls = spec.Tree.Controls.Union(model.Weights) } : spec.Tree,
            ControlHorizons = spec.ControlHorizons.AddRange(model.Weights.Select(weight => KeyValuePair.Create(weight, horizon))),
            Profiles = Moved(spec.Profiles, model),
            Jumps = spec.Jumps.ConvertAll(jump => jump with { Amount = model.Moved(jump.Amount) }),
            Freed = [.. spec.Freed.Select(model.Moved)],
            Priors = Moved(spec.Priors, model),
            Noise = Moved(spec.Noise, model),
            Sensors = Moved(spec.Sensors, model),
            Guesses = Moved(spec.Guesses, model).AddRange(model.Weights.Zip(modes, (slot, mode) => KeyValuePair.Create(slot, Share(mode)))),
            Starts = spec.Starts.ToImmutableSortedDictionary(
                start => start.Key,
                start => start.Value.Value is { } value ? start.Value with { Value = model.Moved(value) } : start.Value
            ),
            Goal = spec.Goal! with { Form = model.Moved(spec.Goal.Form) },
            Constraints = [.. spec.Constraints.Select(limit => limit with { Form = model.Moved(limit.Form) }), sum, .. slots.Select(Tie)],
        };
    }

    /// <summary>Scales of the convexified problem without those of its weights. What follows its ties has a scale of 1.</summary>
    private Scales Original(Scales mixed)
    {
        var groups = new ScaleGroups(spec);
        double Of(int group) => group < groups.Constraint(spec.Constraints.Count) ? mixed.Values[convexified!.Moved(group)] : 1;
        return new([.. Enumerable.Range(0, groups.Count).Select(Of)]);
    }

    /// <summary>Trajectories of the convexified model without its weights.</summary>
    private Trajectories Original(Trajectories mixed)
    {
        var plain = new Trajectories(spec with { Branch = new(cells.BySlot(cells.Widest())) }, mixed.Timeline, mixed.RealUserTimes);
        for (int scenario = 0; spec.HasOwnTimes && scenario < plain.Count; scenario++)
            plain.SetTimes(scenario, mixed.RealUserTimesOf(scenario));
        (int Plain, int Mixed)[] arguments =
        [
            .. spec.Layout.Inputs.Where(plain.Holds).Select(slot => (slot, convexified!.Moved(slot))),
            .. spec.Layout.Controls.Select(slot => (plain.Arguments.ChangeOf(slot), mixed.Arguments.ChangeOf(slot))),
        ];
        for (int scenario = 0; scenario < plain.Count; scenario++)
        for (int node = 0; node < plain.Times.Length; node++)
            foreach (var (to, from) in arguments)
                plain[scenario][plain.Place(node, to)] = mixed[scenario][mixed.Place(node, from)];
        return plain;
    }
}
