namespace ModelDsl.Generator.Expressions;

/// <summary>The operations on plain numbers, with a mask as 1 or 0.</summary>
internal static class Numerics
{
    /// <summary>The result, where the compiler's own runtime has the very function that the model calls.</summary>
    public static double? Exact(Op op, double x, double y) =>
        op switch
        {
            Op.Add => x + y,
            Op.Subtract => x - y,
            Op.Multiply => x * y,
            Op.Divide => x / y,
            Op.Remainder => x % y,
            Op.Negate => -x,
            Op.LessThan => x < y ? 1 : 0,
            Op.LessThanOrEqual => x <= y ? 1 : 0,
            Op.Equal => x == y ? 1 : 0,
            Op.Sqrt => Math.Sqrt(x),
            Op.Abs => Math.Abs(x),
            Op.Min => Math.Min(x, y),
            Op.Max => Math.Max(x, y),
            Op.Exp => Math.Exp(x),
            Op.Log => Math.Log(x),
            Op.Log10 => Math.Log10(x),
            Op.Sin => Math.Sin(x),
            Op.Cos => Math.Cos(x),
            Op.Tan => Math.Tan(x),
            Op.Asin => Math.Asin(x),
            Op.Acos => Math.Acos(x),
            Op.Atan => Math.Atan(x),
            Op.Sinh => Math.Sinh(x),
            Op.Cosh => Math.Cosh(x),
            Op.Tanh => Math.Tanh(x),
            Op.Pow => Math.Pow(x, y),
            Op.Atan2 => Math.Atan2(x, y),
            Op.Sign => double.IsNaN(x) ? x : Math.Sign(x),
            Op.Floor => Math.Floor(x),
            Op.Ceiling => Math.Ceiling(x),
            Op.Truncate => Math.Truncate(x),
            Op.Round => Math.Round(x),
            Op.RoundAway => Math.Round(x, MidpointRounding.AwayFromZero),
            _ => null,
        };

    /// <summary>
    /// The result of any operation, near enough to tell whether an expression is continuous. A call counts as some smooth function.
    /// </summary>
    public static double Approximate(Op op, ReadOnlySpan<double> operands)
    {
        double x = operands[0],
            y = operands[Math.Min(1, operands.Length - 1)];
        return Exact(op, x, y)
            ?? op switch
            {
                Op.And => x * y,
                Op.Or => Math.Max(x, y),
                Op.Not => 1 - x,
                Op.Choose => x != 0 ? y : operands[2],
                Op.MultiplyAdd => (x * y) + operands[2],
                Op.Log2 => Math.Log(x, 2),
                Op.Cbrt => Exact(Op.Sign, x, x)!.Value * Math.Pow(Math.Abs(x), 1.0 / 3),
                Op.RootN => Exact(Op.Sign, x, x)!.Value * Math.Pow(Math.Abs(x), 1 / y),
                Op.Asinh => Math.Log(x + Math.Sqrt((x * x) + 1)),
                Op.Acosh => Math.Log(x + Math.Sqrt((x * x) - 1)),
                Op.Atanh => Math.Log((1 + x) / (1 - x)) / 2,
                Op.SinPi => Math.Sin(Math.PI * x),
                Op.CosPi => Math.Cos(Math.PI * x),
                Op.TanPi => Math.Tan(Math.PI * x),
                Op.Hypot => Math.Sqrt((x * x) + (y * y)),
                Op.CopySign => y < 0 ? -Math.Abs(x) : Math.Abs(x),
                _ => operands.ToArray().Sum(),
            };
    }
}
