public readonly record struct Vector(double X, double Y)
{
    public double Norm => Math.Sqrt(X * X + Y * Y);

    public static Vector operator *(double factor, Vector vector) => new(factor * vector.X, factor * vector.Y);
}

public struct Mean
{
    private double sum;
    private int count;

    public readonly double Value => sum / count;

    public void Add(double term) => (sum, count) = (sum + term, count + 1);
}

public abstract class Law(double gain)
{
    public double Offset { get; set; } = 1;

    public virtual double At(double x) => gain * x + Offset;
}

public sealed class SquareLaw(double gain) : Law(gain)
{
    public override double At(double x) => base.At(x * x);
}

[Model]
public partial class Objects
{
    [Parameter(Free = true)] public double A = 1, B = 1;

    [Output]
    public double Result
    {
        get
        {
            var velocity = B * new Vector(A, 1);
            var (x, y) = A > B ? velocity with { Y = A } : velocity;
            Law law = new SquareLaw(x) { Offset = y };
            var mean = new Mean();
            mean.Add(velocity.Norm);
            if (A > 1) mean.Add(law.At(B));
            return mean.Value;
        }
    }
}
