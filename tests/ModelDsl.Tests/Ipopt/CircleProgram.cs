using ModelDsl.Nlp.Ipopt;

namespace ModelDsl.Tests.Ipopt;

/// <summary>The point of the unit circle that is nearest to (3, 4) times a scale: (0.6, 0.8), with the multiplier 5 scale - 1.</summary>
internal sealed class CircleProgram(double scale = 1) : ISparseProgram
{
    public double[] Lower { get; init; } = [0, double.NegativeInfinity];

    public double[] Upper { get; init; } = [double.PositiveInfinity, double.PositiveInfinity];

    public double[] RowLower { get; init; } = [1];

    public double[] RowUpper { get; init; } = [1];

    public (int[] Rows, int[] Columns) JacobianPattern { get; init; } = ([0, 0], [0, 1]);

    // The objective's and the row's curvature in x stand apart, to be summed.
    public (int[] Rows, int[] Columns) HessianPattern => ([0, 0, 1], [0, 0, 1]);

    /// <summary>Sees each result, by the name of its method, and may spoil it.</summary>
    public Action<string, Span<double>>? Tamper { get; init; }

    public List<(double X, double Y)> Visited { get; } = [];

    private double X => Visited[^1].X;

    private double Y => Visited[^1].Y;

    public void MoveTo(ReadOnlySpan<double> point) => Visited.Add((point[0], point[1]));

    public double Objective()
    {
        Span<double> objective = [0];
        Give(nameof(Objective), objective, Math.Pow(X - 3 * scale, 2) + Math.Pow(Y - 4 * scale, 2));
        return objective[0];
    }

    public void Gradient(Span<double> gradient) => Give(nameof(Gradient), gradient, 2 * (X - 3 * scale), 2 * (Y - 4 * scale));

    public void Rows(Span<double> rows) => Give(nameof(Rows), rows, X * X + Y * Y);

    public void Jacobian(Span<double> entries) => Give(nameof(Jacobian), entries, 2 * X, 2 * Y);

    public void Hessian(double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> entries)
    {
        double multiplier = multipliers.IsEmpty ? 0 : multipliers[0];
        Give(nameof(Hessian), entries, 2 * objectiveFactor, 2 * multiplier, 2 * (objectiveFactor + multiplier));
    }

    private void Give(string name, Span<double> target, params ReadOnlySpan<double> values)
    {
        values[..target.Length].CopyTo(target);
        Tamper?.Invoke(name, target);
    }
}
