using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

internal enum Precedence
{
    Or,
    And,
    Sum,
    Product,
    Unary,
    Primary,
}

/// <summary>An expression as code, and how tightly its outermost operator binds.</summary>
internal readonly record struct Term(string Text, Precedence Precedence = Precedence.Primary)
{
    public string Within(Precedence context) => Precedence >= context ? Text : $"({Text})";
}

/// <summary>How each operation is written in a kernel.</summary>
internal sealed class Spelling
{
    public Spelling(IEnumerable<FunctionDefinition> functions, IEnumerable<string> classNames)
    {
        Reserved =
        [
            "T",
            "Unsafe",
            "MemoryMarshal",
            "_",
            "LaneMath",
            "LaneFunctions",
            "LaneExtras",
            "nint",
            "i",
            "first",
            "end",
            "indices",
            "literals",
            "indexTable",
            "literalTable",
            .. Enum.GetValues(typeof(Buffer)).Cast<Buffer>().Select(Routine.NameOf),
            .. classNames,
        ];
        Functions =
        [
            .. functions.Select(function => (CSharpText.Unique(CSharpText.Flatten(function.Name) + "Function", Reserved), function)),
        ];
    }

    /// <summary>The names that a local must not hide.</summary>
    public HashSet<string> Reserved { get; }

    /// <summary>The model's functions, and the kernel's field for each that is an object.</summary>
    public IReadOnlyList<(string Field, FunctionDefinition Definition)> Functions { get; }

    public Term Of(Op op, long data, Term[] operands)
    {
        string Arguments() => string.Join(", ", operands.Select(operand => operand.Text));

        // Operators group to the left, and floating-point arithmetic is not associative.
        Term Infix(string symbol, Precedence precedence) =>
            new($"{operands[0].Within(precedence)} {symbol} {operands[1].Within(precedence + 1)}", precedence);

        return op switch
        {
            Op.Add => Infix("+", Precedence.Sum),
            Op.Subtract => Infix("-", Precedence.Sum),
            Op.Multiply => Infix("*", Precedence.Product),
            Op.Divide => Infix("/", Precedence.Product),
            Op.And => Infix("&", Precedence.And),
            Op.Or => Infix("|", Precedence.Or),
            Op.Negate => new("-" + operands[0].Within(Precedence.Primary), Precedence.Unary),
            Op.Not => new("~" + operands[0].Within(Precedence.Primary), Precedence.Unary),
            Op.Call => Call(FunctionCall.Unpack(data), Arguments(), operands.Length),
            < Op.Exp => new($"T.{op}({Arguments()})"),
            < Op.PowBelow => new($"LaneMath.{op}({Arguments()})"),
            _ => new($"LaneExtras.{op}({Arguments()})"),
        };
    }

    private Term Call(FunctionCall call, string arguments, int count)
    {
        var (field, function) = Functions[call.Function];
        if (function.IsExternal)
            return new($"LaneExtras.Invoke<T>({field}, {call.First}, {call.Second}, [{arguments}])");
        var orders = Enumerable.Range(0, count).Select(position => (position == call.First ? 1 : 0) + (position == call.Second ? 1 : 0));
        return new(
            $"LaneFunctions.{function.Method}({(function.Code is null ? "" : field + ", ")}{arguments}, {string.Join(", ", orders)})"
        );
    }
}
