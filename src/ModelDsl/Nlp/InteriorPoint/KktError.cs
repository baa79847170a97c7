namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>How far a point is from the optimality conditions, in the worst scenario.</summary>
/// <param name="Primal">The largest residual.</param>
/// <param name="Dual">The largest entry of the Lagrangian's gradient.</param>
/// <param name="MinComplementarity">The smallest product of a bound's distance and multiplier.</param>
/// <param name="MaxComplementarity">The largest such product.</param>
/// <param name="MeanComplementarity">Their mean over all scenarios.</param>
/// <param name="MeanMultiplier">The mean size of all multipliers.</param>
/// <param name="LargestPrimal">The largest size of a variable.</param>
/// <param name="LargestGradient">The largest entry of the objective's gradient.</param>
/// <param name="LargestMultiplier">The largest size of a row's multiplier.</param>
internal readonly record struct KktError(
    double Primal,
    double Dual,
    double MinComplementarity,
    double MaxComplementarity,
    double MeanComplementarity,
    double MeanMultiplier,
    double LargestPrimal,
    double LargestGradient,
    double LargestMultiplier
)
{
    public bool IsFinite => double.IsFinite(Primal + Dual + MeanMultiplier);

    /// <summary>The size of the terms that cancel in the Lagrangian's gradient.</summary>
    public double Terms =>
        Math.Min(Math.Max(LargestMultiplier, Math.Max(1, LargestGradient)), Tuning.Barrier.MaxExcuse * Math.Max(1, LargestGradient));

    /// <summary>
    /// The error for a barrier parameter (Wächter and Biegler 2006, equation 5). The Lagrangian's gradient counts as zero
    /// once it is within the tolerance, relative to the terms that cancel in it.
    /// </summary>
    public double At(double barrier, double tolerance)
    {
        double complementarity = Math.Max(0, Math.Max(MaxComplementarity - barrier, barrier - MinComplementarity));
        double primal = Primal <= 1e-15 * LargestPrimal ? 0 : Primal;
        return Math.Max(
            primal,
            Math.Max(Dual <= tolerance * Terms ? 0 : Dual, complementarity) / Math.Clamp(MeanMultiplier / 100, 1, Tuning.Barrier.MaxExcuse)
        );
    }
}
