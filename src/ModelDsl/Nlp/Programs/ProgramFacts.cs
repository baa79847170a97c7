using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>What a certificate must know of a program beyond its functions.</summary>
/// <param name="Quantities">For each variable, a number that it shares with the values of the same quantity at other times.</param>
/// <param name="IsDecision">For each variable, whether it is free to choose, rather than determined by equations or by the cost.</param>
/// <param name="VariableBounds">The bounds as the problem states them, before they were widened.</param>
/// <param name="RowBounds">The same for the rows.</param>
/// <param name="IsLeastSquares">Whether the objective is a sum of squares, which has a Gauss-Newton Hessian.</param>
/// <param name="RowCurvatureWork">The share of an iteration's operations that a Hessian without the rows' curvature spares.</param>
internal sealed record ProgramFacts(
    int[] Quantities,
    bool[] IsDecision,
    Bounds[] VariableBounds,
    Bounds[] RowBounds,
    bool IsLeastSquares,
    double RowCurvatureWork = 0
)
{
    /// <summary>Of the scenarios that this process holds. Only balanced variables need them.</summary>
    public double[]? Weights { get; init; }
}
