using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// A variable that ends far below its size, beside a limit near zero, may be an exact zero, or a small quantity that only the barrier keeps so large.
/// No value tells which. A solve with the small sizes does: a zero falls again, and a quantity stays.
/// </summary>
internal static class SmallResults
{
    /// <summary>The share of the objective, in tolerances, that is worth such a solve.</summary>
    public const double NotableShare = 1000;

    /// <summary>The sizes to try, or null if the barrier cannot have mattered at an optimum.</summary>
    public static Sizes? Lower(Sizes sizes, Transcript transcript, Paths optimum, double objective)
    {
        // Each side of a limit ends with a product of distance and multiplier of a tenth of the tolerance.
        var (spec, scales) = (transcript.Spec, sizes.Scales(transcript));
        static int Sides(Limits limits) => limits.IsEquality ? 0 : (double.IsFinite(limits.Lower) ? 1 : 0) + (double.IsFinite(limits.Upper) ? 1 : 0);
        double blur = 0.1 * scales.Objective * (transcript.Decisions.Sum(decision => Sides(decision.Limits)) + transcript.Rows.Sum(row => Sides(row.Limits)));
        if (blur <= NotableShare * Math.Abs(objective)) return null;

        double[] magnitudes = optimum.Magnitudes();
        int[] small = [.. Enumerable.Range(1, spec.Model.PointLength - 1).Concat(spec.Decided)
            .Where(slot => magnitudes[slot] > 0 && magnitudes[slot] < SmallEnds.Small * sizes.Values[slot] && double.IsNaN(spec.Model.Quantities[slot].Nominal))];
        static bool IsNearZero(Limits limits, double size) => !limits.IsEquality && Math.Min(Math.Abs(limits.Lower), Math.Abs(limits.Upper)) < SmallEnds.Small * size;
        int[] held = [.. small.Where(slot => IsNearZero(spec.BoundsOf(slot), sizes.Values[slot]))];
        if (small.Length == 0 || (held.Length == 0 && !transcript.Rows.Any(row => IsNearZero(row.Limits, scales.Rows[row.Index])))) return null;

        // The others may be the rounding of zero, so they go no farther down than those that a bound holds, or than the largest.
        double Fall(int slot) => magnitudes[slot] / sizes.Values[slot];
        double least = held.Length > 0 ? held.Min(Fall) : small.Max(Fall);
        double[] values = [.. sizes.Values];
        foreach (int slot in small) values[slot] = Sizes.Round(Math.Max(Fall(slot), least) * values[slot]);
        return new(values) { Lasting = sizes.Lasting ?? sizes };
    }

    /// <summary>Whether a variable whose size was lowered has stayed near the new one.</summary>
    public static bool AnyStays(Sizes sizes, double[] magnitudes) =>
        magnitudes.Where((magnitude, slot) => sizes.Values[slot] < SmallEnds.Small * sizes.Lasting!.Values[slot] && magnitude >= SmallEnds.Small * sizes.Values[slot]).Any();
}
