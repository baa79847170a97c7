namespace ModelDsl.Samples.Air;

/// <summary>
/// The state of the feed. It is partly liquid, since the plant has no other source of cold: with a feed of vapour alone,
/// the reboiler would boil dry.
/// </summary>
public static class FeedAir
{
    private const double LiquidShare = 0.2;
    private const double Temperature = 92;

    public static Mixture Fractions => new(0.7811, 0.2096, 0.0093);

    public static Flow At(double flow) =>
        Flow.Of(LiquidShare * flow, new Liquid(Fractions, Temperature))
        + Flow.Of((1 - LiquidShare) * flow, new Vapour(Fractions, Temperature));
}
