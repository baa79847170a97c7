namespace ModelDsl.Samples.Air;

/// <summary>One number for each component of air. Its arithmetic goes component by component.</summary>
public readonly record struct Mixture(double Nitrogen, double Oxygen, double Argon)
{
    public double Sum => Nitrogen + Oxygen + Argon;

    public static Mixture operator +(Mixture left, Mixture right) =>
        new(left.Nitrogen + right.Nitrogen, left.Oxygen + right.Oxygen, left.Argon + right.Argon);

    public static Mixture operator -(Mixture left, Mixture right) =>
        new(left.Nitrogen - right.Nitrogen, left.Oxygen - right.Oxygen, left.Argon - right.Argon);

    public static Mixture operator *(Mixture left, Mixture right) =>
        new(left.Nitrogen * right.Nitrogen, left.Oxygen * right.Oxygen, left.Argon * right.Argon);

    public static Mixture operator *(double factor, Mixture mixture) =>
        new(factor * mixture.Nitrogen, factor * mixture.Oxygen, factor * mixture.Argon);

    public static Mixture operator -(Mixture mixture, double shift) =>
        new(mixture.Nitrogen - shift, mixture.Oxygen - shift, mixture.Argon - shift);

    /// <summary>A property of each pure component.</summary>
    public static Mixture Of(Func<Species, double> property) =>
        new(property(Species.Nitrogen), property(Species.Oxygen), property(Species.Argon));

    /// <summary>A property of each pure component at a temperature.</summary>
    public static Mixture Of(double temperature, Func<Species, double, double> property) => Of(species => property(species, temperature));

    /// <summary>The mole fractions in which nitrogen is the rest.</summary>
    public static Mixture NitrogenWith(double oxygen, double argon) => new(1 - oxygen - argon, oxygen, argon);

    public double Dot(Mixture other) => (this * other).Sum;

    /// <summary>The average of a property of the pure components, with these mole fractions.</summary>
    public double Mean(Func<Species, double> property) => Dot(Of(property));

    public Mixture Exp() => new(Math.Exp(Nitrogen), Math.Exp(Oxygen), Math.Exp(Argon));

    public double[] ToArray() => [Nitrogen, Oxygen, Argon];
}
