using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>All that the rules need to know of an integer control's past.</summary>
/// <param name="Value">Its last move; NaN if there is none.</param>
/// <param name="Switches">How often it has changed, if that is limited.</param>
/// <param name="HeldUntil">The first move at which it may change again, or 0 if that has come.</param>
internal readonly record struct SwitchState(double Value, int Switches, int HeldUntil);

/// <summary>Which sequences of whole numbers keep the limits on switches, the dwell times and the rate limits.</summary>
internal sealed class SwitchRules(ProblemSpec spec, Cells cells)
{
    /// <summary>Times are sums, so a dwell or a rate may miss its limit by this share.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The sequences of a control with more values are too many to follow.</summary>
    private const int MaxFollowedValues = 16;

    private readonly double[] times = Timeline.Of(spec).MoveTimes;

    /// <summary>Whether a slot has any rule. With free times, a rate limit is left to the solver.</summary>
    public bool Govern(int slot) => cells.IsTimed(slot) && (spec.Switching.ContainsKey(slot) || double.IsFinite(RateOf(slot)));

    /// <summary>The most switches of a slot that the rules count.</summary>
    public int Counted(int slot) => RuleOf(slot).MaxSwitches is { } most && most < cells.Moves + Past(slot) ? most : 0;

    /// <summary>The state before the first move. A controller's comes from its earlier steps.</summary>
    public SwitchState First(int slot)
    {
        if (spec.Loop?.Switching.GetValueOrDefault(slot) is not { } past)
            return new(double.NaN, 0, 0);

        // A value that the control can no longer take must be left, whatever the rules say.
        bool canStay = double.IsInteger(past.Value) && spec.WholeBounds(slot).Excess(past.Value) == 0;
        return new(canStay ? past.Value : double.NaN, Past(slot), MoveAfter(-past.HeldFor, RuleOf(slot).DwellAt(past.Value)));
    }

    /// <summary>The state after a move, or null if the rules forbid it.</summary>
    public SwitchState? After(SwitchState state, int slot, int move, int value)
    {
        if (double.IsNaN(state.Value))
            return new(value, state.Switches, 0);
        if (state.Value == value)
            return state with { HeldUntil = state.HeldUntil > move + 1 ? state.HeldUntil : 0 };

        var rule = RuleOf(slot);
        double between = move == 0 ? times[1] : times[move] - times[move - 1];
        bool isTooFast = Math.Abs(value - state.Value) > (1 + Rounding) * RateOf(slot) * between;
        bool isBeyondHorizon = move >= spec.ControlHorizons.GetValueOrDefault(slot, int.MaxValue);
        if (move < state.HeldUntil || isBeyondHorizon || state.Switches >= rule.MaxSwitches || isTooFast)
            return null;
        int until = MoveAfter(times[move], rule.DwellAt(value));
        return new(value, state.Switches + (Counted(slot) > 0 ? 1 : 0), until > move + 1 ? until : 0);
    }

    public bool Admit(int[] plan)
    {
        foreach (var (slot, _, sequence) in cells.Sequences)
        {
            if (!Govern(slot))
                continue;
            var state = First(slot);
            for (int move = 0; move < sequence.Length; move++)
            {
                if (After(state, slot, move, plan[sequence[move]]) is not { } next)
                    return false;
                state = next;
            }
        }

        return true;
    }

    /// <summary>Narrows a box to the values that some admitted sequence in it has. Returns false if there is none.</summary>
    public bool Narrow(Bounds[] box)
    {
        bool CanFollow(Sequence sequence) => Govern(sequence.Slot) && sequence.Cells.All(cell => box[cell].Values() <= MaxFollowedValues);
        return cells.Sequences.Where(CanFollow).All(sequence => Narrow(box, sequence));
    }

    private bool Narrow(Bounds[] box, Sequence sequence)
    {
        IEnumerable<SwitchState> Next(SwitchState state, int move)
        {
            var (lower, upper) = box[sequence.Cells[move]];
            for (int value = (int)lower; value <= upper; value++)
                if (After(state, sequence.Slot, move, value) is { } next)
                    yield return next;
        }

        // Forwards, the states that can be reached. Backwards, those of them that lead on to the end.
        List<HashSet<SwitchState>> layers = [new([First(sequence.Slot)])];
        for (int move = 0; move < sequence.Cells.Length; move++)
            layers.Add([.. layers[move].SelectMany(state => Next(state, move))]);
        if (layers[^1].Count == 0)
            return false;
        for (int move = sequence.Cells.Length - 1; move >= 0; move--)
        {
            var after = layers[move + 1];
            box[sequence.Cells[move]] = new(after.Min(state => state.Value), after.Max(state => state.Value));
            layers[move].RemoveWhere(state => !Next(state, move).Any(after.Contains));
        }

        return true;
    }

    private SwitchRule RuleOf(int slot) => spec.Switching.GetValueOrDefault(slot, SwitchRule.None);

    private double RateOf(int slot) =>
        spec.HasFreeTimes ? double.PositiveInfinity : spec.RateLimits.GetValueOrDefault(slot, double.PositiveInfinity);

    /// <summary>The switches before the horizon that count against the limit.</summary>
    private int Past(int slot) => spec.Loop is { Shrinks: true } loop ? loop.Switching.GetValueOrDefault(slot)?.Switches ?? 0 : 0;

    /// <summary>The first move that begins at least a dwell after a time.</summary>
    private int MoveAfter(double time, double dwell)
    {
        int found = Array.BinarySearch(times, time + (1 - Rounding) * dwell);
        return found >= 0 ? found : ~found;
    }
}
