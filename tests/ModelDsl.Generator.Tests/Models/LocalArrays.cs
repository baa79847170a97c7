[Model]
public partial class LocalArrays
{
    [Parameter(Free = true)] public double X, Y;

    static ReadOnlySpan<double> Weights => new double[] { 0.25, 0.75 };

    static void Scale(Span<double> values, double factor)
    {
        for (int i = 0; i < values.Length; i++) values[i] *= factor;
    }

    static double Last(params double[] values) => values[^1];

    [Output]
    public double[] Results
    {
        get
        {
            Span<double> stack = stackalloc double[3];
            Span<double> listed = stackalloc[] { X, Y };
            stack.Fill(X);
            Scale(stack[1..], listed[^1]);
            double[,] grid = { { X, 1 }, { Y, 2 } };
            double[][] jagged = [[X], [Y, .. stack]];
            double[] chosen = X > 0 ? jagged[0] : jagged[1];
            chosen[0] *= Weights[1];
            ref double corner = ref grid[1, 0];
            corner *= grid.GetLength(1);
            return [jagged[0][0] * jagged[1][0], Last(X, grid[1, 0] * jagged[1][3])];
        }
    }
}
