using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>An argument of a call, in terms of the variables.</summary>
internal readonly record struct BoundArgument(int Argument, Affine Value);

/// <summary>A stage whose decisions and rows have their order.</summary>
/// <param name="Stage">Its sizes.</param>
/// <param name="Columns">The decision of each of its columns.</param>
/// <param name="ColumnOf">The column of each decision that it reads, also of one that it has a copy of.</param>
/// <param name="Rows">Its rows in their order, the objective last.</param>
internal sealed record PlacedStage(Stage Stage, List<Decision> Columns, Dictionary<Decision, int> ColumnOf, RowDraft[] Rows);

/// <summary>Gives every decision its place: in the border, or in a stage, with copies in the later stages that read it.</summary>
internal sealed class Placement
{
    private readonly StageDraft[] drafts;

    /// <summary>The decisions that no equation places, in the order in which they are first read.</summary>
    private readonly OrderedDictionary<Decision, Readers> readers = [];

    // For each stage: the border variables that it reads, the decisions that it chooses, and its copies of earlier ones.
    private readonly List<Decision>[] touched;
    private readonly List<Decision>[] chosen;
    private readonly Dictionary<Decision, Decision>[] copies;

    /// <param name="drafts">The stages, which get the defects of the copies.</param>
    /// <param name="arguments">For each stage, what each of its calls reads.</param>
    /// <param name="always">Decisions that are placed even if nothing reads them.</param>
    /// <param name="timeline">The timeline.</param>
    public Placement(StageDraft[] drafts, BoundArgument[][][] arguments, IEnumerable<Decision> always, Timeline timeline)
    {
        this.drafts = drafts;
        touched = Array.ConvertAll(drafts, _ => new List<Decision>());
        chosen = Array.ConvertAll(drafts, _ => new List<Decision>());
        copies = Array.ConvertAll(drafts, _ => new Dictionary<Decision, Decision>());
        for (int k = 0; k < drafts.Length; k++)
            Read(k, arguments[k]);
        foreach (var decision in always)
            readers.TryAdd(decision, new(decision.Source!.Value.Node));

        // What later stages read comes first, so that the border grows as the factorization goes backwards.
        Border =
        [
            .. readers.Keys.Where(IsInBorder).OrderBy(decision => decision.Role).ThenByDescending(decision => readers[decision].Last),
        ];
        for (int slot = 0; slot < Border.Length; slot++)
            readers[Border[slot]].BorderSlot = slot;
        foreach (var (decision, stages) in readers)
        {
            if (IsInBorder(decision) || decision.Role == Role.Given)
                continue;
            if (decision.Role == Role.Chosen)
                chosen[stages.First].Add(decision);
            for (int k = stages.First + 1; k <= stages.Last; k++)
                drafts[k - 1].AddDefect(copies[k][decision] = CopyOf(decision, k, timeline)).Linear.Add(decision);
        }
    }

    public Decision[] Border { get; }

    public PlacedStage Place(int k)
    {
        var draft = drafts[k];
        List<Decision> columns = [.. chosen[k]];
        foreach (var row in k == 0 ? [] : drafts[k - 1].Rows)
            if (row.Defines is { } state)
                columns.Add(state);
        int states = columns.Count - chosen[k].Count;
        var touches = new int[touched[k].Count];
        for (int i = 0; i < touches.Length; i++)
            touches[i] = readers[touched[k][i]].BorderSlot;
        Array.Sort(touches);
        foreach (int slot in touches)
            columns.Add(Border[slot]);
        columns.AddRange(draft.Condensed);
        var columnOf = new Dictionary<Decision, int>(columns.Count + copies[k].Count);
        foreach (var decision in columns)
            columnOf.Add(decision, columnOf.Count);
        foreach (var (decision, copy) in copies[k])
            columnOf[decision] = columnOf[copy];

        // The defects come first, then the constraints, then the equations of the condensed variables.
        var rows = draft.Rows.FindAll(row => row.Defines is not null);
        var stage = new Stage
        {
            Controls = chosen[k].Count,
            States = states,
            Touches = touches,
            Defects = rows.Count,
            Constraints = draft.Rows.Count - rows.Count - draft.Condensed.Count,
            Condensed = draft.Condensed.Count,
        };
        rows.AddRange(draft.Rows.FindAll(row => row.Defines is null && !row.IsCondensed));
        rows.AddRange(draft.Rows.FindAll(row => row.Defines is null && row.IsCondensed));
        return new(stage, columns, columnOf, [.. rows, draft.Objective]);
    }

    private static bool IsInBorder(Decision decision) => decision.Role is Role.Own or Role.Shared;

    private static Decision CopyOf(Decision decision, int k, Timeline timeline)
    {
        var key = new Key(
            KeyKind.Carried,
            decision.Key.ScaleGroup,
            timeline.Nodes[k].Time,
            (decision.Home ?? decision.Source!.Value.Node) - k
        );
        if (decision.Home is null)
            return new(key, Role.State, Bounds.None) { Source = decision.Source };

        // A stage has several variables of one group, and their copies need keys of their own.
        const int Spacing = 100_003;
        int sort = 1 + (int)decision.Key.Kind + Enum.GetValues<KeyKind>().Length * decision.Key.Part;
        return new(key with { Part = unchecked(key.Part + Spacing * sort) }, Role.State, Bounds.None) { Original = decision };
    }

    private void Read(int k, BoundArgument[][] calls)
    {
        foreach (var row in drafts[k].Rows)
        foreach (var affine in row.Linear)
            Read(k, affine);
        foreach (var affine in drafts[k].Objective.Linear)
            Read(k, affine);
        foreach (var call in calls)
        foreach (var argument in call)
            Read(k, argument.Value);
    }

    private void Read(int k, Affine affine)
    {
        foreach (var (decision, _) in affine.Terms)
        {
            bool isCarried = decision.Role == Role.Chosen || (decision.Home < k && decision.Role != Role.Given);
            if (!isCarried && !IsInBorder(decision))
                continue;
            if (!readers.TryGetValue(decision, out var stages))
                readers.Add(decision, new(decision.Home ?? k) { Last = k });
            else if (stages.Last < k)
                stages.Last = k;
            else
                continue;
            if (IsInBorder(decision))
                touched[k].Add(decision);
        }
    }

    /// <summary>The first and the last stage that read a decision, and its place in the border if it has one.</summary>
    private sealed class Readers(int first)
    {
        public int First { get; } = first;

        public int Last { get; set; } = first;

        public int BorderSlot { get; set; }
    }
}
