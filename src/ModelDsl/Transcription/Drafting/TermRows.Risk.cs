using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>The row of one risk measure, cost - threshold - deviation, and those two variables.</summary>
internal sealed record RiskRow(RowDraft Row, Decision Threshold, Decision? Deviation);

// Risk measures as rows of each scenario, whose weighted mean is the measure.
internal sealed partial class TermRows
{
    public List<RiskRow> RiskRows { get; } = [];

    /// <summary>A balanced variable lets each scenario pass the limits, as long as the mean of the row keeps them.</summary>
    private void AddRiskLimit(ConstraintSpec constraint, Key key, Bounds bounds, (int First, int Last) span)
    {
        var risk = constraint.Risk!;
        bool takesForm = risk.Has(RiskKind.Expected) || spec.ScenarioCount == 1;
        var totalAt = Chain(key, bounds, takesForm ? span : (span.Last, span.Last));
        if (spec.ScenarioCount > 1 && !risk.IsOnly(RiskKind.WorstCase))
            totalAt(span.Last).Linear.Add(new Decision(key with { Kind = KeyKind.Balance }, Role.Chosen, Bounds.None));

        // Against a lower limit, the low values are the bad ones. The parts -1 to 1 are taken by the rows that have the limits.
        int sign = key.Part < 0 ? -1 : 1;
        foreach (var (rowAt, factor) in AddRisk(risk, key with { Part = 2 * sign }, span, new(totalAt, sign)))
            AddForm(constraint.Form.Times(sign * factor), rowAt, span.Last);
    }

    /// <summary>Returns the rows that must take a scenario's cost, so that the mean of a total becomes its risk.</summary>
    /// <param name="risk">The sum of measures.</param>
    /// <param name="key">That of the first measure's row. The others' count on from its part, away from zero.</param>
    /// <param name="span">The stages that the cost reads.</param>
    /// <param name="total">The rows that get the risk.</param>
    private Target[] AddRisk(Risk risk, Key key, (int First, int Last) span, Target total)
    {
        if (spec.ScenarioCount == 1)
            return [total.Times(risk.Total)];
        return
        [
            .. risk.Parts.Select(
                (part, i) =>
                    part.Kind == RiskKind.Expected
                        ? total.Times(part.Factor)
                        : AddMeasure(part, key with { Part = key.Part < 0 ? key.Part - i : key.Part + i }, span, total.Times(part.Factor))
            ),
        ];
    }

    /// <summary>
    /// Every risk measure but the mean is the least of threshold + a deviation + b deviation^2, over a shared threshold
    /// and each scenario's deviation, where cost - threshold - deviation is at most zero, or for the variance exactly zero.
    /// </summary>
    private Target AddMeasure(RiskPart measure, Key key, (int First, int Last) span, Target total)
    {
        bool isVariance = measure.Kind == RiskKind.MeanVariance;
        var threshold = new Decision(key with { Kind = KeyKind.Threshold }, Role.Shared, Bounds.None);
        var costAt = Chain(key, isVariance ? default : new(double.NegativeInfinity, 0), span);
        var row = costAt(span.Last);
        var sum = total.RowAt(span.Last);
        row.Linear.Add(-1 * (Affine)threshold);
        sum.Linear.Add(total.Factor * (Affine)threshold);

        Decision? deviation = null;
        if (measure.Kind != RiskKind.WorstCase)
        {
            deviation = new(key with { Kind = KeyKind.Deviation }, Role.Chosen, isVariance ? Bounds.None : new(0, double.PositiveInfinity));
            row.Linear.Add(-1 * (Affine)deviation);
            sum.Linear.Add(total.Factor / (isVariance ? 1 : 1 - measure.Parameter) * (Affine)deviation);
            if (isVariance)
                AddSquare(span.Last, deviation, sum, total.Factor * measure.Parameter);
        }

        RiskRows.Add(new(row, threshold, deviation));
        return new(costAt, 1);
    }

    /// <summary>A row of each stage, which takes a multiple of that stage's part of a term.</summary>
    private readonly record struct Target(Func<int, RowDraft> RowAt, double Factor)
    {
        public Target Times(double factor) => this with { Factor = factor * Factor };
    }
}
