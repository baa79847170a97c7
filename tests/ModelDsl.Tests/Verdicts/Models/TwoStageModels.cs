namespace ModelDsl.Tests.Verdicts;

/// <summary>The farmer's linear program of Birge and Louveaux: sow now, then buy and sell once the yields are known.</summary>
[Model]
public partial class Farmer
{
    [Parameter(Free = true, Min = 0)] public double[] Area = new double[3], Buy = new double[2], Sell = new double[4];
    [Parameter] public double WheatYield = 2.5, CornYield = 3, BeetYield = 20;

    [Output] public double Land => Area.Sum();
    [Output] public double Wheat => WheatYield * Area[0] + Buy[0] - Sell[0];
    [Output] public double Corn => CornYield * Area[1] + Buy[1] - Sell[1];
    [Output] public double Beets => BeetYield * Area[2] - Sell[2] - Sell[3];
    [Output] public double Cost => 150 * Area[0] + 230 * Area[1] + 260 * Area[2] + 238 * Buy[0] + 210 * Buy[1] - Sales;

    private double Sales => 170 * Sell[0] + 150 * Sell[1] + 36 * Sell[2] + 10 * Sell[3];

    public static Problem<Farmer> Posed(int count, Risk risk) =>
        Problem
            .For(new Farmer())
            .Under(Enumerable.Range(1, count).Select(Harvest))
            .Recourse(Vars.Buy, Vars.Sell)
            .SubjectTo(Vars.Land <= 500, Vars.Wheat >= 200, Vars.Corn >= 240, Vars.Beets >= 0, Vars.Sell[2] <= 6000)
            .Minimize(Vars.Cost, risk);

    private static Farmer Harvest(int scenario)
    {
        double Weather(int prime) => 0.8 + 0.4 * (scenario * Math.Sqrt(prime) % 1);
        return new() { WheatYield = 2.5 * Weather(2), CornYield = 3 * Weather(3), BeetYield = 20 * Weather(5) };
    }
}

/// <summary>Orders cost 1 and sell for 4, and the demands lie evenly from 50 to 150.</summary>
[Model]
public partial class Newsvendor
{
    [Parameter(Free = true, Min = 0)] public double Order, Sold;
    [Parameter] public double Demand = 100;

    /// <summary>In rising order.</summary>
    public static double[] Demands(int count) => [.. Enumerable.Range(0, count).Select(i => 50 + 100 * (i + 0.5) / count)];

    public static Problem<Newsvendor> Posed(int count, Risk risk) =>
        Problem
            .For(new Newsvendor())
            .Under(Demands(count).Select(demand => new Newsvendor { Demand = demand }))
            .Recourse(Vars.Sold)
            .SubjectTo(Vars.Sold <= Vars.Order, Vars.Sold <= Vars.Demand)
            .Minimize(Vars.Order - 4 * Vars.Sold, risk);
}

/// <summary>The sizes of 5 plants, then the flows to 8 markets once the demands are known.</summary>
[Model]
public partial class SupplyNetwork
{
    private const int Plants = 5, Markets = 8;

    private static readonly int[] Primes = [2, 3, 5, 7, 11, 13, 17, 19];

    [Parameter(Free = true, Min = 0)] public double[] Size = new double[Plants];
    [Parameter(Free = true, Min = 0)] public double[] Flow = new double[Plants * Markets], Shortage = new double[Markets];
    [Parameter] public double[] Demand = new double[Markets];

    [Output]
    public double Cost =>
        Enumerable.Range(0, Plants).Sum(plant => (10 + plant) * Size[plant])
        + Enumerable.Range(0, Plants * Markets).Sum(route => (1 + 7 * route % 11) * Flow[route])
        + 60 * Shortage.Sum();

    [Output(Length = Plants)]
    public double Spare(int plant) => Size[plant] - Enumerable.Range(0, Markets).Sum(market => Flow[Markets * plant + market]);

    [Output(Length = Markets)]
    public double Surplus(int market) =>
        Shortage[market] + Enumerable.Range(0, Plants).Sum(plant => Flow[Markets * plant + market]) - Demand[market];

    public static Problem<SupplyNetwork> Posed(int count, Risk risk) =>
        Problem
            .For(new SupplyNetwork())
            .Under(Enumerable.Range(1, count).Select(Season))
            .Recourse(Vars.Flow, Vars.Shortage)
            .SubjectTo(Enumerable.Range(0, Plants).Select(plant => Vars.Spare[plant] >= 0))
            .SubjectTo(Enumerable.Range(0, Markets).Select(market => Vars.Surplus[market] >= 0))
            .Minimize(Vars.Cost, risk);

    private static SupplyNetwork Season(int scenario) =>
        new() { Demand = [.. Primes.Select(prime => 20 + 60 * (scenario * Math.Sqrt(prime) % 1))] };
}
