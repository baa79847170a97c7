namespace ModelDsl.Samples.Air;

/// <summary>What a stream carries each second, or what a vessel gains from all of its streams.</summary>
/// <param name="Total">In kmol/s.</param>
/// <param name="Components">In kmol/s.</param>
/// <param name="Heat">The enthalpy, in kW.</param>
public readonly record struct Flow(double Total, Mixture Components, double Heat)
{
    public static Flow operator +(Flow left, Flow right) =>
        new(left.Total + right.Total, left.Components + right.Components, left.Heat + right.Heat);

    public static Flow operator -(Flow left, Flow right) =>
        new(left.Total - right.Total, left.Components - right.Components, left.Heat - right.Heat);

    public static Flow Of(double total, Liquid liquid) => new(total, total * liquid.Fractions, total * liquid.Enthalpy);

    public static Flow Of(double total, Vapour vapour) => new(total, total * vapour.Fractions, total * vapour.Enthalpy);
}
