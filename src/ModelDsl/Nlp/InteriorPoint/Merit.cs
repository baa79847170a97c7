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
    public const int Sums = 3;

    public bool IsFinite => double.IsFinite(Objective + Barrier + Violation);

    /// <summary>Reads the first totals of the last pass.</summary>
    public static Merit Of<T>(Team<T> team)
        where T : unmanaged, ILanes<T> =>
        new(team.Sums[0] / team.Scenarios, team.Sums[1] / team.Scenarios, Math.Sqrt(team.Sums[2] / team.Scenarios), team.Maxima[0]);

    /// <summary>The barrier objective.</summary>
    public double Cost(double barrier) => Objective + barrier * Barrier;
}
