using ModelDsl.Numerics;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Questions about a problem's integer controls and parameters, and the refusal of those that cannot be searched.</summary>
internal static class IntegerFacts
{
    /// <summary>Bounds beyond this are no real ones, and a solver's tolerance could not tell neighbouring whole numbers apart.</summary>
    private const double MaxValue = 1e6;

    /// <summary>Branching on more parameters would hardly ever end.</summary>
    private const int MaxParameters = 64;

    /// <summary>No relaxation bounds a piecewise parameter, so each of its values is solved for.</summary>
    private const int MaxPiecewiseCombinations = 1024;

    /// <summary>A bound that was divided by a constraint's factor may miss a whole number by this much.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Whether a solve of it has whole numbers to find.</summary>
    public static bool NeedsIntegerSearch(this ProblemSpec spec) => spec.Branch is null && spec.IntegerSlots().Any();

    /// <summary>The integer controls and parameters that a solver decides.</summary>
    public static IEnumerable<int> IntegerSlots(this ProblemSpec spec) => spec.Decided.Where(slot => spec.Model.Quantities[slot].Integer);

    /// <summary>The least and the greatest whole number within a variable's bounds.</summary>
    public static Bounds WholeBounds(this ProblemSpec spec, int slot) => spec.BoundsOf(slot).Whole();

    /// <summary>Adding zero takes the sign off a negative zero.</summary>
    public static Bounds Whole(this Bounds bounds) => new(Math.Ceiling(bounds.Lower - Rounding) + 0.0, Math.Floor(bounds.Upper + Rounding));

    public static double Values(this Bounds whole) => whole.Upper - whole.Lower + 1;

    public static double Combinations(this ProblemSpec spec, IEnumerable<int> slots) =>
        slots.Aggregate(1.0, (product, slot) => product * spec.WholeBounds(slot).Values());

    /// <summary>Names some integers, for a message.</summary>
    public static string Names(this ProblemSpec spec, int[] slots)
    {
        const int Shown = 6;
        string names = string.Join(", ", slots.Take(Shown).Select(spec.Model.Name));
        return slots.Length > Shown ? $"{names} and {slots.Length - Shown} more" : names;
    }

    public static void Check(ProblemSpec spec)
    {
        bool IsChosen(int slot) => (spec.Layout.Controls.Contains(slot) || spec.IsFree(slot)) && !spec.Profiles.ContainsKey(slot);
        foreach (int slot in spec.Layout.Inputs.Where(slot => spec.Model.Quantities[slot].Integer && IsChosen(slot)))
            CheckVariable(spec, slot);
        foreach (var (slot, rule) in spec.Switching)
            CheckRule(spec, slot, rule);

        int[] parameters = [.. spec.IntegerSlots().Where(slot => spec.IsStatic || spec.IsFree(slot))];
        if (parameters.Length > MaxParameters)
            throw new ProblemException(
                $"The integers {spec.Names(parameters)} have too many combinations: branching takes at most {MaxParameters} of them, "
                    + $"and these are {parameters.Length}. Make some of them continuous, or fix them."
            );
        int[] piecewise = Array.FindAll(parameters, slot => spec.Model.Quantities[slot].Piecewise);
        if (spec.Combinations(piecewise) > MaxPiecewiseCombinations)
            throw new ProblemException(
                Invariant($"The integers {spec.Names(piecewise)} have too many combinations: {spec.Combinations(piecewise):G6}, and at ")
                    + $"most {MaxPiecewiseCombinations} are supported. Each must be solved for, since a condition, a rounding or a kink "
                    + "depends on them. Narrow their bounds, or use them in smooth expressions only."
            );
    }

    private static void CheckVariable(ProblemSpec spec, int slot)
    {
        string name = spec.Model.Name(slot);
        var (lower, upper) = spec.BoundsOf(slot);
        if (!(lower >= -MaxValue && upper <= MaxValue))
            throw new ProblemException(
                Invariant($"{name} is an integer, so it needs finite bounds within {MaxValue:0} of zero, but has {lower} and {upper}. ")
                    + "Give it a Min and a Max."
            );
        if (spec.WholeBounds(slot).Values() < 1)
            throw new ProblemException(
                Invariant($"{name} is an integer, but no whole number lies between its bounds {lower} and {upper}.")
            );
        if (spec.LinearControls.Contains(slot) && !spec.IsStatic)
            throw new ProblemException($"{name} is an integer, so it cannot be PiecewiseLinear.");
    }

    private static void CheckRule(ProblemSpec spec, int slot, SwitchRule rule)
    {
        string name = spec.Model.Name(slot);
        if (spec.Profiles.ContainsKey(slot))
            throw new ProblemException($"{name} has a given profile, so it cannot also have a limit on its switches or a dwell time.");
        if (spec.HasFreeTimes && !rule.Dwells.IsEmpty)
            throw new ProblemException(
                $"{name} has a least dwell time, which needs fixed times. Fix the horizon, or give FreeIntervalLengths that least length."
            );
        foreach (var (value, _) in rule.Dwells.Where(dwell => dwell.Value is { } value && spec.OwnBounds(slot).Excess(value) > 0))
            throw new ProblemException(Invariant($"{name} has a dwell time for the value {value}, which lies outside its bounds."));
    }
}
