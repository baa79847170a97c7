using System.Numerics;
using System.Runtime.CompilerServices;
using ModelDsl.Numerics;
using static ModelDsl.Dynamics.RadauBasis;

namespace ModelDsl.Dynamics;

/// <summary>One vector from each of the five rows of a Radau step, held in registers.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct StageVectors(Vector<double> a, Vector<double> b, Vector<double> c, Vector<double> d, Vector<double> e)
{
    private readonly Vector<double> a = a;
    private readonly Vector<double> b = b;
    private readonly Vector<double> c = c;
    private readonly Vector<double> d = d;
    private readonly Vector<double> e = e;

    public Vector<double> Last => e;

    [MethodImpl(Jit.Inline)]
    public static StageVectors Load(double* first, nint stride) =>
        new(
            Vector.Load(first),
            Vector.Load(first + stride),
            Vector.Load(first + 2 * stride),
            Vector.Load(first + 3 * stride),
            Vector.Load(first + 4 * stride)
        );

    [MethodImpl(Jit.Inline)]
    public void Store(double* first, nint stride)
    {
        a.Store(first);
        b.Store(first + stride);
        c.Store(first + 2 * stride);
        d.Store(first + 3 * stride);
        e.Store(first + 4 * stride);
    }

    /// <summary>The sum of the five with these factors.</summary>
    [MethodImpl(Jit.Inline)]
    public Vector<double> Dot(double* factors)
    {
        var sum = factors[0] * a;
        sum = Vector.MultiplyAddEstimate(new(factors[1]), b, sum);
        sum = Vector.MultiplyAddEstimate(new(factors[2]), c, sum);
        sum = Vector.MultiplyAddEstimate(new(factors[3]), d, sum);
        return Vector.MultiplyAddEstimate(new(factors[4]), e, sum);
    }

    /// <summary>A matrix of five rows and columns times this column.</summary>
    [MethodImpl(Jit.Inline)]
    public StageVectors Times(double* matrix) =>
        new(Dot(matrix), Dot(matrix + Points), Dot(matrix + 2 * Points), Dot(matrix + 3 * Points), Dot(matrix + 4 * Points));

    /// <summary>The matrix S of <see cref="RadauBasis"/> times this column.</summary>
    [MethodImpl(Jit.Inline)]
    public StageVectors Shifted() =>
        new(
            RealShift * a,
            FirstReal * b - FirstImaginary * c,
            FirstImaginary * b + FirstReal * c,
            SecondReal * d - SecondImaginary * e,
            SecondImaginary * d + SecondReal * e
        );

    [MethodImpl(Jit.Inline)]
    public StageVectors Plus(Vector<double> common) => new(a + common, b + common, c + common, d + common, e + common);

    [MethodImpl(Jit.Inline)]
    public StageVectors Plus(in StageVectors other) => new(a + other.a, b + other.b, c + other.c, d + other.d, e + other.e);

    /// <summary>this - factor * other.</summary>
    [MethodImpl(Jit.Inline)]
    public StageVectors Minus(Vector<double> factor, in StageVectors other) =>
        new(a - factor * other.a, b - factor * other.b, c - factor * other.c, d - factor * other.d, e - factor * other.e);

    /// <summary>The largest magnitude of the five, where either all or none of them are NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public Vector<double> Largest() =>
        Vector.MaxNative(
            Vector.MaxNative(Vector.MaxNative(Vector.Abs(a), Vector.Abs(b)), Vector.MaxNative(Vector.Abs(c), Vector.Abs(d))),
            Vector.Abs(e)
        );
}
