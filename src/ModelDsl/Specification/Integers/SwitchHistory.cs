using System.Collections.Immutable;

namespace ModelDsl.Specification;

/// <summary>What the rules on switches need to know of an integer control's earlier moves in a loop.</summary>
/// <param name="Value">The previous move.</param>
/// <param name="HeldFor">For how long that value has held.</param>
/// <param name="Switches">How often the control has changed.</param>
/// <param name="Step">The step at which this was noted.</param>
internal sealed record SwitchHistory(double Value, double HeldFor, int Switches, long Step)
{
    public static ImmutableSortedDictionary<int, SwitchHistory> None => ImmutableSortedDictionary<int, SwitchHistory>.Empty;

    /// <summary>The value before a loop's first step has always held.</summary>
    public static SwitchHistory First(double value, long step) => new(value, double.MaxValue, 0, step);

    /// <summary>After a move that was made at the step of this note, and has held for some time since.</summary>
    public SwitchHistory After(double move, double elapsed, long step) =>
        move == Value ? new(move, HeldFor + elapsed, Switches, step) : new(move, elapsed, Switches + 1, step);
}
