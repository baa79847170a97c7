using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Expressions;
using static Microsoft.CodeAnalysis.Operations.BinaryOperatorKind;

namespace ModelDsl.Generator.Reading.Code;

/// <summary>The built-in operators and conversions on numbers and truth values, as C# defines them.</summary>
internal sealed class Operators(ReadingContext context)
{
    // Up to here a double holds every integer.
    private const long LargestInteger = 1L << 53;

    private readonly Arithmetic arithmetic = context.Arithmetic;
    private readonly Graph graph = context.Graph;

    public Scalar Number(double value) => new(graph.Constant(value));

    public long? Integer(Value value) => (long?)graph.ValueOf(value.Node);

    /// <summary>An operator, of which <paramref name="type"/> is the left operand's type.</summary>
    public Value Binary(BinaryOperatorKind kind, ITypeSymbol? type, Value left, Value right, IOperation at)
    {
        if (left.IsInvalid || right.IsInvalid)
            return Value.Invalid;
        if (left is not Scalar || right is not Scalar)
            return context.Unsupported(at);

        int a = left.Node,
            b = right.Node;
        if (type.IsBoolean())
            return new Scalar(Logical(kind, a, b));
        if (!type.IsNumber())
            return context.Unsupported(at);
        if (Comparison(kind, a, b) is { } mask)
            return context.Made(mask, at);
        if (type.IsInteger())
            return Integer(left) is { } x && Integer(right) is { } y ? Fold(kind, type, x, y, at) : Varying(kind, a, b, at);
        if (!type.IsDouble())
            return Single(at);
        return ArithmeticOp(kind) is { } op ? context.Made(arithmetic.Apply(op, a, b), at) : context.Unsupported(at);
    }

    public Value Unary(UnaryOperatorKind kind, ITypeSymbol? type, Value operand, IOperation at) =>
        kind switch
        {
            _ when !type.IsNumber() && !type.IsBoolean() => context.Unsupported(at),
            UnaryOperatorKind.Plus => operand,
            UnaryOperatorKind.Not => new Scalar(arithmetic.Not(operand.Node)),
            UnaryOperatorKind.Minus when !type.IsInteger() => new Scalar(arithmetic.Apply(Op.Negate, operand.Node)),
            UnaryOperatorKind.Minus => Binary(Subtract, type, Number(0), operand, at),
            UnaryOperatorKind.BitwiseNegation => Binary(Subtract, type, Number(-1), operand, at),
            _ => context.Unsupported(at),
        };

    /// <summary>A conversion between two types of number.</summary>
    public Value Convert(Value value, ITypeSymbol from, ITypeSymbol to, IOperation at)
    {
        if (value.IsInvalid || to.IsDouble() || from.Primitive() == to.Primitive())
            return value;
        if (graph.ValueOf(value.Node) is { } known)
        {
            if (!to.IsInteger())
                return Number((float)known);
            if (from.IsInteger() || Math.Abs(known) <= int.MaxValue)
                return Whole((long)known, to, at);
        }

        if (!to.IsInteger())
            return Single(at);
        if (to.Primitive() is not (SpecialType.System_Int32 or SpecialType.System_Int64))
            return context.Unsupported(at, $"a conversion to {to.Short()} at run time", "Use int");
        return from.IsInteger() ? value : Unsigned(context.Made(arithmetic.Apply(Op.Truncate, value.Node), at).Node);
    }

    public int? Comparison(BinaryOperatorKind kind, int a, int b) =>
        kind switch
        {
            LessThan => arithmetic.Apply(Op.LessThan, a, b),
            LessThanOrEqual => arithmetic.Apply(Op.LessThanOrEqual, a, b),
            GreaterThan => arithmetic.Apply(Op.LessThan, b, a),
            GreaterThanOrEqual => arithmetic.Apply(Op.LessThanOrEqual, b, a),
            BinaryOperatorKind.Equals => arithmetic.Apply(Op.Equal, a, b),
            NotEquals => arithmetic.Not(arithmetic.Apply(Op.Equal, a, b)),
            _ => null,
        };

    public Value Whole(long value, ITypeSymbol? type, IOperation at)
    {
        value = type.Primitive() switch
        {
            SpecialType.System_Int32 => (int)value,
            SpecialType.System_UInt32 => (uint)value,
            SpecialType.System_Int16 => (short)value,
            SpecialType.System_UInt16 or SpecialType.System_Char => (ushort)value,
            SpecialType.System_SByte => (sbyte)value,
            SpecialType.System_Byte => (byte)value,
            _ => value,
        };
        return value is >= -LargestInteger and <= LargestInteger
            ? Number(value)
            : context.Unsupported(at, "an integer beyond 2^53", "Use double");
    }

    private static Op? ArithmeticOp(BinaryOperatorKind kind) =>
        kind switch
        {
            Add => Op.Add,
            Subtract => Op.Subtract,
            Multiply => Op.Multiply,
            Divide => Op.Divide,
            Remainder => Op.Remainder,
            _ => null,
        };

    private int Logical(BinaryOperatorKind kind, int a, int b) =>
        kind switch
        {
            And => arithmetic.And(a, b),
            Or => arithmetic.Or(a, b),
            BinaryOperatorKind.Equals => arithmetic.Choose(a, b, arithmetic.Not(b)),
            _ => arithmetic.Choose(a, arithmetic.Not(b), b),
        };

    private Value Fold(BinaryOperatorKind kind, ITypeSymbol? type, long x, long y, IOperation at)
    {
        if (y == 0 && kind is Divide or Remainder)
            return context.Unsupported(at, "an integer division by zero", "Treat this case in a branch of its own");
        bool isLong = type.Primitive() == SpecialType.System_Int64;
        int shift = (int)y & (isLong ? 63 : 31);
        long? result = kind switch
        {
            Add => x + y,
            Subtract => x - y,
            Multiply => x * y,
            Divide => x / y,
            Remainder => x % y,
            And => x & y,
            Or => x | y,
            ExclusiveOr => x ^ y,
            LeftShift => x << shift,
            RightShift => x >> shift,
            UnsignedRightShift => isLong ? x >>> shift : (uint)x >> shift,
            _ => null,
        };
        return result is null ? context.Unsupported(at) : Whole(result.Value, type, at);
    }

    private Scalar Varying(BinaryOperatorKind kind, int a, int b, IOperation at)
    {
        if (ArithmeticOp(kind) is not { } op)
            return context.Unsupported(
                at,
                "a bitwise operator on an integer that is known only at run time",
                "Use arithmetic and comparisons"
            );
        int result = arithmetic.Apply(op, a, b);
        return op switch
        {
            Op.Add or Op.Subtract => new Scalar(result),
            Op.Divide => Unsigned(arithmetic.Apply(Op.Truncate, result)),
            _ => Unsigned(result),
        };
    }

    // An integer has no negative zero.
    private Scalar Unsigned(int node) => new(arithmetic.Apply(Op.Add, node, Graph.Zero));

    private Scalar Single(IOperation at) => context.Unsupported(at, "arithmetic in float", "Use double");
}
