using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>
/// Writes the code that asks an instance for the values of its own expressions, which the derivative checker compares with the
/// kernels'.
/// </summary>
internal static class OwnValues
{
    /// <summary>A statement for each expression that stores it in <c>values</c> by name. One that no code can reach is left out.</summary>
    public static EquatableArray<string> Statements(Layout layout, Accessors accessors) =>
        new(
            new[] { Kind.Derivative, Kind.Residual, Kind.Output }
                .SelectMany(layout.Of)
                .Where(expression => accessors.CanReach(expression.Owner, expression.Member.Symbol))
                .Select(expression => Statement(expression, accessors))
        );

    private static string Statement(Occurrence expression, Accessors accessors)
    {
        var member = expression.Member;
        string? arguments = member.Symbol is IMethodSymbol method ? (method.Parameters.IsEmpty ? "" : "i") : null;
        string code = accessors.Code(expression.Owner, member.Symbol, member.Location, arguments);
        if (member.Length is not { } length)
            return $"values[{CSharpText.Literal(expression.Name)}] = {code};";

        string loop = $"for (int i = 0; i < {length}; i++) values[{CSharpText.Literal(expression.Name + "[")} + i + \"]\"]";
        return arguments == "i" ? $"{loop} = {code};" : $"{{ double[] all = {code}; {loop} = all[i]; }}";
    }
}
