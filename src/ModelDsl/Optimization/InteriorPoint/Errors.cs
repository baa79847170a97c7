namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>How far a point is from the optimality conditions, in the worst scenario.</summary>
/// <param name="Primal">The largest residual.</param>
/// <param name="Dual">The largest entry of the Lagrangian's gradient.</param>
/// <param name="LeastProduct">The smallest product of a bound's distance and multiplier.</param>
/// <param name="GreatestProduct">The largest such product.</param>
/// <param name="MeanMultiplier">The mean size of all multipliers.</param>
/// <param name="LargestPrimal">The largest size of a primal.</param>
internal readonly record struct Errors(double Primal, double Dual, double LeastProduct, double GreatestProduct, double MeanMultiplier, double LargestPrimal)
{
    public bool IsFinite => double.IsFinite(Primal + Dual + MeanMultiplier);

    /// <summary>
    /// The error for a barrier parameter (Wächter and Biegler 2006, equation 5). Large multipliers excuse the rounding
    /// that they bring, but only so far: multipliers that diverge must not make any point pass.
    /// </summary>
    public double At(double barrier)
    {
        double excuse = Math.Clamp(MeanMultiplier / 100, 1, 1e4);
        double complementarity = Math.Max(0, Math.Max(GreatestProduct - barrier, barrier - LeastProduct));
        return Math.Max(Primal, Math.Max(Dual, complementarity) / excuse);
    }
}
