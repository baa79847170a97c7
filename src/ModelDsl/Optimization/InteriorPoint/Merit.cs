namespace ModelDsl.Optimization.InteriorPoint;

/// <summary>What the line search judges a point by, as means across scenarios.</summary>
/// <param name="Objective">The objective.</param>
/// <param name="Barrier">The barrier terms, before they are multiplied by the barrier parameter.</param>
/// <param name="Violation">The 1-norm of the residuals.</param>
internal readonly record struct Merit(double Objective, double Barrier, double Violation)
{
    public const int Sums = 3;

    public bool IsFinite => double.IsFinite(Objective + Barrier + Violation);

    public static Merit From(ReadOnlySpan<double> sums, int scenarios) => new(sums[0] / scenarios, sums[1] / scenarios, sums[2] / scenarios);

    /// <summary>The barrier objective.</summary>
    public double Cost(double barrier) => Objective + barrier * Barrier;
}
