using System.Diagnostics.CodeAnalysis;

namespace ModelDsl;

/// <summary>The checks that options have in common.</summary>
internal static class OptionRules
{
    public static void Tolerance(double value, string name) =>
        Require(value is >= 1e-14 and < 1, name, "at least 1e-14 and below 1", value);

    public static void Threads(int value) => Require(value >= 1, nameof(Threads), "at least 1", value);

    public static void Require([DoesNotReturnIf(false)] bool holds, string name, string rule, object? value)
    {
        if (!holds)
            throw new ProblemException(FormattableString.Invariant($"{name} must be {rule}, but is {value}."));
    }
}
