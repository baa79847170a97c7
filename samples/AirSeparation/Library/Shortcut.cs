using static ModelDsl.Samples.AirSeparation;

namespace ModelDsl.Samples.Air;

/// <summary>
/// A rough steady state at 80% of flooding, from constant molar overflow and a product of pure nitrogen. It fixes the feed
/// at the start, and is the guess of everything else.
/// </summary>
public sealed class Shortcut
{
    public const double Efficiency = 0.5;
    public const double PressureDrop = 0.5;

    private const double FloodingShare = 0.8;

    public Shortcut(int trays)
    {
        // The flooding share is proportional to the vapour flow, as long as the reflux ratio stays the same.
        var reflux = Liquid.Boiling(Mixture.NitrogenWith(0, 0), Condenser.Pressure);
        var product = new Vapour(reflux.Fractions, reflux.Temperature);
        double boilup = FloodingShare / new Tray(reflux, 1 - Draw, product, 1, Condenser.Pressure).Flooding;
        double condensate = (1 - Draw) * boilup,
            duty = condensate * (product.Enthalpy - reflux.Enthalpy);
        Production = Draw * boilup;

        // The feed brings the heat that the condenser and the product take away, counted from the liquid at the bottom.
        double bottomPressure = Condenser.Pressure + trays * PressureDrop;
        double floor = Liquid.Boiling(FeedAir.Fractions, bottomPressure).Enthalpy;
        Feed = (duty + Production * (product.Enthalpy - floor)) / (FeedAir.At(1).Heat - floor);
        double crudeFlow = Feed - Production;
        var crude = Liquid.Boiling(Impurities(Feed / crudeFlow * FeedAir.Fractions), bottomPressure);

        Trays = new Tray[trays];
        Trays[0] = new(crude, crudeFlow, new(Impurities(crude.Equilibrium(bottomPressure)), crude.Temperature), boilup, bottomPressure);
        for (int n = 1; n < trays; n++)
        {
            double pressure = bottomPressure - n * PressureDrop;
            var below = Trays[n - 1].Vapour.Fractions;
            var liquid = Liquid.Boiling(Impurities(boilup / condensate * below), pressure);
            Trays[n] = new(
                liquid,
                condensate,
                new(Impurities(below + Efficiency * (liquid.Equilibrium(pressure) - below)), liquid.Temperature),
                boilup,
                pressure
            );
        }

        Sump = new(crude.Fractions, crudeFlow);
        Condenser = new(Liquid.Boiling(Trays[^1].Vapour.Fractions, Condenser.Pressure), condensate, duty);

        // The waste vapour is most of the crude, and so has nearly its composition.
        double waste = duty / crude.Fractions.Mean(species => species.LatentHeat);
        var volatilities = crude.Volatilities(bottomPressure);
        var pool = new Mixture(
            crude.Fractions.Nitrogen / volatilities.Nitrogen,
            crude.Fractions.Oxygen / volatilities.Oxygen,
            crude.Fractions.Argon / volatilities.Argon
        );
        Reboiler = new(new(1 / pool.Sum * pool, Condenser.Temperature - Condenser.Approach), crudeFlow - waste, waste);
    }

    public double Feed { get; }

    public double Production { get; }

    public Tray[] Trays { get; }

    public Sump Sump { get; }

    public Condenser Condenser { get; }

    public Reboiler Reboiler { get; }

    /// <summary>Keeps the oxygen and the argon, and makes nitrogen the rest.</summary>
    private static Mixture Impurities(Mixture fractions) => Mixture.NitrogenWith(fractions.Oxygen, fractions.Argon);
}
