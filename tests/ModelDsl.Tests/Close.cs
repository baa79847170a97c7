namespace ModelDsl.Tests;

internal static class Close
{
    public static void Relative(double expected, double actual, double tolerance = 1e-6) =>
        Assert.Equal(expected, actual, tolerance * Math.Abs(expected));
}
