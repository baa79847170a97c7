using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Rounds relaxed controls so that their integrals stay as close as they can (Sager, Jung and Kirches 2011).</summary>
/// <remarks>
/// The states differ from the relaxed ones by at most a multiple of the largest difference of those integrals. Without rules, that is at
/// most half a move's length for each control, as by sum-up rounding. With rules, dynamic programming over the moves finds the least. It
/// keeps the best partial plans for each count of switches, since an early switch always looks better than one that is saved for later.
/// </remarks>
internal sealed class Rounding
{
    /// <summary>The partial plans that one rounding may make.</summary>
    private const int MaxWork = 100_000;
    private const int MinWidth = 8;
    private const int MaxWidth = 256;

    /// <summary>A control with more values only tries those near its target.</summary>
    private const int MaxTriedValues = 8;

    /// <summary>Differences of the integrals count as equal below this share of the horizon.</summary>
    private const double Resolution = 1e-9;

    private readonly ProblemSpec spec;
    private readonly Cells cells;
    private readonly SwitchRules rules;
    private readonly int[] controls;
    private readonly Channel[] channels;

    /// <summary>The path constraints on integer controls alone.</summary>
    private readonly ConstraintSpec[] couplings;

    public Rounding(ProblemSpec spec, Cells cells, SwitchRules rules, Modes? modes)
    {
        this.spec = spec;
        this.cells = cells;
        this.rules = rules;
        controls = Array.FindAll(cells.Slots, cells.IsTimed);
        int[] affine = [.. controls.Except(modes?.Slots ?? [])];
        channels = [.. affine.Select((slot, i) => new Channel([slot], null, i))];
        if (modes is not null)
            channels = [.. channels, new(modes.Slots, modes.Values, affine.Length)];
        bool IsCoupling(ConstraintSpec limit) =>
            limit is { IsPath: true, IsStrict: true, HasRates: false, IsWindowed: false }
            && limit.Form.Parts.All(part => controls.Contains(part.Sample.Quantity));
        couplings = [.. spec.Constraints.Where(IsCoupling)];
    }

    /// <summary>Up to some plans in a box, the closest first. What is not a control over time goes to its nearest whole number.</summary>
    public List<int[]> Of(Relaxed relaxed, Bounds[] box, int count)
    {
        int Nearest(int cell) =>
            (int)Math.Clamp(double.IsFinite(relaxed.Means[cell]) ? Math.Round(relaxed.Means[cell]) : 0, box[cell].Lower, box[cell].Upper);
        int scenarios = controls.Any(spec.Recourse.Contains) ? spec.ScenarioCount : 1;

        // Scenarios are rounded in turn. Each takes the moves that it shares from those before it.
        Bounds[]? Completed(Step first)
        {
            Bounds[] narrowed = [.. box];
            Hold(narrowed, first, 0);
            for (int scenario = 1; scenario < scenarios; scenario++)
            {
                if (Search(relaxed, narrowed, scenario, MaxWork / scenarios) is not [var best, ..])
                    return null;
                Hold(narrowed, best, scenario);
            }
            return narrowed;
        }

        var ends = Search(relaxed, box, 0, MaxWork).Take(scenarios == 1 ? count : 1).Select(Completed).OfType<Bounds[]>();
        return [.. ends.Select(held => cells.All.Select(cell => held[cell].IsEquality ? (int)held[cell].Lower : Nearest(cell)).ToArray())];
    }

    private static IEnumerable<Step> Ranked(IEnumerable<Step> steps) => steps.OrderBy(step => step.Worst).ThenBy(step => step.Squares);

    private void Hold(Bounds[] box, Step last, int scenario)
    {
        for (var step = last; step.Before is not null; step = step.Before)
            foreach (int slot in step.Channel!.Slots)
            {
                double value = step.States[Array.IndexOf(controls, slot)].Value;
                box[cells.IndexOf(slot, step.Move, scenario)] = new(value, value);
            }
    }

    /// <summary>The last steps of whole plans for one scenario, the closest first.</summary>
    private List<Step> Search(Relaxed relaxed, Bounds[] box, int scenario, int work)
    {
        var trajectories = relaxed.Start.Last.Trajectories;
        double[] times =
        [
            .. trajectories.Timeline.MoveTimes.Select(time => trajectories.TimeOf(scenario, trajectories.Timeline.IndexOf(time))),
        ];
        int options = channels.Sum(channel => channel.Modes?.Length ?? 2),
            features = channels.Sum(channel => channel.Modes?.Length ?? 1);
        long each = (long)cells.Moves * Math.Max(options, 1) * (1 + controls.Sum(rules.Counted));
        int width = controls.Any(rules.Govern) ? (int)Math.Clamp(work / each, MinWidth, MaxWidth) : MinWidth;
        List<Step> steps = [new(null, null, 0, [.. controls.Select(rules.First)], new double[features], 0, 0)];
        for (int move = 0; move < cells.Moves; move++)
        {
            foreach (var channel in channels)
            {
                Bounds[] allowed = [.. controls.Select(slot => box[cells.IndexOf(slot, move, scenario)])];
                double[] targets = channel.Modes is null
                    ? [relaxed.Means[cells.IndexOf(channel.Slots[0], move, scenario)]]
                    : relaxed.Shares(move, scenario);
                var choice = new Choice(channel, move, allowed, targets, (times[move + 1] - times[move]) / times[^1]);
                var distinct = Ranked(steps.SelectMany(step => Next(step, choice))).DistinctBy(step => step.Key());
                steps = [.. distinct.GroupBy(step => step.States.Sum(state => state.Switches)).SelectMany(alike => alike.Take(width))];
            }
        }

        return [.. Ranked(steps)];
    }

    private IEnumerable<Step> Next(Step step, Choice choice)
    {
        var channel = choice.Channel;
        foreach (var (mode, values) in (channel.Modes ?? Options(step, choice)).Index())
        {
            if (After(step, choice, values) is not { } states || !CanCouple(states, choice))
                continue;
            double[] gaps = [.. step.Gaps];
            double worst = step.Worst,
                squares = step.Squares;
            for (int i = 0; i < choice.Targets.Length; i++)
            {
                double chosen = channel.Modes is null ? values[0] : (i == mode ? 1 : 0);
                double gap = gaps[channel.FirstGap + i] += (choice.Targets[i] - chosen) * choice.Length;
                worst = Math.Max(worst, Math.Abs(gap));
                squares += gap * gap;
            }
            yield return new(step, channel, choice.Move, states, gaps, worst, squares);
        }
    }

    /// <summary>The values that an affine control tries.</summary>
    private IEnumerable<int[]> Options(Step step, Choice choice)
    {
        int rank = Array.IndexOf(controls, choice.Channel.Slots[0]);
        var (lower, upper) = choice.Allowed[rank];
        if (choice.Allowed[rank].Values() <= MaxTriedValues)
            return Enumerable.Range((int)lower, (int)choice.Allowed[rank].Values()).Select(value => (int[])[value]);

        double target = choice.Targets[0],
            closing = target + step.Gaps[choice.Channel.FirstGap] / choice.Length,
            last = step.States[rank].Value;
        double[] near = [Math.Floor(closing), Math.Ceiling(closing), Math.Round(target), last, last - 1, last + 1];
        return near.Where(double.IsFinite).Select(value => (int)Math.Clamp(value, lower, upper)).Distinct().Select(value => (int[])[value]);
    }

    private SwitchState[]? After(Step step, Choice choice, int[] values)
    {
        SwitchState[] states = [.. step.States];
        for (int i = 0; i < values.Length; i++)
        {
            int slot = choice.Channel.Slots[i],
                rank = Array.IndexOf(controls, slot);
            if (choice.Allowed[rank].Excess(values[i]) > 0 || rules.After(states[rank], slot, choice.Move, values[i]) is not { } state)
                return null;
            states[rank] = state;
        }

        return states;
    }

    /// <summary>Whether the controls of later channels can still meet the couplings in this move.</summary>
    private bool CanCouple(SwitchState[] states, Choice choice)
    {
        foreach (var limit in couplings)
        {
            double least = limit.Form.Constant,
                most = least;
            foreach (var (sample, factor) in limit.Form.Parts)
            {
                int rank = Array.IndexOf(controls, sample.Quantity);
                bool isChosen = channels.Any(done => done.FirstGap <= choice.Channel.FirstGap && done.Slots.Contains(sample.Quantity));
                var (lower, upper) = isChosen ? new(states[rank].Value, states[rank].Value) : choice.Allowed[rank];
                least += Math.Min(factor * lower, factor * upper);
                most += Math.Max(factor * lower, factor * upper);
            }

            double slack = Resolution * (Math.Abs(least) + Math.Abs(most));
            if (least > limit.Max + slack || most < limit.Min - slack)
                return false;
        }

        return true;
    }

    /// <summary>Controls that are chosen together: one affine control, or all that have modes.</summary>
    /// <param name="Slots">The controls.</param>
    /// <param name="Modes">Their combinations; null for an affine control.</param>
    /// <param name="FirstGap">Where its integrals begin among a step's: that of the control, or one for each mode's weight.</param>
    private sealed record Channel(int[] Slots, int[][]? Modes, int FirstGap);

    /// <summary>A channel in one move, with each control's bounds, the relaxed values, and the move's share of the horizon.</summary>
    private sealed record Choice(Channel Channel, int Move, Bounds[] Allowed, double[] Targets, double Length);

    /// <summary>The last choice of a partial plan.</summary>
    /// <param name="Before">The choice before it.</param>
    /// <param name="Channel">What it chose.</param>
    /// <param name="Move">When.</param>
    /// <param name="States">Of each control.</param>
    /// <param name="Gaps">By how much the relaxed integrals exceed the plan's.</param>
    /// <param name="Worst">The largest gap so far.</param>
    /// <param name="Squares">The sum of all squared gaps so far.</param>
    private sealed record Step(Step? Before, Channel? Channel, int Move, SwitchState[] States, double[] Gaps, double Worst, double Squares)
    {
        /// <summary>Equal for steps that have the same future.</summary>
        public ulong Key() =>
            Cells.HashOf([
                .. States.SelectMany(state => (int[])[(int)state.Value, state.Switches, state.HeldUntil]),
                .. Gaps.Select(gap => (int)(long)Math.Round(gap / Resolution)),
            ]);
    }
}
