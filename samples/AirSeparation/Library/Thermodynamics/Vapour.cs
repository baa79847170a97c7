namespace ModelDsl.Samples.Air;

/// <summary>Gaseous air of any composition, with the enthalpy of an ideal gas and the volume of Peng and Robinson.</summary>
public readonly record struct Vapour(Mixture Fractions, double Temperature)
{
    // The binary interaction parameters.
    private const double NitrogenOxygen = -0.0159;
    private const double NitrogenArgon = -0.0004;
    private const double OxygenArgon = 0.0089;

    /// <summary>Equation 3.52.</summary>
    public double Enthalpy => Fractions.Dot(Mixture.Of(Temperature, (species, at) => species.VapourEnthalpy(at)));

    /// <summary>Equation 3.76.</summary>
    public double MolarMass => Fractions.Mean(species => species.MolarMass);

    /// <summary>Equation 3.57.</summary>
    private double Attraction
    {
        get
        {
            var root = Fractions * Mixture.Of(Temperature, (species, at) => species.RootAttraction(at));
            return root.Sum * root.Sum
                - 2
                    * (
                        NitrogenOxygen * root.Nitrogen * root.Oxygen
                        + NitrogenArgon * root.Nitrogen * root.Argon
                        + OxygenArgon * root.Oxygen * root.Argon
                    );
        }
    }

    /// <summary>Equation 3.59.</summary>
    private double Covolume => Fractions.Mean(species => species.Covolume);

    /// <summary>The pressure at a molar volume (3.32).</summary>
    public double Pressure(double volume) =>
        Species.GasConstant * Temperature / (volume - Covolume) - Attraction / ((volume - 0.414 * Covolume) * (volume + 2.414 * Covolume));

    /// <summary>The molar volume to the second virial coefficient, near enough for a guess.</summary>
    public double Volume(double pressure) =>
        Species.GasConstant * Temperature / pressure + Covolume - Attraction / (Species.GasConstant * Temperature);
}
