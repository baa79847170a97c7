namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>One stage as a sweep sees it.</summary>
/// <param name="Stage">Its sizes.</param>
/// <param name="Shape">Its matrices.</param>
/// <param name="Step">Where its columns begin among the steps. Its rows follow them, and then any slips.</param>
/// <param name="Gradient">The same among the gradients. Only the next stage's are read, so the stages take turns in two places.</param>
/// <param name="Closing">The variables of the border that no later stage reads.</param>
/// <param name="Feedback">Null if it decides nothing.</param>
internal sealed record SweptStage(Stage Stage, SweepShape Shape, int Step, int Gradient, int[] Closing, Feedback? Feedback)
{
    /// <summary>The numbers of its stored values.</summary>
    public (int Jacobian, int Hessian) Lengths { get; } = Stage.Lengths;
}

/// <summary>
/// What a stage decides, and from what. Its decisions are its controls, the free variables of the border that it is the first to read, and
/// any slips. Its inputs are its states, and the free variables of the border that come to it from an earlier stage.
/// </summary>
/// <param name="Decisions">Their number.</param>
/// <param name="Steps">The places of the decisions and then of the inputs, among the steps.</param>
/// <param name="Gradients">The same among the gradients.</param>
/// <param name="Front">Where the stage's front begins in a group's factors.</param>
/// <param name="Feedforward">Where its decisions begin among those of all stages.</param>
internal sealed record Feedback(int Decisions, int[] Steps, int[] Gradients, long Front, int Feedforward);

/// <summary>Lays out the vectors and the factors of sweeps. Both vectors begin with the border.</summary>
internal sealed class SweepPlan
{
    /// <param name="layout">The structure of a block.</param>
    /// <param name="freeBorder">How many leading variables of the border are decisions. The others are held at given steps.</param>
    /// <param name="isElastic">Whether each defect has a slip, as in <see cref="Riccati{T}"/>.</param>
    /// <param name="keepsCostToGo">See <see cref="KeepsCostToGo"/>.</param>
    public SweepPlan(BlockLayout layout, int freeBorder, bool isElastic, bool keepsCostToGo)
    {
        Layout = layout;
        IsElastic = isElastic;
        KeepsCostToGo = keepsCostToGo;
        Spans = new(layout.Stages, layout.Border);
        Longest = layout.Stages.Max(LengthOf);
        GradientLength = layout.Border + 2 * Longest;
        StepLength = layout.Border;
        var shapes = SweepShape.Of(layout.Stages);
        var opening = Enumerable.Range(0, freeBorder).ToLookup(slot => Spans.First[slot]);
        var closing = Enumerable.Range(0, layout.Border).ToLookup(slot => Spans.Last[slot]);
        var carried = new List<int>();
        Stages = new SweptStage[shapes.Length];
        foreach (var (k, stage) in layout.Stages.Index())
        {
            int gradient = layout.Border + k % 2 * Longest,
                slips = isElastic ? stage.Defects : 0,
                decisions = stage.Controls + opening[k].Count() + slips;
            int[] Places(int first) =>
                [
                    .. Enumerable.Range(first, stage.Controls),
                    .. opening[k],
                    .. Enumerable.Range(first + LengthOf(stage) - slips, slips),
                    .. Enumerable.Range(first + stage.Controls, stage.States),
                    .. carried,
                ];
            Feedback? feedback = decisions == 0 ? null : new(decisions, Places(StepLength), Places(gradient), FactorLength, Decisions);
            Stages[k] = new(stage, shapes[k], StepLength, gradient, [.. closing[k]], feedback);
            long size = feedback?.Steps.Length ?? 0;
            FactorLength += size * (keepsCostToGo ? size : decisions);
            Decisions += decisions;
            StepLength += LengthOf(stage);
            carried.AddRange(opening[k]);
            carried.RemoveAll(slot => Spans.Last[slot] == k);
        }
    }

    public BlockLayout Layout { get; }

    public SweptStage[] Stages { get; }

    public BorderSpans Spans { get; }

    public bool IsElastic { get; }

    /// <summary>
    /// Whether each front holds the dense cost to go, at which the sweeps of the front before it can turn. That costs the cube of the
    /// states, and saves the square of the stages.
    /// </summary>
    public bool KeepsCostToGo { get; }

    /// <summary>The number of decisions of all stages.</summary>
    public int Decisions { get; }

    /// <summary>The most columns, rows and slips of any stage together.</summary>
    public int Longest { get; }

    public int StepLength { get; }

    public int GradientLength { get; }

    public long FactorLength { get; }

    private int LengthOf(Stage stage) => stage.Width + stage.Condensed + stage.Rows + (IsElastic ? stage.Defects : 0);
}
