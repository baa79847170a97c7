using ModelDsl.Nlp;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// The typical size of each of a problem's <see cref="ScaleGroups"/>. All are powers of two, so that scaling rounds nothing.
/// </summary>
/// <param name="Values">The scale of each group.</param>
internal sealed record Scales(double[] Values)
{
    /// <summary>Until the derivatives have been asked: by slot, the magnitude that a guess shows, which may be zero. Then null.</summary>
    public double[]? Guessed { get; init; }

    /// <summary>
    /// The scales of the first guess. An optimum that is far smaller may be a zero, which says nothing of the next solve's size.
    /// </summary>
    public double[]? First { get; init; }

    /// <summary>The rows that are far smaller than the others of their group.</summary>
    public IReadOnlyDictionary<Key, double>? OwnRows { get; init; }

    /// <summary>By slot, where a point has shown the need: the most that the scale of an integration error may be.</summary>
    public double[]? ErrorCeilings { get; init; }

    /// <summary>
    /// How much the decisions can do to the cost at an optimum. Beside an offset in a state, that is far below the cost's scale.
    /// </summary>
    public double CostCeiling { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Whether a row that is far smaller in one scenario than in another gets a scale between the two. A failure calls for that.
    /// </summary>
    public bool BalancesScenarios { get; init; }

    /// <summary>The share of the usual widening that the bounds get. A certificate may have needed less.</summary>
    public double Widening { get; init; } = 1;

    /// <summary>The scales that a solve with other data starts from.</summary>
    public Scales Carried => First is null ? this : this with { Values = [.. Values.Zip(First, Math.Max)], Widening = 1 };

    /// <summary>The scales of the inputs, as far as nominal values and the magnitudes of a guess tell them.</summary>
    public static Scales OfGuess(ProblemSpec spec, double[] magnitudes)
    {
        double[] guessed =
        [
            .. magnitudes.Select((magnitude, slot) => NominalOf(spec, slot) ?? (double.IsFinite(magnitude) ? magnitude : 0)),
        ];
        return new([.. Enumerable.Range(0, new ScaleGroups(spec).Count).Select(group => Round(guessed.ElementAtOrDefault(group)))])
        {
            Guessed = guessed,
        };
    }

    public static double? NominalOf(ProblemSpec spec, int slot) =>
        spec.Model.Quantities[slot].Nominal is var nominal && double.IsNaN(nominal) ? null : Math.Abs(nominal);

    /// <summary>The nearest power of two. What has no size at all gets 1.</summary>
    public static double Round(double size) => size > 0 && double.IsFinite(size) ? Math.ScaleB(1, (int)Math.Round(Math.Log2(size))) : 1;

    /// <summary>For each slot of a point, the size below which its integration error counts absolutely.</summary>
    public double[] ErrorScales(ProblemSpec spec) =>
        [.. Values.Take(spec.Model.PointLength).Select((scale, slot) => Math.Min(scale, ErrorCeilings?[slot] ?? scale))];

    /// <summary>The size against which the error of an integral in a constraint or in the cost counts.</summary>
    public double IntegralScale(ProblemSpec spec, int group) =>
        group != new ScaleGroups(spec).Cost
            ? Values[group]
            : Math.Clamp(ScaleTuning.Disproportion * CostCeiling, ScaleTuning.MinErrorShare * Values[group], Values[group]);

    public ProgramScales ForProgram(NlpStructure structure) =>
        new(
            Array.ConvertAll(structure.Facts.Quantities, group => Values[group]),
            Array.ConvertAll(structure.RowKeys, key => OwnRows?.TryGetValue(key, out double own) == true ? own : Values[key.ScaleGroup]),
            Values[new ScaleGroups(structure.Spec).Cost] / ScaleTuning.ObjectiveSlope
        );

    public bool IsFarFrom(Scales other) =>
        Values.Zip(other.Values).Any(pair => Math.Max(pair.First / pair.Second, pair.Second / pair.First) > ScaleTuning.Margin);
}
