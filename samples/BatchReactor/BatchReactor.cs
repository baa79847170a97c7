namespace ModelDsl.Samples;

/// <summary>A turns into the product B, and into waste, at uncertain rates (Washington 2016, E.3.1).</summary>
[Model]
public partial class BatchReactor
{
    [State(Min = 0, Max = 1)] public double A = 1;
    [State(Min = 0, Max = 1)] public double B;
    [Control(Min = 0, Max = 5)] public double Rate = 1;
    [Parameter] public double Theta1 = 0.5;
    [Parameter] public double Theta2 = 2.2;
    [Time] public double Time;

    [Derivative(nameof(A))] public double DA => -(Theta1 * Math.Pow(Rate, Theta2) + Rate) * A;
    [Derivative(nameof(B))] public double DB => Theta1 * Rate * A;
    [Output] public double Profit => 700 * B - 50 * Time * Time;

    /// <summary>One batch time and one operating profile for the most profit. With recourse, each scenario gets its own profile.</summary>
    public static Problem<BatchReactor> Batch() => Problem.For(new BatchReactor())
        .Horizon(finalTime: 1, intervals: 25)
        .FreeFinalTime(min: 0.5, max: 1.25)
        .Maximize(Vars.Profit.AtEnd);
}
