using System.Runtime.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl;

/// <summary>
/// An immutable lookup table: the natural cubic spline through its points, continued beyond them by its tangents at the ends.
/// It has two continuous derivatives everywhere. Tables with the same points are equal.
/// </summary>
public sealed class Table1D : IEquatable<Table1D>
{
    private readonly SplineAxis axis;
    private readonly double[] values;
    private readonly double[] bends;

    /// <summary>Copies the points and fits the spline.</summary>
    /// <param name="x">At least two knots, increasing.</param>
    /// <param name="values">The value at each knot.</param>
    /// <exception cref="ProblemException">The knots do not increase, a number is not finite, or the lengths differ.</exception>
    public Table1D(ReadOnlySpan<double> x, ReadOnlySpan<double> values)
    {
        axis = new SplineAxis(x, nameof(x));
        if (values.Length != x.Length)
            throw new ProblemException($"The table has {x.Length} knots but {values.Length} values.");
        this.values = values.ToArray();
        int bad = Array.FindIndex(this.values, value => !double.IsFinite(value));
        if (bad >= 0)
            throw SplineAxis.NotFinite($"values[{bad}]", values[bad]);
        bends = axis.Bends(this.values);
    }

    /// <summary>All that defines it.</summary>
    internal double[] Numbers => [.. axis.Knots, .. values];

    /// <summary>The table's value at x.</summary>
    public double At(double x) => At(x, 0);

    /// <inheritdoc/>
    public bool Equals(Table1D? other) =>
        other is not null && axis.Knots.SequenceEqual(other.axis.Knots) && values.SequenceEqual(other.values);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Table1D);

    /// <inheritdoc/>
    public override int GetHashCode() => values.Aggregate(axis.Knots[^1].GetHashCode(), HashCode.Combine);

    [MethodImpl(Jit.Inline)]
    internal double At(double x, int order) => axis.Locate(x, order).Apply(values, bends);
}
