using ModelDsl.Dynamics;
using ModelDsl.Specification;
using ModelDsl.Transcription;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>Names the variables that no one size suits.</summary>
internal static class BadScales
{
    /// <summary>A nominal value that is off by this factor costs digits.</summary>
    private const double WrongNominal = 1e4;

    /// <summary>A variable whose values span this factor has few digits left at its small end.</summary>
    private const double WideSpan = 1e6;

    /// <summary>A sentence with its advice for each sort that there is.</summary>
    public static IEnumerable<string> Sentences(Trajectories trajectories)
    {
        var spec = trajectories.Spec;
        List<string> nominals = [],
            spans = [];
        foreach (int slot in spec.Layout.Unknowns.Concat(spec.Decided))
        {
            var (low, high) = Range(trajectories, slot);
            double least = Math.Min(Math.Abs(low), Math.Abs(high)),
                most = Math.Max(Math.Abs(low), Math.Abs(high));
            double nominal = Math.Abs(spec.Model.Quantities[slot].Nominal),
                given = Math.Abs(spec.Scenarios.Common[slot]);
            var bounds = spec.BoundsOf(slot);

            // A variable that rests at zero is not small by nature.
            if (most > WrongNominal * nominal || (given > 0 && WrongNominal * Math.Max(most, given) < nominal))
                nominals.Add(Invariant($"{spec.Model.Name(slot)} reaches {most:G3} but has Nominal = {nominal:G3}"));
            else if (
                spec.Layout.Point.Contains(slot)
                && low * high > 0
                && most > WideSpan * least
                && bounds.Lower != 0
                && bounds.Upper != 0
            )
                spans.Add(Invariant($"{spec.Model.Name(slot)} ranges from {low:G3} to {high:G3}"));
        }

        if (nominals.Count > 0)
            yield return $"Badly scaled: {Wording.List(nominals)}. Correct the nominal value.";
        if (spans.Count > 0)
            yield return $"Badly scaled: {Wording.List(spans)}. If the small values matter, model the logarithm.";
    }

    private static (double Low, double High) Range(Trajectories trajectories, int slot)
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        for (int node = 0; node < trajectories.Times.Length; node++)
        for (int scenario = 0, place = trajectories.Place(node, slot); scenario < trajectories.Count; scenario++)
        {
            low = Math.Min(low, trajectories[scenario][place]);
            high = Math.Max(high, trajectories[scenario][place]);
        }
        return (low, high);
    }
}
