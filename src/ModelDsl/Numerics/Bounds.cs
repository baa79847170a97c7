namespace ModelDsl.Numerics;

/// <summary>A lower and an upper bound, either of which may be infinite.</summary>
internal readonly record struct Bounds(double Lower, double Upper)
{
    public static Bounds None => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsEquality => Lower == Upper;

    /// <summary>Where a first guess of a scaled variable belongs (Wächter and Biegler 2006, section 3.6).</summary>
    public Bounds Interior
    {
        get
        {
            const double Margin = 0.01;
            double range = Upper - Lower;
            return new(
                double.IsFinite(Lower) ? Lower + Margin * Math.Min(Math.Max(1, Math.Abs(Lower)), range) : Lower,
                double.IsFinite(Upper) ? Upper - Margin * Math.Min(Math.Max(1, Math.Abs(Upper)), range) : Upper
            );
        }
    }

    public Bounds Over(double scale) => new(Lower / scale, Upper / scale);

    /// <summary>With a margin on each side. A small bound that is not zero gets that share of itself.</summary>
    public Bounds Widened(double margin) => new(Lower - margin * Share(Lower), Upper + margin * Share(Upper));

    public Bounds Within(Bounds other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));

    /// <summary>How far a value lies outside; zero inside.</summary>
    public double Excess(double value) => Math.Max(0, Math.Max(Lower - value, value - Upper));

    private static double Share(double bound) => bound == 0 ? 1 : Math.Min(1, 100 * Math.Abs(bound));
}
