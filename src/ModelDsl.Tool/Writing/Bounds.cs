using System.Diagnostics.CodeAnalysis;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary>The <c>min</c> and <c>max</c> of a variable.</summary>
internal static class Bounds
{
    // Libraries write "no bound" as a number of at least this size.
    private const double Huge = 1e60;

    public static bool IsReal([NotNullWhen(true)] Expr? bound) => bound is not null && !(Math.Abs(bound.Literal()?.Value ?? 0) >= Huge);

    /// <summary>An attribute takes only constants, so the parameters in these bounds become constants.</summary>
    public static (double Min, double Max) Of(Variable variable)
    {
        if (variable.Sort == Sort.Boolean)
            return variable.Role == Role.Input ? (0, 1) : (double.NegativeInfinity, double.PositiveInfinity);

        // Nothing moves a parameter that is not free, so its bounds are not worth a constant.
        bool isGiven = variable.IsConstantInTime && variable.Free != true;
        double Value(Expr? bound, double none) =>
            !IsReal(bound) || (isGiven && !bound.IsLiteral)
                ? none
                : bound.Freeze()?.Value ?? throw ImportException.Unsupported(variable.At, $"A bound of {variable} that is itself free");

        var (min, max) = (Value(variable.Min, double.NegativeInfinity), Value(variable.Max, double.PositiveInfinity));
        return min <= max ? (min, max) : throw new ImportException(variable.At, $"The min of {variable} is above its max.");
    }
}
