namespace ModelDsl.Samples;

internal static class Disturbance
{
    /// <summary>The smooth step, five minutes after the start, that the two design studies must ride out.</summary>
    public static double Step(double time) => 1 / (1 + Math.Exp(-5 * (time - 5)));
}
