namespace ModelDsl.Samples;

/// <summary>Cells that grow on a sugar which inhibits them where there is much of it. The numbers are invented.</summary>
[Model]
public partial class Culture
{
    [State(Min = 0, Unit = "g")] public double Cells = 0.5;
    [State(Min = 0, Unit = "g")] public double Sugar = 15;
    [State(Min = 0.5, Max = 2, Unit = "L")] public double Volume = 1;
    [Control(Min = 0, Max = 0.2, Unit = "L/h")] public double Feed = 0.01;
    [Parameter(Unit = "1/h")] public double MaxGrowth = 0.5;
    [Parameter(Unit = "g/L")] public double FeedSugar = 200;
    [Time] public double Time;

    [Output] public double Concentration => Sugar / Volume;
    [Output] public double Growth => MaxGrowth * Concentration / (0.5 + Concentration + Concentration * Concentration / 40) * Cells;

    [Derivative(nameof(Cells))] public double DCells => Growth;
    [Derivative(nameof(Sugar))] public double DSugar => Feed * FeedSugar - 2 * Growth;
    [Derivative(nameof(Volume))] public double DVolume => Feed;
}

/// <summary>The same vessel after an inducer has been added: the cells stop growing, make a product from the sugar, and die.</summary>
[Model]
public partial class InducedCulture
{
    [State(Min = 0, Unit = "g")] public double Cells = 30;
    [State(Min = 0, Unit = "g")] public double Sugar = 1;
    [State(Min = 0.5, Max = 2, Unit = "L")] public double Volume = 1.3;
    [State(Min = 0, Unit = "g")] public double Inducer;
    [State(Unit = "g")] public double Product;
    [Control(Min = 0, Max = 0.1, Unit = "L/h")] public double Feed = 0.01;
    [Parameter(Free = true, Min = 0, Max = 5, Unit = "g")] public double Dose = 0.5;
    [Parameter(Unit = "g/L")] public double FeedSugar = 200;
    [Time] public double Time;

    [Output] public double Making => 0.03 * Inducer / (0.3 * Volume + Inducer) * Sugar / (0.2 * Volume + Sugar) * Cells;

    [Derivative(nameof(Cells))] public double DCells => -0.05 * Inducer / Volume * Cells;
    [Derivative(nameof(Sugar))] public double DSugar => Feed * FeedSugar - 4 * Making;
    [Derivative(nameof(Volume))] public double DVolume => Feed;
    [Derivative(nameof(Inducer))] public double DInducer => -0.02 * Inducer;
    [Derivative(nameof(Product))] public double DProduct => Making;
}

/// <summary>A batch, a fed growth and an induced production, of which the last two have other limits and the last another model.</summary>
public static class FedBatch
{
    /// <summary>Each run ends its batch when its own sugar is down to 2 g.</summary>
    private static readonly Problem<Culture> Batch = Problem.For(new Culture())
        .Horizon(finalTime: 6, intervals: 6)
        .FreeFinalTime(1, 20)
        .Recourse(Culture.Vars.Time)
        .Given(Culture.Vars.Feed, InputProfile.Constant(0))
        .SubjectTo(Culture.Vars.Sugar.AtEnd.EqualTo(2));

    /// <summary>One feed serves all runs. The aeration limits the growth.</summary>
    private static readonly Problem<Culture> Growing = Problem.For(new Culture())
        .Horizon(finalTime: 5, intervals: 10)
        .FreeFinalTime(1, 20)
        .SubjectTo(Culture.Vars.Growth.Always <= 12, Culture.Vars.Concentration.Always <= 5);

    /// <summary>A run must yield 15 g of product. An hour of the vessel is worth 0.3 g, and the inducer its own weight.</summary>
    private static readonly Problem<InducedCulture> Producing = Problem.For(new InducedCulture())
        .Horizon(finalTime: 15, intervals: 10)
        .FreeFinalTime(1, 60)
        .Jump(InducedCulture.Vars.Inducer, at: 0, by: InducedCulture.Vars.Dose)
        .SubjectTo(InducedCulture.Vars.Product.AtEnd >= 15)
        .Maximize(InducedCulture.Vars.Product.AtEnd - 0.3 * InducedCulture.Vars.Time.AtEnd - InducedCulture.Vars.Dose);

    public static Phases Recipe() =>
        Phases.Of(Batch, Growing, Producing).Under(Scenarios.Grid((Culture.Vars.MaxGrowth, [0.45, 0.5, 0.55])));

    /// <summary>Returns whether the solve succeeded.</summary>
    public static bool Run(SolveOptions options, TextWriter output)
    {
        var result = Recipe().Solve(options);
        output.WriteLine(result);
        var (batch, producing) = (result.Of(Batch), result.Of(Producing));
        output.WriteLine(FormattableString.Invariant(
            $"Fed growth {result.Of(Growing).FinalTime:F2} h, then {producing.Value(InducedCulture.Vars.Dose):F3} g of inducer"));
        for (int run = 0; run < batch.ScenarioCount; run++)
        {
            double product = producing.Value(InducedCulture.Vars.Product.AtEnd, run);
            double hours = batch.Value(Culture.Vars.Time.AtEnd, run);
            output.WriteLine(FormattableString.Invariant(
                $"Run {run}: batch {hours:F2} h, product {product:F2} g after {producing.FinalTime:F2} h"));
        }

        return result.Status == SolveStatus.Optimal;
    }
}
