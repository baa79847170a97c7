namespace ModelDsl.Generator.Tests.Harness;

/// <summary>
/// A hyper-dual number: a value, its derivatives along two directions, and its mixed second derivative.
/// It shares no code with the generator, and its functions are built from a few by their identities, not from a table of derivatives.
/// </summary>
public readonly record struct Hyper(double Value, double U, double V, double UV) : IComparable<Hyper>
{
    private bool IsConstant => U == 0 && V == 0 && UV == 0;

    public static implicit operator Hyper(double value) => new(value, 0, 0, 0);

    public static explicit operator int(Hyper x) => (int)x.Value;

    public static Hyper operator +(Hyper x) => x;

    public static Hyper operator -(Hyper x) => new(-x.Value, -x.U, -x.V, -x.UV);

    public static Hyper operator +(Hyper a, Hyper b) => new(a.Value + b.Value, a.U + b.U, a.V + b.V, a.UV + b.UV);

    public static Hyper operator -(Hyper a, Hyper b) => a + -b;

    public static Hyper operator *(Hyper a, Hyper b) =>
        new(
            a.Value * b.Value,
            (a.U * b.Value) + (a.Value * b.U),
            (a.V * b.Value) + (a.Value * b.V),
            (a.UV * b.Value) + (a.U * b.V) + (a.V * b.U) + (a.Value * b.UV)
        );

    public static Hyper operator /(Hyper a, Hyper b) => (a * Pow(b, -1)) with { Value = a.Value / b.Value };

    public static Hyper operator %(Hyper a, Hyper b) => (a - (Math.Truncate(a.Value / b.Value) * b)) with { Value = a.Value % b.Value };

    public static Hyper operator ++(Hyper x) => x + 1;

    public static Hyper operator --(Hyper x) => x - 1;

    public static bool operator <(Hyper a, Hyper b) => a.Value < b.Value;

    public static bool operator >(Hyper a, Hyper b) => a.Value > b.Value;

    public static bool operator <=(Hyper a, Hyper b) => a.Value <= b.Value;

    public static bool operator >=(Hyper a, Hyper b) => a.Value >= b.Value;

    public bool Equals(Hyper other) => Value == other.Value;

    public override int GetHashCode() => Value.GetHashCode();

    public int CompareTo(Hyper other) => Value.CompareTo(other.Value);

    /// <summary>A function of this number, given its value and two derivatives.</summary>
    public Hyper Chain(double value, double first, double second) =>
        IsConstant ? value : new Hyper(value, first * U, first * V, (first * UV) + (second * U * V));

    public static Hyper Exp(Hyper x) => x.Chain(Math.Exp(x.Value), Math.Exp(x.Value), Math.Exp(x.Value));

    public static Hyper Log(Hyper x) => x.Chain(Math.Log(x.Value), 1 / x.Value, -1 / (x.Value * x.Value));

    public static Hyper Sin(Hyper x) => x.Chain(Math.Sin(x.Value), Math.Cos(x.Value), -Math.Sin(x.Value));

    public static Hyper Atan(Hyper x) =>
        x.Chain(Math.Atan(x.Value), Math.Pow(Math.Cos(Math.Atan(x.Value)), 2), -2 * x.Value * Math.Pow(Math.Cos(Math.Atan(x.Value)), 4));

    public static Hyper Pow(Hyper x, Hyper y) =>
        y.IsConstant
            ? x.Chain(
                Math.Pow(x.Value, y.Value),
                y.Value * Math.Pow(x.Value, y.Value - 1),
                y.Value * (y.Value - 1) * Math.Pow(x.Value, y.Value - 2)
            )
            : As(Exp(y * Log(x)), Math.Pow(x.Value, y.Value));

    public static Hyper Cos(Hyper x) => As(Sin(x + (Math.PI / 2)), Math.Cos(x.Value));

    public static Hyper Tan(Hyper x) => As(Sin(x) / Cos(x), Math.Tan(x.Value));

    public static (Hyper Sin, Hyper Cos) SinCos(Hyper x) => (Sin(x), Cos(x));

    public static Hyper Sqrt(Hyper x) => As(Pow(x, 0.5), Math.Sqrt(x.Value));

    public static Hyper Cbrt(Hyper x) => As(RootN(x, 3), Math.Cbrt(x.Value));

    public static Hyper RootN(Hyper x, int n) => As(Sign(x) * Pow(Abs(x), 1.0 / n), double.RootN(x.Value, n));

    public static Hyper Hypot(Hyper x, Hyper y) => As(Sqrt((x * x) + (y * y)), double.Hypot(x.Value, y.Value));

    public static Hyper Log(Hyper x, Hyper radix) => Log(x) / Log(radix);

    public static Hyper Log2(Hyper x) => As(Log(x, 2), Math.Log2(x.Value));

    public static Hyper Log10(Hyper x) => As(Log(x, 10), Math.Log10(x.Value));

    public static Hyper Asin(Hyper x) => As(Atan(x / Sqrt(1 - (x * x))), Math.Asin(x.Value));

    public static Hyper Acos(Hyper x) => As(-Asin(x), Math.Acos(x.Value));

    public static Hyper Atan2(Hyper y, Hyper x) => As(Abs(x) > Abs(y) ? Atan(y / x) : -Atan(x / y), Math.Atan2(y.Value, x.Value));

    public static Hyper Sinh(Hyper x) => As((Exp(x) - Exp(-x)) / 2, Math.Sinh(x.Value));

    public static Hyper Cosh(Hyper x) => As((Exp(x) + Exp(-x)) / 2, Math.Cosh(x.Value));

    public static Hyper Tanh(Hyper x) => As((x < 0 ? -2 : 2) / (1 + Exp(x < 0 ? 2 * x : -2 * x)), Math.Tanh(x.Value));

    public static Hyper Asinh(Hyper x) => As(x < 0 ? -Asinh(-x) : Log(x + Sqrt((x * x) + 1)), Math.Asinh(x.Value));

    public static Hyper Acosh(Hyper x) => As(Log(x + Sqrt((x * x) - 1)), Math.Acosh(x.Value));

    public static Hyper Atanh(Hyper x) => As(Log((1 + x) / (1 - x)) / 2, Math.Atanh(x.Value));

    public static Hyper SinPi(Hyper x) => As(Sin(Math.PI * x), double.SinPi(x.Value));

    public static Hyper CosPi(Hyper x) => As(Cos(Math.PI * x), double.CosPi(x.Value));

    public static Hyper TanPi(Hyper x) => As(Tan(Math.PI * x), double.TanPi(x.Value));

    public static Hyper AsinPi(Hyper x) => Asin(x) / Math.PI;

    public static Hyper AcosPi(Hyper x) => Acos(x) / Math.PI;

    public static Hyper AtanPi(Hyper x) => Atan(x) / Math.PI;

    public static Hyper Atan2Pi(Hyper y, Hyper x) => Atan2(y, x) / Math.PI;

    public static Hyper Exp2(Hyper x) => Pow(2, x);

    public static Hyper Exp10(Hyper x) => Pow(10, x);

    public static Hyper ExpM1(Hyper x) => Exp(x) - 1;

    public static Hyper Exp2M1(Hyper x) => Exp2(x) - 1;

    public static Hyper Exp10M1(Hyper x) => Exp10(x) - 1;

    public static Hyper LogP1(Hyper x) => Log(x + 1);

    public static Hyper Log2P1(Hyper x) => Log2(x + 1);

    public static Hyper Log10P1(Hyper x) => Log10(x + 1);

    public static Hyper DegreesToRadians(Hyper x) => x * Math.PI / 180;

    public static Hyper RadiansToDegrees(Hyper x) => x * 180 / Math.PI;

    public static Hyper ScaleB(Hyper x, int n) => x * Math.ScaleB(1, n);

    public static Hyper FusedMultiplyAdd(Hyper a, Hyper b, Hyper c) => As((a * b) + c, Math.FusedMultiplyAdd(a.Value, b.Value, c.Value));

    public static Hyper Lerp(Hyper a, Hyper b, Hyper amount) => As(a + (amount * (b - a)), double.Lerp(a.Value, b.Value, amount.Value));

    public static int Sign(Hyper x) => Math.Sign(x.Value);

    public static Hyper Abs(Hyper x) => x < 0 ? -x : x;

    public static Hyper CopySign(Hyper x, Hyper y) => Math.CopySign(1, y.Value) * Abs(x);

    public static Hyper Min(Hyper a, Hyper b) => a <= b ? a : b;

    public static Hyper Max(Hyper a, Hyper b) => a >= b ? a : b;

    public static Hyper MinNumber(Hyper a, Hyper b) => IsNaN(b) ? a : Min(a, b);

    public static Hyper MaxNumber(Hyper a, Hyper b) => IsNaN(b) ? a : Max(a, b);

    public static Hyper MinMagnitude(Hyper a, Hyper b) => double.MinMagnitude(a.Value, b.Value) == a.Value ? a : b;

    public static Hyper MaxMagnitude(Hyper a, Hyper b) => double.MaxMagnitude(a.Value, b.Value) == a.Value ? a : b;

    public static Hyper Clamp(Hyper x, Hyper min, Hyper max) => Min(Max(x, min), max);

    public static Hyper Floor(Hyper x) => Math.Floor(x.Value);

    public static Hyper Ceiling(Hyper x) => Math.Ceiling(x.Value);

    public static Hyper Truncate(Hyper x) => Math.Truncate(x.Value);

    public static Hyper Round(Hyper x, MidpointRounding mode = MidpointRounding.ToEven) => Math.Round(x.Value, mode);

    public static bool IsNaN(Hyper x) => double.IsNaN(x.Value);

    public static bool IsFinite(Hyper x) => double.IsFinite(x.Value);

    // The value is the class's own to the last bit, so that both take the same branches.
    private static Hyper As(Hyper derivatives, double value) => derivatives with { Value = value };
}
