using System.Runtime.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl;

/// <summary>
/// An immutable lookup table on a rectangular grid: a natural cubic spline in each direction, continued beyond the grid by its tangents.
/// It has two continuous derivatives everywhere. Tables with the same points are equal.
/// </summary>
public sealed class Table2D : IEquatable<Table2D>
{
    private readonly SplineAxis xAxis;
    private readonly SplineAxis yAxis;

    // Each has a row for each knot of x: the function, and its second derivatives by x, by y and by both.
    private readonly double[][] values;
    private readonly double[][] xBends;
    private readonly double[][] yBends;
    private readonly double[][] xyBends;

    /// <summary>Copies the points and fits the spline.</summary>
    /// <param name="x">At least two knots, increasing.</param>
    /// <param name="y">The same for the second argument.</param>
    /// <param name="values">The value at (x[i], y[j]) in element [i, j].</param>
    /// <exception cref="ProblemException">The knots do not increase, a number is not finite, or the lengths differ.</exception>
    public Table2D(ReadOnlySpan<double> x, ReadOnlySpan<double> y, double[,] values)
    {
        xAxis = new SplineAxis(x, nameof(x));
        yAxis = new SplineAxis(y, nameof(y));
        if (values is null || values.GetLength(0) != x.Length || values.GetLength(1) != y.Length)
            throw new ProblemException(
                $"The table's knots need {x.Length} by {y.Length} values, not {values?.GetLength(0) ?? 0} by {values?.GetLength(1) ?? 0}."
            );

        this.values = Grid(
            (i, j) => double.IsFinite(values[i, j]) ? values[i, j] : throw SplineAxis.NotFinite($"values[{i}, {j}]", values[i, j])
        );
        double[][] columns = [.. Enumerable.Range(0, y.Length).Select(j => xAxis.Bends([.. this.values.Select(row => row[j])]))];
        xBends = Grid((i, j) => columns[j][i]);
        yBends = Array.ConvertAll(this.values, yAxis.Bends);
        xyBends = Array.ConvertAll(xBends, yAxis.Bends);
    }

    /// <summary>All that defines it.</summary>
    internal double[] Numbers => [xAxis.Count, .. xAxis.Knots, .. yAxis.Knots, .. values.SelectMany(row => row)];

    /// <summary>The table's value at (x, y).</summary>
    public double At(double x, double y) => At(x, y, 0, 0);

    /// <inheritdoc/>
    public bool Equals(Table2D? other) =>
        other is not null
        && xAxis.Knots.SequenceEqual(other.xAxis.Knots)
        && yAxis.Knots.SequenceEqual(other.yAxis.Knots)
        && values.Zip(other.values).All(rows => rows.First.SequenceEqual(rows.Second));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Table2D);

    /// <inheritdoc/>
    public override int GetHashCode() => values.SelectMany(row => row).Aggregate(xAxis.Count, HashCode.Combine);

    [MethodImpl(Jit.Hot)]
    internal double At(double x, double y, int xOrder, int yOrder)
    {
        SplineAxis.Stencil across = xAxis.Locate(x, xOrder),
            along = yAxis.Locate(y, yOrder);
        int i = across.Index;
        return across.Apply(
            along.Apply(values[i], yBends[i]),
            along.Apply(values[i + 1], yBends[i + 1]),
            along.Apply(xBends[i], xyBends[i]),
            along.Apply(xBends[i + 1], xyBends[i + 1])
        );
    }

    private double[][] Grid(Func<int, int, double> element) =>
        [.. Enumerable.Range(0, xAxis.Count).Select(i => Enumerable.Range(0, yAxis.Count).Select(j => element(i, j)).ToArray())];
}
