namespace ModelDsl.Tests.Verdicts;

/// <summary>At its guess, the reaction is 1e17 times too slow.</summary>
[Model]
public partial class CuringOven
{
    [State] public double Cure;
    [Parameter(Free = true, Min = 273, Max = 600)] public double Temperature = 293;

    [Derivative(nameof(Cure))] public double DCure => 2e-3 * Math.Exp(-2.8e5 / 8.314 * (1 / Temperature - 1 / 450.0)) * (1 - Cure);

    public static Problem<CuringOven> Coolest() =>
        Problem.For(new CuringOven()).Horizon(1800, 10).SubjectTo(Vars.Cure.AtEnd >= 0.99).Minimize(Vars.Temperature);
}

/// <summary>At room temperature its conversion rounds to zero.</summary>
[Model]
public partial class ColdTube
{
    [Parameter(Free = true, Min = 290, Max = 900)] public double Temperature = 300;
    [Parameter(Free = true, Min = 0, Max = 100)] public double Volume = 1;

    [Output] public double Conversion => 1 - Math.Exp(-2e13 * Math.Exp(-2.2e5 / 8.314 / Temperature) * Volume);
}

/// <summary>No ramp heats it enough within a short horizon.</summary>
[Model]
public partial class Kiln
{
    [State] public double Conversion;
    [State(Max = 1250)] public double Temperature = 298;
    [Control(Min = 0, Max = 0.5)] public double Ramp;
    [Time] public double Time;

    [Derivative(nameof(Conversion))] public double DConversion => Rate(Temperature) * (1 - Conversion);
    [Derivative(nameof(Temperature))] public double DTemperature => Ramp;

    public static double Rate(double temperature) => 3e6 * Math.Exp(-2.1e5 / 8.314 / temperature);
}

/// <summary>At its guess, and at any larger rate, the signal is gone before the first sample.</summary>
[Model]
public partial class SpentSignal
{
    [Parameter(Free = true, Min = 1000)] public double Rate = 2000;
    [Time] public double Time;

    [Output] public double Signal => Math.Exp(-Rate * Time);
}

/// <summary>It has an inflection at X = 0.</summary>
[Model]
public partial class Inflection(double unit)
{
    [Parameter(Free = true)] public double X;
    [Parameter(Free = true)] public double Y;

    [Output] public double Cost => Math.Pow(X / unit, 3) + Math.Pow(Y - 1, 2) + 5;
}

/// <summary>A peak on a baseline, far from the first place.</summary>
[Model]
public partial class LonePeak
{
    [Parameter(Free = true)] public double Baseline = 10, Height = 73, Centre = 150, Width = 20;
    [Parameter] public double Place;

    [Output] public double Signal => Baseline + Height * Math.Exp(-Math.Pow((Place - Centre) / Width, 2));
}

/// <summary>A continuous culture. Whatever its dilution, it is also at rest when washed out.</summary>
[Model]
public partial class ContinuousCulture
{
    [State(Min = 0)] public double Biomass = 5;
    [State(Min = 0)] public double Substrate = 1;
    [Parameter(Free = true, Min = 0, Max = 1)] public double Dilution;
    [Parameter] public double MaxGrowth = 0.5;

    [Derivative(nameof(Biomass))] public double Growing => (Growth - Dilution) * Biomass;
    [Derivative(nameof(Substrate))] public double Feeding => Dilution * (20 - Substrate) - 2 * Growth * Biomass;
    [Output] public double Harvest => Dilution * Biomass;

    private double Growth => MaxGrowth * Substrate / (0.2 + Substrate);
}
