namespace ModelDsl.Samples;

/// <summary>
/// A binary column under two PI controllers, with an uncertain feed (Washington 2016, sections 2.4.2 and 2.7).
/// Stage 0 is the reboiler, and the last is the condenser.
/// </summary>
[Model(CheckUnits = true)]
public partial class Distillation
{
    public const int Trays = 16;
    public const int Top = Trays + 1;
    private const int FeedTray = 8;
    private const double Height = 0.508 * Trays;

    [State(Length = Top + 1)] public double[] Fraction = [.. Enumerable.Range(0, Top + 1).Select(stage => 0.01 + 0.96 * stage / Top)];

    [State(Length = Top + 1, Unit = "kmol/min")]
    public double[] Liquid =
    [
        .. Enumerable
            .Range(0, Top + 1)
            .Select(stage =>
                stage is 0 or Top ? 0.5
                : stage <= FeedTray ? 2
                : 1
            ),
    ];

    [State] public double BottomIntegral;
    [State] public double TopIntegral;
    [Parameter(Free = true, Min = 0.1, Max = 2, Unit = "m")] public double Diameter = 0.75;
    [Parameter(Free = true, Min = -50, Max = 50)] public double BottomGain = 0.74;
    [Parameter(Free = true, Min = -50, Max = 50)] public double TopGain = -4;
    [Parameter(Free = true, Min = 1, Max = 9, Unit = "min")] public double BottomResetTime = 3.5;
    [Parameter(Free = true, Min = 1, Max = 9, Unit = "min")] public double TopResetTime = 8;
    [Parameter(Free = true, Min = 0.005, Max = 0.05)] public double BottomSetPoint = 0.01;
    [Parameter(Free = true, Min = 0.85, Max = 1)] public double TopSetPoint = 0.97;
    [Parameter(Free = true, Min = 0, Max = 10, Unit = "kmol/min")] public double RefluxBias = 1.0024;
    [Parameter(Free = true, Min = 0, Max = 10, Unit = "kmol/min")] public double BoilupBias = 1.5426;
    [Parameter(Unit = "kmol/min")] public double FeedFlow = 1;
    [Parameter(Unit = "kmol/min")] public double FeedFlowStep;
    [Parameter] public double FeedComposition = 0.45;
    [Parameter] public double FeedCompositionStep;
    [Time(Unit = "min")] public double Time;

    [Derivative(nameof(BottomIntegral))] public double BottomError => Fraction[0] - BottomSetPoint;
    [Derivative(nameof(TopIntegral))] public double TopError => Fraction[Top] - TopSetPoint;
    [Output(Unit = "kmol/min")] public double Boilup => BoilupBias + BottomGain * (BottomError + BottomIntegral / BottomResetTime);
    [Output(Unit = "kmol/min")] public double Reflux => RefluxBias + TopGain * (TopError + TopIntegral / TopResetTime);
    [Output] public double SquaredError => BottomError * BottomError + TopError * TopError;
    [Output(Unit = "m")] public double FloodingDiameter => 0.6719 * Math.Sqrt(BoilupBias);

    [Output(Unit = "$/year")]
    public double Cost =>
        95.5 * Math.Pow(Diameter, 1.55) * Height + 2928 * Math.Pow(Diameter, 1.066) * Math.Pow(Height, 0.802) + 7756 * BoilupBias;

    private double Holdup => 6.0305 * Diameter * Diameter * (0.0254 + 0.008929 / Math.Pow(Diameter, 2.0 / 3));

    private double Lag => 0.05271 * Math.Pow(Diameter, 4.0 / 3);

    /// <summary>The cheapest diameter and tunings with which the column, at rest before the step, rides it out.</summary>
    public static Problem<Distillation> Design() =>
        Problem
            .For(new Distillation())
            .Horizon(finalTime: 50, intervals: 25)
            .Recourse(Vars.RefluxBias, Vars.BoilupBias)
            .SteadyStart(Vars.Fraction, Vars.Liquid)
            .SubjectTo(Vars.BottomError.AtStart.EqualTo(0), Vars.TopError.AtStart.EqualTo(0), Vars.FloodingDiameter <= Vars.Diameter)
            .SubjectTo(Vars.SquaredError.Integral <= 1e-3, Vars.Fraction[Top].AtEnd >= 0.98, Vars.Fraction[0].AtEnd <= 0.05)
            .Minimize(Vars.Cost);

    [Derivative(nameof(Fraction))]
    public double Enriching(int stage)
    {
        double own = Fraction[stage];
        if (stage == Top)
            return Boilup * (Vapour(Trays) - own) / (10 * Holdup);
        double fromAbove = Inflow(stage) * (Fraction[stage + 1] - own);
        if (stage == 0)
            return (fromAbove + Boilup * (own - Vapour(0))) / (10 * Holdup);
        return (
                fromAbove
                + Boilup * (Vapour(stage - 1) - Vapour(stage))
                + Feed(stage) * (FeedComposition + FeedCompositionStep * Disturbance.Step(Time) - own)
            ) / Holdup;
    }

    [Derivative(nameof(Liquid))]
    public double Draining(int stage) =>
        stage switch
        {
            0 => (Inflow(0) - Liquid[0] - Boilup) / (100 * Lag),
            Top => (Boilup - Reflux - Liquid[Top]) / (100 * Lag),
            _ => (Inflow(stage) - Liquid[stage] + Feed(stage)) / Lag,
        };

    private double Vapour(int stage) => 2.5 * Fraction[stage] / (1 + 1.5 * Fraction[stage]);

    private double Inflow(int stage) => stage == Trays ? Reflux : Liquid[stage + 1];

    private double Feed(int stage) => stage == FeedTray ? FeedFlow + FeedFlowStep * Disturbance.Step(Time) : 0;
}
