using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>What the last point of a failed round holds against each row and each variable, in every scenario of all ranks.</summary>
/// <param name="Structure">Says what the rows and the variables stand for.</param>
/// <param name="Charges">
/// By scenario, a number for each row and then for each variable. It is positive at an upper limit, and negative at a lower one.
/// </param>
/// <param name="IsFeasible">Whether all rows hold.</param>
internal sealed record Evidence(NlpStructure Structure, double[][] Charges, bool IsFeasible)
{
    /// <summary>A limit that is further away than this, in scaled variables, is not in the way.</summary>
    private const double Touching = 1e-3;

    /// <summary>Rows hold if they are within this many tolerances.</summary>
    private const double Margin = 100;

    /// <summary>Stands in for the terms of a row of zeros.</summary>
    private const double NoTerms = 1e-14;

    /// <summary>
    /// At a minimum of the violation, the charges are the multipliers, which are large exactly for the limits that cause it.
    /// Elsewhere they are the rows' violations or, if there are none, the Lagrangian's gradient. A tolerance of zero stands for
    /// rows that fail by their own terms, which the violations are then divided by.
    /// </summary>
    public static unsafe Evidence Of<T>(
        SolveStatus status,
        NlpStructure structure,
        IBlockProgram<T> scaled,
        Team<T> team,
        PrimalDual<T> point,
        double tolerance
    )
        where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        var layout = structure.Layout;
        var scratch = arena.Scratch<T>(team.Workers, layout.Rows + layout.Lengths.Jacobian);
        var charges = new double[team.LocalScenarios][];
        bool conflicts = status == SolveStatus.Infeasible;
        team.Run(
            (in group) =>
            {
                T* rows = scratch[group.Worker],
                    jacobian = rows + layout.Rows,
                    variables = point.Variables[group.Index],
                    multipliers = point.Multipliers[group.Index],
                    boundMultipliers = point.BoundMultipliers[group.Index];
                scaled.Differentiate(group.Worker, group.Index, variables, 1, null, rows, jacobian, null);
                for (int lane = 0; lane < T.Count && group.Index * T.Count + lane < charges.Length; lane++)
                {
                    double[] own = charges[group.Index * T.Count + lane] = new double[layout.Rows + layout.Variables];
                    for (int i = 0; i < layout.Rows; i++)
                    {
                        double value = Lane.Get(rows[i], lane);
                        var bounds = scaled.RowBounds[i];
                        own[i] = conflicts
                            ? Pressure(value, bounds, Lane.Get(multipliers[i], lane))
                            : value - Math.Clamp(value, bounds.Lower, bounds.Upper);
                    }

                    for (int i = 0; i < layout.Variables; i++)
                        own[layout.Rows + i] = conflicts
                            ? Pressure(Lane.Get(variables[i], lane), scaled.VariableBounds[i], -Lane.Get(boundMultipliers[i], lane))
                            : -Lane.Get(boundMultipliers[i], lane);
                    if (tolerance == 0)
                        DivideByTerms(own, layout, variables, jacobian, lane);
                    foreach (var (row, column, index) in conflicts ? [] : layout.Jacobian)
                        own[layout.Rows + column] +=
                            Lane.Get(jacobian[index], lane) * (row == BlockLayout.Objective ? 1 : Lane.Get(multipliers[row], lane));
                    foreach (var row in structure.Rows.Where(row => !conflicts && row.Defines is not null))
                        own[layout.Rows + row.Defines!.Index] -= Lane.Get(multipliers[row.Index], lane);
                }
            }
        );

        charges = structure.Spec.Part?.Slice.Gather(charges) ?? charges;
        if (conflicts)
            return new(structure, charges, IsFeasible: false);

        // Only the mean of a shared variable's gradient must vanish.
        bool isFeasible = charges.All(own => own.Take(layout.Rows).All(violation => Math.Abs(violation) <= Margin * tolerance));
        double[] means = [.. Enumerable.Range(layout.Rows + layout.FirstShared, layout.Shared).Select(i => charges.Average(own => own[i]))];
        foreach (double[] own in charges)
        {
            means.CopyTo(own, layout.Rows + layout.FirstShared);
            own.AsSpan(isFeasible ? ..layout.Rows : layout.Rows..).Clear();
        }

        return new(structure, charges, isFeasible);
    }

    private static unsafe void DivideByTerms<T>(double[] violations, BlockLayout layout, T* variables, T* jacobian, int lane)
        where T : unmanaged, ILanes<T>
    {
        double[] terms = new double[layout.Rows];
        foreach (var (row, column, index) in layout.Jacobian.Where(entry => entry.Row != BlockLayout.Objective))
            terms[row] += Math.Abs(Lane.Get(jacobian[index] * variables[column], lane));
        for (int row = 0; row < layout.Rows; row++)
            violations[row] /= terms[row] + NoTerms;
    }

    private static double Pressure(double value, Bounds bounds, double multiplier) =>
        bounds.IsEquality || (multiplier > 0 ? bounds.Upper - value : value - bounds.Lower) < Touching ? multiplier : 0;
}
