[Model]
public partial class Integers
{
    [Parameter(Free = true)] public double X;

    [Output(Length = 2)]
    public double Known(int i) =>
        X
        * (
            (i - 7) % 4
            + (double)((i - 7) / 2)
            + (1 << i + 33)
            + (~i & 5)
            + (byte)(300 + i)
            + unchecked(int.MaxValue + i + 1) % 7
            + (int)Math.Sqrt(10.0 + i)
        );

    [Output]
    public double Varying => X * (double)((int)(3 * X) / 2 + Math.Abs(Math.Sign(X) - 1) % 3) + new[] { 2 * X, X * X }[X > 0 ? 0 : 1];
}
