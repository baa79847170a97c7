using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>What the last point of a failed round holds against each row and each variable, in every scenario of all ranks.</summary>
/// <param name="Transcript">Says what the rows and the variables stand for.</param>
/// <param name="Charges">By scenario, a number for each row and then for each variable. It is positive at an upper limit, and negative at a lower one.</param>
/// <param name="IsFeasible">Whether all rows hold.</param>
internal sealed record Evidence(Transcript Transcript, double[][] Charges, bool IsFeasible)
{
    /// <summary>A limit that is further away than this, in scaled variables, is not in the way.</summary>
    private const double Touching = 1e-3;

    /// <summary>Rows hold if they are within this many tolerances.</summary>
    private const double Slack = 100;

    /// <summary>
    /// At a minimum of the violation, the charges are the multipliers, which are large exactly for the limits that cause it.
    /// Elsewhere they are the rows' violations or, if there are none, the Lagrangian's gradient.
    /// </summary>
    public static unsafe Evidence Of<T>(SolveStatus status, Transcript transcript, IBlockProgram<T> scaled, Team<T> team, PrimalDual<T> point, double tolerance) where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        var layout = transcript.Layout;
        var scratch = arena.Scratch<T>(team.Workers, layout.Rows + layout.Lengths.Jacobian);
        var charges = new double[team.LocalScenarios][];
        bool conflicts = status == SolveStatus.Infeasible;
        team.Run((in group) =>
        {
            T* rows = scratch[group.Worker], jacobian = rows + layout.Rows, variables = point.Variables[group.Index], multipliers = point.Multipliers[group.Index], bounds = point.BoundMultipliers[group.Index];
            scaled.Differentiate(group.Worker, group.Index, variables, 1, null, rows, jacobian, null);
            for (int lane = 0; lane < T.Count && group.Index * T.Count + lane < charges.Length; lane++)
            {
                double[] own = charges[group.Index * T.Count + lane] = new double[layout.Rows + layout.Variables];
                for (int i = 0; i < layout.Rows; i++)
                {
                    var (value, limits) = (Lane.Get(rows[i], lane), scaled.RowLimits[i]);
                    own[i] = conflicts ? Pressure(value, limits, Lane.Get(multipliers[i], lane)) : value - Math.Clamp(value, limits.Lower, limits.Upper);
                }

                for (int i = 0; i < layout.Variables; i++)
                    own[layout.Rows + i] = conflicts ? Pressure(Lane.Get(variables[i], lane), scaled.VariableLimits[i], -Lane.Get(bounds[i], lane)) : -Lane.Get(bounds[i], lane);
                foreach (var (row, column, index) in conflicts ? [] : layout.Jacobian)
                    own[layout.Rows + column] += Lane.Get(jacobian[index], lane) * (row == BlockLayout.Objective ? 1 : Lane.Get(multipliers[row], lane));
                foreach (var row in transcript.Rows.Where(row => !conflicts && row.Defines is not null)) own[layout.Rows + row.Defines!.Index] -= Lane.Get(multipliers[row.Index], lane);
            }
        });

        charges = transcript.Spec.Part?.Slice.Gather(charges) ?? charges;
        if (conflicts) return new(transcript, charges, IsFeasible: false);

        // Only the mean of a shared variable's gradient must vanish.
        bool isFeasible = charges.All(own => own.Take(layout.Rows).All(violation => Math.Abs(violation) <= Slack * tolerance));
        double[] means = [.. Enumerable.Range(layout.Rows + layout.FirstShared, layout.Shared).Select(i => charges.Average(own => own[i]))];
        foreach (double[] own in charges)
        {
            means.CopyTo(own, layout.Rows + layout.FirstShared);
            own.AsSpan(isFeasible ? ..layout.Rows : layout.Rows..).Clear();
        }

        return new(transcript, charges, isFeasible);
    }

    private static double Pressure(double value, Limits limits, double multiplier) =>
        limits.IsEquality || (multiplier > 0 ? limits.Upper - value : value - limits.Lower) < Touching ? multiplier : 0;
}
