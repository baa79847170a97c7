[Model]
public partial class Functions
{
    static readonly ExternalFunction Cube = new(x => x * x * x, x => 3 * x * x, x => 6 * x);
    static readonly ExternalFunction Mixed = new(
        x => x[0] * x[0] * x[1],
        (x, i) => i == 0 ? 2 * x[0] * x[1] : x[0] * x[0],
        (x, i, j) =>
            i == 0 ? 2 * x[1]
            : j == 0 ? 2 * x[0]
            : 0
    );

    public Table1D Capacity { get; init; } = new([0, 1, 2], [1, 3, 2]);
    readonly Table2D efficiency = new(
        [0, 1, 2],
        [0, 2],
        new double[,]
        {
            { 1, 2 },
            { 4, 3 },
            { 2, 7 },
        }
    );

    [Parameter(Free = true)] public double X = 1, Y = 1;

    [Output] public double Smoothed => Smooth.Step(X - 1, 0.5) + Smooth.Abs(X, 0.5) + Smooth.Max(X, Y, 0.5) + Smooth.Min(X, 1, Y);
    [Output] public double Tables => Capacity.At(X) + efficiency.At(X, Y);
    [Output] public double External => Cube.Invoke(X) + Mixed.Invoke(X, Y);
}
