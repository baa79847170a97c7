namespace ModelDsl.Samples;

/// <summary>
/// A static design under uncertainty (Washington 2016, E.4.2): one shared capacity, and an operating point for each scenario.
/// </summary>
[Model]
public partial class Design
{
    [Parameter(Free = true, Min = 1, Max = 50)] public double P = 1;
    [Parameter(Free = true, Min = 0, Max = 3, Length = 3)] public double[] Y = [1, 1, 1];
    [Parameter] public double Alpha = 5;
    [Parameter] public double Beta = 5;
    [Parameter] public double Gamma = 5;

    [Output] public double Investment => P * P;
    [Output] public double Operation => Alpha * Math.Exp(-Y[0]) - 5 * Y[1] + Y[2] * Y[2];
    [Output] public double Balance => Y[0] + Beta * Y[1] * Y[1] - 2 * Y[2] - 5 * P - 2;
    [Output] public double Demand => 0.1 * P * P - Y[1] - Gamma * Y[2];

    /// <summary>The paper sums the scenarios' costs, and a solve takes their mean, so the problem needs their number.</summary>
    public static Problem<Design> Summed(int scenarios) =>
        Problem
            .For(new Design())
            .Recourse(Vars.Y)
            .SubjectTo(Vars.Balance.EqualTo(0), Vars.Demand <= 0)
            .Minimize(Vars.Investment + scenarios * Vars.Operation);
}
