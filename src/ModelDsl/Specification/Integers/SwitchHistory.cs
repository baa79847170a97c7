namespace ModelDsl.Specification;

/// <summary>What a controller's rules on switches need to know of its earlier moves.</summary>
/// <param name="slots">The number of input slots.</param>
internal sealed class SwitchHistory(int slots)
{
    /// <summary>By slot, for how long the previous move's value has held. The value before the first step has always held.</summary>
    public double[] HeldFor { get; } = [.. Enumerable.Repeat(double.MaxValue, slots)];

    /// <summary>By slot, how often it has changed.</summary>
    public int[] Switches { get; } = new int[slots];

    /// <summary>Hears of a move that will hold for a period.</summary>
    public void Note(int slot, bool isSwitch, double period)
    {
        HeldFor[slot] = isSwitch ? period : HeldFor[slot] + period;
        Switches[slot] += isSwitch ? 1 : 0;
    }

    public void CopyTo(SwitchHistory other)
    {
        HeldFor.CopyTo(other.HeldFor, 0);
        Switches.CopyTo(other.Switches, 0);
    }
}
