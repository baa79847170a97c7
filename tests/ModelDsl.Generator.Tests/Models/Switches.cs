public enum Regime
{
    Laminar,
    Turbulent,
}

[Model]
public partial class Switches
{
    [Parameter(Free = true)] public double X;

    static double Loss(Regime regime, double flow) =>
        regime switch
        {
            Regime.Laminar => flow,
            Regime.Turbulent => flow * flow,
            _ => throw new ArgumentOutOfRangeException(nameof(regime)),
        };

    [Output]
    public double Expression =>
        X switch
        {
            < -1 or > 1.5 => 0,
            >= 0 and < 1 when X != 0.5 => Loss(Regime.Turbulent, X),
            not < 0 => 1,
            _ => Loss(Regime.Laminar, X),
        };

    [Output]
    public double Statement
    {
        get
        {
            double result = X;
            switch (Math.Sign(X))
            {
                default:
                    return -X * X;
                case 0:
                case 1:
                    if (X is > 1 and <= 3)
                        break;
                    result *= X;
                    break;
            }

            return 2 * result;
        }
    }
}
