using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>Calls of <c>assert</c>.</summary>
internal static class Assertions
{
    private const int WarningLevel = 1;

    public static bool IsOne(Call call) => call.Function.Simple == "assert" || IsErrorCall(call);

    public static (Expr Condition, string Message, bool IsError) Read(Evaluator evaluator, Call call, Scope scope)
    {
        if (IsErrorCall(call))
            return (Expr.Truth(false), Wording(call.Arguments.FirstOrDefault()?.Value), true);
        Expression? Given(int position, string name) =>
            Array.Find(call.Arguments, argument => argument.Name == name)?.Value
            ?? (call.Arguments.ElementAtOrDefault(position) is { Name: null } argument ? argument.Value : null);

        var condition = Given(0, "condition") ?? throw new ImportException(call.At, "An assertion needs a condition.");
        bool isWarning = Given(2, "level") is { } level && evaluator.Evaluate(level, scope).Number.Is(WarningLevel);
        return (evaluator.Evaluate(condition, scope).Condition, Wording(Given(1, "message")), !isWarning);
    }

    private static bool IsErrorCall(Call call) => $"{call.Function}".Trim('\'') == "Modelica.Utilities.Streams.error";

    /// <summary>The fixed words of a message.</summary>
    private static string Wording(Expression? message)
    {
        Stack<string> parts = [];
        for (; message is Binary joined; message = joined.Left)
            parts.Push((joined.Right as Literal)?.Value as string ?? "…");
        return ((message as Literal)?.Value as string ?? "…") + string.Concat(parts);
    }
}
