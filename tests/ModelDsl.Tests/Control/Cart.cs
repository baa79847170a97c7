using MathNet.Numerics.LinearAlgebra;

namespace ModelDsl.Tests.Control;

/// <summary>A double integrator with a bias, whose discrete form is known exactly.</summary>
[Model]
public partial class Cart
{
    public const double Period = 0.25;

    [State] public double Position = 1;
    [State] public double Speed;
    [Control] public double Force;
    [Parameter] public double Bias;
    [Parameter] public double Target;

    [Derivative(nameof(Position))] public double DPosition => Speed;
    [Derivative(nameof(Speed))] public double DSpeed => Force + Bias;
    [Output] public double Cost => (Position - Target) * (Position - Target) + 0.1 * Force * Force;
    [Output] public double Mixed => Position + 0.5 * Speed + 0.2 * Force;

    /// <summary>From position, speed and bias to the same a period later.</summary>
    public static Matrix<double> A { get; } =
        Matrix<double>.Build.DenseOfArray(
            new[,]
            {
                { 1, Period, Period * Period / 2 },
                { 0, 1, Period },
                { 0, 0, 1 },
            }
        );

    public static Vector<double> B { get; } = Vector<double>.Build.DenseOfArray([Period * Period / 2, Period, 0]);

    public static Problem<Cart> Over(int intervals) => Problem.For(new Cart()).Horizon(intervals * Period, intervals);

    /// <summary>The cost summed over the starts of the intervals.</summary>
    public static Problem<Cart> Regulated(int intervals) =>
        Over(intervals).Minimize(Enumerable.Range(0, intervals).Select(k => Vars.Cost.At(k * Period)).Aggregate((sum, cost) => sum + cost));

    public static Signals<Cart> At(double position, double speed) => new() { [Vars.Position] = position, [Vars.Speed] = speed };
}
