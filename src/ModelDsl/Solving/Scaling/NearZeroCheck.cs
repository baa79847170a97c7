using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// A variable that ends far below its size, beside a limit near zero, may be an exact zero, or a small quantity that only the barrier
/// keeps so large. No value tells which. A solve with the small sizes does: a zero falls again, and a quantity stays.
/// </summary>
internal static class NearZeroCheck
{
    /// <summary>The share of the objective, in tolerances, that is worth such a solve.</summary>
    public const double NotableShare = 1000;

    /// <summary>The sizes to try, or null if the barrier cannot have mattered at an optimum.</summary>
    public static Scales? Lower(Scales scales, NlpStructure structure, Trajectories optimum, double objective)
    {
        // Each side of a limit ends with a product of distance and multiplier of a tenth of the tolerance.
        var spec = structure.Spec;
        var programScales = scales.ForProgram(structure);
        static int Sides(Bounds bounds) =>
            bounds.IsEquality ? 0 : (double.IsFinite(bounds.Lower) ? 1 : 0) + (double.IsFinite(bounds.Upper) ? 1 : 0);
        double blur =
            0.1
            * programScales.Objective
            * (structure.Decisions.Sum(decision => Sides(decision.Bounds)) + structure.Rows.Sum(row => Sides(row.Bounds)));
        if (blur <= NotableShare * Math.Abs(objective))
            return null;

        double[] magnitudes = optimum.Magnitudes();
        int[] small =
        [
            .. Enumerable
                .Range(1, spec.Model.PointLength - 1)
                .Concat(spec.Decided)
                .Where(slot =>
                    magnitudes[slot] > 0
                    && magnitudes[slot] < SensitiveVariableCheck.Small * scales.Values[slot]
                    && double.IsNaN(spec.Model.Quantities[slot].Nominal)
                ),
        ];
        static bool IsNearZero(Bounds bounds, double size) =>
            !bounds.IsEquality && Math.Min(Math.Abs(bounds.Lower), Math.Abs(bounds.Upper)) < SensitiveVariableCheck.Small * size;
        int[] held = [.. small.Where(slot => IsNearZero(spec.BoundsOf(slot), scales.Values[slot]))];
        if (small.Length == 0 || (held.Length == 0 && !structure.Rows.Any(row => IsNearZero(row.Bounds, programScales.Rows[row.Index]))))
            return null;

        // The others may be the rounding of zero, so they go no farther down than those that a bound holds, or than the largest.
        double Fall(int slot) => magnitudes[slot] / scales.Values[slot];
        double least = held.Length > 0 ? held.Min(Fall) : small.Max(Fall);
        double[] values = [.. scales.Values];
        foreach (int slot in small)
            values[slot] = Scales.Round(Math.Max(Fall(slot), least) * values[slot]);
        return new(values) { Lasting = scales.Lasting ?? scales };
    }

    /// <summary>Whether a variable whose size was lowered has stayed near the new one.</summary>
    public static bool AnyStays(Scales scales, double[] magnitudes) =>
        magnitudes
            .Where(
                (magnitude, slot) =>
                    scales.Values[slot] < SensitiveVariableCheck.Small * scales.Lasting!.Values[slot]
                    && magnitude >= SensitiveVariableCheck.Small * scales.Values[slot]
            )
            .Any();
}
