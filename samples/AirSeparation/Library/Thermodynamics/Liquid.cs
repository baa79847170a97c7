namespace ModelDsl.Samples.Air;

/// <summary>Liquid air of any composition, with Margules activity coefficients.</summary>
public readonly record struct Liquid(Mixture Fractions, double Temperature)
{
    // The Margules constants, in kJ/kmol.
    private const double NitrogenOxygen = 104.3;
    private const double NitrogenArgon = 166.9;
    private const double OxygenArgon = 86.3;

    /// <summary>Equation 3.51.</summary>
    public double Enthalpy => Fractions.Dot(Enthalpies);

    /// <summary>In kmol/m3 (3.55).</summary>
    public double Density => Fractions.Dot(Mixture.Of(Temperature, (species, at) => species.LiquidDensity(at)));

    /// <summary>Equation 3.75.</summary>
    public double MolarMass => Fractions.Mean(species => species.MolarMass);

    public Mixture VapourPressures => Mixture.Of(Temperature, (species, at) => species.VapourPressure(at));

    public double BubblePressure => Equilibrium(pressure: 1).Sum;

    private Mixture Enthalpies => Mixture.Of(Temperature, (species, at) => species.LiquidEnthalpy(at));

    /// <summary>The logarithms of the activity coefficients (3.49, for fractions that sum to 1).</summary>
    private Mixture LogActivities =>
        1 / (Species.GasConstant * Temperature) * (Margules(Fractions) - 0.5 * Fractions.Dot(Margules(Fractions)));

    /// <summary>The liquid at its bubble point, near enough for a guess.</summary>
    public static Liquid Boiling(Mixture fractions, double pressure)
    {
        // Relative volatilities change little with the temperature, so those at nitrogen's boiling point serve.
        var cold = new Liquid(fractions, Species.Nitrogen.BoilingPoint(pressure));
        return new(fractions, Species.Nitrogen.BoilingPoint(pressure / cold.Equilibrium(pressure).Sum));
    }

    /// <summary>The K values (3.48).</summary>
    public Mixture Volatilities(double pressure) => 1 / pressure * (LogActivities.Exp() * VapourPressures);

    /// <summary>The fractions K x of the vapour over the liquid. They sum to 1 at the bubble point.</summary>
    public Mixture Equilibrium(double pressure) => Volatilities(pressure) * Fractions;

    /// <summary>
    /// The rate of the enthalpy (3.65) while the fractions change and the liquid stays at its bubble point.
    /// The rate of the temperature (3.66) follows from d(sum of K x)/dt = 0, which is what lowers the index to 1.
    /// </summary>
    public double EnthalpyRate(Mixture rates, double pressure)
    {
        var logKByMixing = 1 / (Species.GasConstant * Temperature) * (Margules(rates) - rates.Dot(Margules(Fractions)));
        var logKByTemperature = Mixture.Of(Temperature, (species, at) => species.VapourPressureSlope(at)) - 1 / Temperature * LogActivities;
        var vapour = Equilibrium(pressure);
        double warming = -(Volatilities(pressure).Dot(rates) + vapour.Dot(logKByMixing)) / vapour.Dot(logKByTemperature);
        return Enthalpies.Dot(rates) + Fractions.Mean(species => species.HeatCapacity.Liquid) * warming;
    }

    /// <summary>The product of the symmetric matrix of Margules constants, whose diagonal is zero, with a vector.</summary>
    private static Mixture Margules(Mixture x) =>
        new(
            NitrogenOxygen * x.Oxygen + NitrogenArgon * x.Argon,
            NitrogenOxygen * x.Nitrogen + OxygenArgon * x.Argon,
            NitrogenArgon * x.Nitrogen + OxygenArgon * x.Oxygen
        );
}
