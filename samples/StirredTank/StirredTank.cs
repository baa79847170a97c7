namespace ModelDsl.Samples;

/// <summary>Luus's photochemical stirred tank: four reactions among seven species (Lazutkin and Hopfgarten 2015, section 2.2).</summary>
[Model(CheckUnits = true)]
public partial class StirredTank
{
    [State] public double X1 = 0.1883;
    [State] public double X2 = 0.2507;
    [State] public double X3 = 0.0467;
    [State] public double X4 = 0.0899;
    [State] public double X5 = 0.1804;
    [State] public double X6 = 0.1394;
    [State] public double X7 = 0.1046;
    [Control(Min = 0, Max = 20)] public double Feed2 = 10;
    [Control(Min = 0, Max = 6)] public double Feed3 = 3;
    [Control(Min = 0, Max = 4)] public double Light = 1;
    [Control(Min = 0, Max = 20)] public double Feed1 = 6;
    [Parameter] public double PhotoRate = 23;

    private double Flow => Feed1 + Feed2 + Feed3;

    [Derivative(nameof(X1))] public double DX1 => Feed1 - Flow * X1 - 17.6 * X1 * X2 - PhotoRate * X1 * X6 * Light;
    [Derivative(nameof(X2))] public double DX2 => Feed2 - Flow * X2 - 17.6 * X1 * X2 - 146 * X2 * X3;
    [Derivative(nameof(X3))] public double DX3 => Feed3 - Flow * X3 - 73 * X2 * X3;
    [Derivative(nameof(X4))] public double DX4 => -Flow * X4 + 35.2 * X1 * X2 - 51.3 * X4 * X5;
    [Derivative(nameof(X5))] public double DX5 => -Flow * X5 + 219 * X2 * X3 - 51.3 * X4 * X5;
    [Derivative(nameof(X6))] public double DX6 => -Flow * X6 + 102.6 * X4 * X5 - PhotoRate * X1 * X6 * Light;
    [Derivative(nameof(X7))] public double DX7 => -Flow * X7 + 2 * PhotoRate * X1 * X6 * Light;

    [Output]
    public double Earnings =>
        5.8 * (Flow * X1 - Feed1) - 3.7 * Feed2 - 4.1 * Feed3 + Flow * (23 * X4 + 11 * X5 + 28 * X6 + 35 * X7) - 5 * Light * Light - 0.099;

    public static Problem<StirredTank> Operation(int intervals = 60) =>
        Problem.For(new StirredTank()).Horizon(finalTime: 0.2, intervals).Maximize(Vars.Earnings.Integral);
}
