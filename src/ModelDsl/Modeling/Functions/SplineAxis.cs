using System.Runtime.CompilerServices;
using MathNet.Numerics.Interpolation;
using ModelDsl.Numerics;

namespace ModelDsl.Modeling;

/// <summary>
/// The knots of natural cubic splines, which are held as their values and second derivatives (bends) at the knots.
/// A natural spline has no bend at its ends, so the tangents there continue it with two continuous derivatives.
/// </summary>
internal sealed class SplineAxis
{
    private readonly double[] knots;

    public SplineAxis(ReadOnlySpan<double> knots, string name)
    {
        if (knots.Length < 2)
            throw new ProblemException($"A table needs at least 2 knots, but {name} has {knots.Length}.");
        for (int index = 0; index < knots.Length; index++)
        {
            if (!double.IsFinite(knots[index]))
                throw NotFinite($"{name}[{index}]", knots[index]);
            if (index > 0 && knots[index] <= knots[index - 1])
                throw new ProblemException(
                    FormattableString.Invariant(
                        $"A table's knots must increase, but {name}[{index}] = {knots[index]} follows {knots[index - 1]}."
                    )
                );
        }

        this.knots = knots.ToArray();
    }

    public ReadOnlySpan<double> Knots => knots;

    public int Count => knots.Length;

    public static ProblemException NotFinite(string element, double value) =>
        new(FormattableString.Invariant($"A table needs finite numbers, but {element} is {value}."));

    /// <summary>The second derivatives at the knots of the spline through these values.</summary>
    public double[] Bends(double[] values)
    {
        var spline = CubicSpline.InterpolateNaturalSorted(knots, values);
        double[] bends = [0, .. knots[1..^1].Select(spline.Differentiate2), 0];
        return bends.All(double.IsFinite) && double.IsFinite(knots[^1] - knots[0])
            ? bends
            : throw new ProblemException(
                "The table's spline overflows: its knots are too close or its numbers too large. Change their units."
            );
    }

    /// <summary>What the value (order 0), slope (1) or curvature (2) at x takes from the two knots around it.</summary>
    [MethodImpl(Jit.Hot)]
    public Stencil Locate(double x, int order)
    {
        int left = 0;
        for (int right = knots.Length - 1; right - left > 1; )
        {
            int middle = (left + right) >>> 1;
            if (x < knots[middle])
                right = middle;
            else
                left = middle;
        }

        // With t = 1 - s the position in the cell, the spline is s y0 + t y1 + ((s³ - s) m0 + (t³ - t) m1) h² / 6.
        double h = knots[left + 1] - knots[left],
            inside = Math.Clamp(x, knots[left], knots[left + 1]),
            beyond = x - inside;
        double t = (inside - knots[left]) / h,
            s = 1 - t;
        if (order == 2)
            return new(left, 0, 0, 0, s, t);
        double leftSlope = (1 - 3 * s * s) * h / 6,
            rightSlope = (3 * t * t - 1) * h / 6;
        if (order == 1)
            return new(left, 0, 0, 1 / h, leftSlope, rightSlope);

        // Starting from the nearer value makes the knots exact, and a constant table constant.
        double near = t < 0.5 ? 0 : 1;
        return new(
            left,
            1 - near,
            near,
            t - near + beyond / h,
            (s * s - 1) * s * h * h / 6 + beyond * leftSlope,
            (t * t - 1) * t * h * h / 6 + beyond * rightSlope
        );
    }

    /// <summary>Weights of the values at the knots Index and Index + 1, of their difference, and of the bends there.</summary>
    public readonly record struct Stencil(int Index, double Left, double Right, double Rise, double LeftBend, double RightBend)
    {
        [MethodImpl(Jit.Inline)]
        public double Apply(double left, double right, double leftBend, double rightBend) =>
            Left * left + Right * right + (Rise * (right - left) + LeftBend * leftBend + RightBend * rightBend);

        [MethodImpl(Jit.Inline)]
        public double Apply(double[] values, double[] bends) => Apply(values[Index], values[Index + 1], bends[Index], bends[Index + 1]);
    }
}
