using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>What the line search judges a point by.</summary>
/// <param name="Objective">The mean objective.</param>
/// <param name="Barrier">The mean of the barrier terms, before they are multiplied by the barrier parameter.</param>
/// <param name="Violation">The root of the mean, across scenarios, of the sum of the squared residuals.</param>
/// <param name="Worst">The largest residual in any scenario.</param>
internal readonly record struct Merit(double Objective, double Barrier, double Violation, double Worst)
{
    public bool IsFinite => double.IsFinite(Objective + Barrier + Violation);

    /// <summary>Reads the first totals of the last pass.</summary>
    public static Merit Of<T>(Team<T> team)
        where T : unmanaged, ILanes<T> =>
        new(
            team.Sums[Sum.Objective] / team.Scenarios,
            team.Sums[Sum.BarrierTerms] / team.Scenarios,
            Math.Sqrt(team.Sums[Sum.SquaredResiduals] / team.Scenarios),
            team.Maxima[0]
        );

    /// <summary>The barrier objective.</summary>
    public double Cost(double barrier) => Objective + barrier * Barrier;

    /// <summary>The first sums of a pass that finds a merit. Its first maximum is the largest residual.</summary>
    public static class Sum
    {
        public const int Objective = 0;
        public const int BarrierTerms = 1;
        public const int SquaredResiduals = 2;
        public const int Count = 3;
    }
}
