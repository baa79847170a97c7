using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Differentiation;

/// <summary>The table of first and second derivatives of each operation.</summary>
internal sealed class Rules(Algebra algebra)
{
    private const int One = Graph.One,
        Zero = Graph.Zero;

    private readonly Graph graph = algebra.Graph;
    private readonly Arithmetic exact = algebra.Exact;

    public Local Of(int v)
    {
        var op = graph[v];
        if (op.IsLeaf() || op.IsMask() || op.IsStep())
            return Local.None;
        if (op == Op.Call)
            return Call(v);

        int x = graph.Operand(v, 0),
            y = graph.Operands(v).Length > 1 ? graph.Operand(v, 1) : Zero;
        return op switch
        {
            Op.Add => Binary(x, y, One, One),
            Op.Subtract => Binary(x, y, One, Number(-1)),
            Op.Multiply when x == y => Unary(x, algebra.Scale(2, x), Number(2)),
            Op.Multiply => Binary(x, y, y, x, xy: One),
            Op.MultiplyAdd => new([new(x, y), new(y, x), new(graph.Operand(v, 2), One)], [new(1, 0, One)]),
            Op.Divide => Quotient(v, x, y),
            Op.Remainder => Binary(x, y, One, algebra.Negate(Apply(Op.Round, Apply(Op.Divide, algebra.Subtract(x, v), y)))),
            Op.CopySign => Unary(x, Times(Apply(Op.Sign, x), Apply(Op.CopySign, One, y)), Zero),
            Op.Choose => Either(x, y, graph.Operand(v, 2)),
            Op.Min or Op.Max => Extremum(op, x, y),
            Op.Pow => Power(v, x, y),
            Op.RootN => Root(v, x, algebra.Reciprocal(y)),
            Op.Atan2 => Angle(x, y),
            Op.Hypot => Length(v, x, y),
            _ => Function(op, v, x),
        };
    }

    private Local Function(Op op, int v, int x)
    {
        int d;
        switch (op)
        {
            case Op.Negate:
                return Unary(x, Number(-1), Zero);
            case Op.Abs:
                return Unary(x, Apply(Op.Sign, x), Zero);
            case Op.Sqrt:
                return Unary(x, d = Apply(Op.Divide, Number(0.5), v), Times(algebra.Scale(-2, d), algebra.Square(d)));
            case Op.Cbrt:
                return Root(v, x, Number(1.0 / 3));
            case Op.Exp:
                return Unary(x, v, v);
            case Op.Log:
                return Logarithm(x, 1);
            case Op.Log2:
                return Logarithm(x, 1 / Math.Log(2));
            case Op.Log10:
                return Logarithm(x, 1 / Math.Log(10));
            case Op.Sin:
                return Unary(x, Apply(Op.Cos, x), algebra.Negate(v));
            case Op.Cos:
                return Unary(x, algebra.Negate(Apply(Op.Sin, x)), algebra.Negate(v));
            case Op.Tan:
                return Unary(x, d = algebra.Add(One, algebra.Square(v)), algebra.Scale(2, Times(v, d)));
            case Op.SinPi:
                return Unary(x, algebra.Scale(Math.PI, Apply(Op.CosPi, x)), algebra.Scale(-Math.PI * Math.PI, v));
            case Op.CosPi:
                return Unary(x, algebra.Scale(-Math.PI, Apply(Op.SinPi, x)), algebra.Scale(-Math.PI * Math.PI, v));
            case Op.TanPi:
                return Unary(x, d = algebra.Scale(Math.PI, algebra.Add(One, algebra.Square(v))), algebra.Scale(2 * Math.PI, Times(v, d)));
            case Op.Asin:
                return Unary(x, d = InverseRoot(OneLessSquare(x)), TimesCube(x, d));
            case Op.Acos:
                return Unary(x, d = algebra.Negate(InverseRoot(OneLessSquare(x))), TimesCube(x, d));
            case Op.Atan:
                return Unary(x, d = algebra.Reciprocal(algebra.Add(One, algebra.Square(x))), algebra.Scale(-2, Times(Times(x, d), d)));
            case Op.Sinh:
                return Unary(x, Apply(Op.Cosh, x), v);
            case Op.Cosh:
                return Unary(x, Apply(Op.Sinh, x), v);
            case Op.Tanh:
                return Unary(x, d = OneLessSquare(v), algebra.Scale(-2, Times(v, d)));
            case Op.Asinh:
                return Unary(x, d = InverseRoot(algebra.Add(One, algebra.Square(x))), algebra.Negate(TimesCube(x, d)));
            case Op.Acosh:
                return Unary(x, d = InverseRoot(algebra.Negate(OneLessSquare(x))), algebra.Negate(TimesCube(x, d)));
            case Op.Atanh:
                return Unary(x, d = algebra.Reciprocal(OneLessSquare(x)), algebra.Scale(2, Times(Times(x, d), d)));
            default:
                throw new InvalidOperationException($"{op} has no derivative rule.");
        }
    }

    private Local Logarithm(int x, double factor)
    {
        int inverse = algebra.Reciprocal(x),
            slope = algebra.Scale(factor, inverse);
        return Unary(x, slope, algebra.Negate(Times(slope, inverse)));
    }

    private Local Quotient(int v, int x, int y)
    {
        int inverse = algebra.Reciprocal(y),
            byY = algebra.Negate(Times(v, inverse));
        return Binary(x, y, inverse, byY, xy: algebra.Negate(algebra.Square(inverse)), yy: algebra.Scale(-2, Times(byY, inverse)));
    }

    // v = x^e for either sign of x: v' = e v / x, which at 0 is infinite for e < 1.
    private Local Root(int v, int x, int exponent)
    {
        int atZero = Times(exponent, Apply(Op.Pow, Zero, algebra.Subtract(exponent, One)));
        int slope = exact.Choose(Apply(Op.Equal, x, Zero), atZero, Times(exponent, Apply(Op.Divide, v, x)));
        return Unary(x, slope, Times(algebra.Subtract(exponent, One), Apply(Op.Divide, slope, x)));
    }

    private Local Power(int v, int x, int y)
    {
        int less1 = algebra.Subtract(y, One),
            factor = Times(y, less1);
        int below1 = Below(x, less1, v),
            below2 = Below(x, algebra.Subtract(y, Number(2)), below1);

        // 0^y is 0 for all y > 0, so the logarithm must not make NaN of its derivatives by y.
        int log = algebra.Where(algebra.IsNonzero(x), Apply(Op.Log, x)),
            byY = Times(v, log);
        return Binary(
            x,
            y,
            algebra.Where(algebra.IsNonzero(y), Times(y, below1)),
            byY,
            xx: algebra.Where(algebra.IsNonzero(factor), Times(factor, below2)),
            xy: Times(below1, algebra.Add(One, Times(y, log))),
            yy: Times(byY, log)
        );
    }

    // x^exponent, given x^(exponent + 1).
    private int Below(int x, int exponent, int above) =>
        graph.ValueOf(exponent) switch
        {
            0 => One,
            1 => x,
            2 => algebra.Square(x),
            3 => Times(x, algebra.Square(x)),
            4 => algebra.Square(algebra.Square(x)),
            _ => Apply(Op.PowBelow, x, exponent, above),
        };

    private Local Angle(int y, int x)
    {
        int inverse = algebra.Reciprocal(algebra.Add(algebra.Square(x), algebra.Square(y)));
        int byY = Times(x, inverse),
            byX = algebra.Negate(Times(y, inverse)),
            byYY = algebra.Scale(2, Times(byX, byY));
        return Binary(y, x, byY, byX, byYY, algebra.Subtract(algebra.Square(byX), algebra.Square(byY)), algebra.Negate(byYY));
    }

    private Local Length(int v, int x, int y)
    {
        int inverse = algebra.Reciprocal(v),
            byX = Times(x, inverse),
            byY = Times(y, inverse);
        return Binary(
            x,
            y,
            byX,
            byY,
            Times(algebra.Square(byY), inverse),
            algebra.Negate(Times(Times(byX, byY), inverse)),
            Times(algebra.Square(byX), inverse)
        );
    }

    // At a tie a literal wins, so that the guard in Sqrt(Max(x, 0)) holds at 0 too; otherwise the first argument does.
    private Local Extremum(Op op, int x, int y)
    {
        if (graph[y] == Op.Constant)
            (x, y) = (y, x);
        return Either(op == Op.Min ? Apply(Op.LessThanOrEqual, x, y) : Apply(Op.LessThanOrEqual, y, x), x, y);
    }

    private Local Either(int mask, int whereSet, int whereClear) =>
        new([new(whereSet, One, mask), new(whereClear, One, exact.Not(mask))], []);

    private Local Call(int v)
    {
        int[] arguments = graph.Operands(v).ToArray();
        var call = FunctionCall.Unpack(graph.Data(v));
        var positions = Enumerable.Range(0, arguments.Length);

        // The rate of a guard holds first derivatives. No function supplies third ones, so its Hessian goes without them.
        int Mixed(int i) => exact.Call(call with { First = Math.Max(call.First, i), Second = Math.Min(call.First, i) }, arguments);
        if (call.First >= 0)
            return new([.. positions.Select(i => new Edge(arguments[i], Mixed(i)))], []);
        return new(
            [.. positions.Select(i => new Edge(arguments[i], exact.Call(call with { First = i }, arguments)))],
            [
                .. positions.SelectMany(i =>
                    positions.Take(i + 1).Select(j => new Curvature(i, j, exact.Call(call with { First = i, Second = j }, arguments)))
                ),
            ]
        );
    }

    private static Local Unary(int x, int first, int second) => new([new(x, first)], [new(0, 0, second)]);

    private static Local Binary(int x, int y, int byX, int byY, int xx = Zero, int xy = Zero, int yy = Zero) =>
        new([new(x, byX), new(y, byY)], [new(0, 0, xx), new(1, 0, xy), new(1, 1, yy)]);

    private int OneLessSquare(int x) => Times(algebra.Subtract(One, x), algebra.Add(One, x));

    private int InverseRoot(int x) => algebra.Reciprocal(Apply(Op.Sqrt, x));

    private int TimesCube(int x, int d) => Times(Times(x, d), algebra.Square(d));

    private int Times(int a, int b) => algebra.Multiply(a, b);

    private int Number(double value) => algebra.Constant(value);

    private int Apply(Op op, params ReadOnlySpan<int> operands) => exact.Apply(op, operands);
}
