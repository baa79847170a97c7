namespace ModelDsl.Tests.Uncertainty;

/// <summary>Two decisions, one of recourse, and two uncertain numbers.</summary>
[Model]
public partial class Stock
{
    [Parameter(Free = true, Min = 0, Max = 1000)] public double X = 1;
    [Parameter(Free = true, Min = 0)] public double Y = 0.5;
    [Parameter(Free = true, Min = 0)] public double Z = 1;
    [Parameter] public double A = 1;
    [Parameter] public double B = 1;

    [Output] public double Load => A * X + B * Y;
    [Output] public double Area => X * Y;
    [Output] public double Purchase => B * Z;
}

/// <summary>The farmer of Birge and Louveaux.</summary>
[Model]
public partial class Farmer
{
    [Parameter(Free = true, Min = 0, Length = 3)] public double[] Acres = [100, 100, 100];
    [Parameter(Free = true, Min = 0, Length = 2)] public double[] Bought = [1, 1];
    [Parameter(Free = true, Min = 0, Length = 3)] public double[] Sold = [1, 1, 1];
    [Parameter(Free = true, Min = 0, Max = 6000)] public double Quota = 1;
    [Parameter] public double Yield = 1;

    [Output] public double Land => Acres[0] + Acres[1] + Acres[2];
    [Output] public double Wheat => 2.5 * Yield * Acres[0] + Bought[0] - Sold[0];
    [Output] public double Corn => 3 * Yield * Acres[1] + Bought[1] - Sold[1];
    [Output] public double Beets => 20 * Yield * Acres[2] - Quota - Sold[2];
    [Output] public double Planting => 150 * Acres[0] + 230 * Acres[1] + 260 * Acres[2];
    [Output] public double Cost => Planting + 238 * Bought[0] + 210 * Bought[1] - 170 * Sold[0] - 150 * Sold[1] - 10 * Sold[2] - 36 * Quota;

    public static Problem<Farmer> For(params double[] yields) =>
        Problem
            .For(new Farmer())
            .Under(Scenarios.Grid((Vars.Yield, yields)))
            .Recourse(Vars.Bought, Vars.Sold, Vars.Quota)
            .SubjectTo(Vars.Land <= 500, Vars.Wheat >= 200, Vars.Corn >= 240, Vars.Beets >= 0)
            .Minimize(Vars.Cost);
}

[Model]
public partial class Lagging
{
    [State] public double X;
    [Control(Min = -5, Max = 2)] public double U;
    [Parameter] public double Gain = 1;

    [Derivative(nameof(X))] public double DX => (Gain * U - X) / 2;
    [Output] public double Miss => (X - 1) * (X - 1);

    public static Problem<Lagging> Tracking() => Problem.For(new Lagging()).Horizon(6, 6).Minimize(Vars.Miss.Integral);
}
