using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>
/// The static methods of <c>Math</c>, <c>double</c> and <c>int</c>. One without an operation of its own is expanded as the base library
/// defines it.
/// </summary>
internal sealed class MathFunctions(Arithmetic arithmetic)
{
    private static readonly Dictionary<(string, int), Op> Direct = new Op[]
    {
        Op.Sqrt,
        Op.Abs,
        Op.Exp,
        Op.Log,
        Op.Log2,
        Op.Log10,
        Op.Cbrt,
        Op.Sin,
        Op.Cos,
        Op.Tan,
        Op.Asin,
        Op.Acos,
        Op.Atan,
        Op.Sinh,
        Op.Cosh,
        Op.Tanh,
        Op.Asinh,
        Op.Acosh,
        Op.Atanh,
        Op.SinPi,
        Op.CosPi,
        Op.TanPi,
        Op.Sign,
        Op.Floor,
        Op.Ceiling,
        Op.Truncate,
        Op.Round,
    }
        .Select(op => (op, Arity: 1))
        .Concat(new[] { Op.Min, Op.Max, Op.Pow, Op.Atan2, Op.Hypot, Op.RootN, Op.CopySign }.Select(op => (op, Arity: 2)))
        .ToDictionary(entry => (entry.op.ToString(), entry.Arity), entry => entry.op);

    public static bool Declares(IMethodSymbol method) =>
        method.IsStatic
        && (
            method.ContainingType.SpecialType is SpecialType.System_Double or SpecialType.System_Int32 or SpecialType.System_Int64
            || method.ContainingType.IsNamed("System", "Math")
        );

    /// <summary>The result, or null if the method is not supported.</summary>
    public Value? Call(IMethodSymbol method, int[] arguments)
    {
        if (method.Parameters is not [var first, ..])
            return null;
        if (first.Type.IsInteger())
            return OfIntegers(method.Name, arguments) is { } whole ? new Scalar(whole) : null;
        if (!first.Type.IsDouble())
            return null;
        return method.Name switch
        {
            "SinCos" => Pair(Op.Sin, Op.Cos),
            "SinCosPi" => Pair(Op.SinPi, Op.CosPi),
            "Round" when method.Parameters is [_, { Type.TypeKind: TypeKind.Enum }] => Rounding(arguments[1]) is { } op
                ? new Scalar(Apply(op, arguments[0]))
                : null,
            _ => OfDoubles(method.Name, arguments) is { } node ? new Scalar(node) : null,
        };

        Fields Pair(Op a, Op b) => Fields.Tuple(method.ReturnType, [new Scalar(Apply(a, arguments)), new Scalar(Apply(b, arguments))]);
    }

    /// <summary>The lesser or greater of two numbers, where NaN counts only if both are.</summary>
    public int IgnoringNaN(Op op, int x, int y) => arithmetic.Choose(IsNumber(y), arithmetic.Choose(IsNumber(x), Apply(op, x, y), y), x);

    private int? OfIntegers(string name, int[] arguments) =>
        name switch
        {
            "Abs" or "Min" or "Max" or "Sign" or "Clamp" => OfDoubles(name, arguments),
            "IsEvenInteger" => IsEven(arguments[0]),
            "IsOddInteger" => arithmetic.Not(IsEven(arguments[0])),
            _ => null,
        };

    private int? OfDoubles(string name, int[] arguments) =>
        Direct.TryGetValue((name, arguments.Length), out var op)
            ? Apply(op, arguments)
            : (name, arguments) switch
            {
                ("Clamp", [var x, var min, var max]) => Apply(Op.Min, Apply(Op.Max, x, min), max),
                ("MinNumber", [var x, var y]) => IgnoringNaN(Op.Min, x, y),
                ("MaxNumber", [var x, var y]) => IgnoringNaN(Op.Max, x, y),
                ("MinMagnitude", [var x, var y]) => ByMagnitude(x, y, x, y, Op.Min),
                ("MaxMagnitude", [var x, var y]) => ByMagnitude(x, y, y, x, Op.Max),
                ("Log", [var x, var radix]) => arithmetic.Choose(
                    Apply(Op.Equal, radix, Graph.One),
                    Number(double.NaN),
                    Apply(Op.Divide, Apply(Op.Log, x), Apply(Op.Log, radix))
                ),
                ("LogP1" or "Log2P1" or "Log10P1", [var x]) => OfDoubles(name.Replace("P1", ""), [Apply(Op.Add, x, Graph.One)]),
                ("Exp2", [var x]) => Apply(Op.Pow, Number(2), x),
                ("Exp10", [var x]) => Apply(Op.Pow, Number(10), x),
                ("ExpM1" or "Exp2M1" or "Exp10M1", _) => Apply(Op.Subtract, OfDoubles(name.Replace("M1", ""), arguments)!.Value, Graph.One),
                ("AsinPi" or "AcosPi" or "AtanPi" or "Atan2Pi", _) => Apply(
                    Op.Divide,
                    OfDoubles(name.Replace("Pi", ""), arguments)!.Value,
                    Number(Math.PI)
                ),
                ("DegreesToRadians", [var x]) => Apply(Op.Divide, Apply(Op.Multiply, x, Number(Math.PI)), Number(180)),
                ("RadiansToDegrees", [var x]) => Apply(Op.Divide, Apply(Op.Multiply, x, Number(180)), Number(Math.PI)),
                ("FusedMultiplyAdd" or "MultiplyAddEstimate", _) => Apply(Op.MultiplyAdd, arguments),
                ("Lerp", [var x, var y, var amount]) => Apply(
                    Op.MultiplyAdd,
                    x,
                    Apply(Op.Subtract, Graph.One, amount),
                    Apply(Op.Multiply, y, amount)
                ),
                ("ScaleB", [var x, var exponent]) => Apply(Op.Multiply, x, Apply(Op.Pow, Number(2), exponent)),
                ("IsNaN", [var x]) => arithmetic.Not(IsNumber(x)),
                ("IsFinite", [var x]) => Apply(Op.LessThan, Apply(Op.Abs, x), Number(double.PositiveInfinity)),
                ("IsInfinity", [var x]) => Apply(Op.Equal, Apply(Op.Abs, x), Number(double.PositiveInfinity)),
                ("IsPositiveInfinity", [var x]) => Apply(Op.Equal, x, Number(double.PositiveInfinity)),
                ("IsNegativeInfinity", [var x]) => Apply(Op.Equal, x, Number(double.NegativeInfinity)),
                _ => null,
            };

    private int ByMagnitude(int x, int y, int whereXIsLess, int whereYIsLess, Op atTie) =>
        arithmetic.Choose(
            Apply(Op.LessThan, Apply(Op.Abs, x), Apply(Op.Abs, y)),
            whereXIsLess,
            arithmetic.Choose(Apply(Op.LessThan, Apply(Op.Abs, y), Apply(Op.Abs, x)), whereYIsLess, Apply(atTie, x, y))
        );

    // The members of MidpointRounding, in order.
    private Op? Rounding(int mode) =>
        arithmetic.Graph.ValueOf(mode) switch
        {
            0 => Op.Round,
            1 => Op.RoundAway,
            2 => Op.Truncate,
            3 => Op.Floor,
            4 => Op.Ceiling,
            _ => null,
        };

    private int IsEven(int x) => Apply(Op.Equal, Apply(Op.Remainder, x, Number(2)), Graph.Zero);

    private int IsNumber(int x) => Apply(Op.Equal, x, x);

    private int Number(double value) => arithmetic.Constant(value);

    private int Apply(Op op, params ReadOnlySpan<int> operands) => arithmetic.Apply(op, operands);
}
