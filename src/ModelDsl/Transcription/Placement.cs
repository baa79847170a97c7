using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Gives every decision its place: in the border, or in a stage, with copies in the later stages that read it.</summary>
internal sealed class Placement
{
    private readonly Decision[][] reads;
    private readonly List<Decision>[] chosen;
    private readonly Dictionary<Decision, Decision>[] copies;
    private readonly Dictionary<Decision, int> borderSlots;
    private readonly StageDraft[] drafts;

    /// <param name="drafts">The stages, which get the defects of the copies.</param>
    /// <param name="arguments">For each stage, what its calls read.</param>
    /// <param name="always">Decisions that are placed even if nothing reads them.</param>
    /// <param name="timeline">The timeline.</param>
    public Placement(StageDraft[] drafts, IEnumerable<Affine>[] arguments, IEnumerable<Decision> always, Timeline timeline)
    {
        this.drafts = drafts;
        reads = [.. drafts.Zip(arguments, DecisionsRead)];
        var spans = new OrderedDictionary<Decision, (int First, int Last)>();
        foreach (var (k, read) in reads.Index())
        foreach (var decision in read)
            spans[decision] = (spans.TryGetValue(decision, out var span) ? span.First : k, k);
        foreach (var decision in always)
            spans.TryAdd(decision, (decision.Source!.Value.Node, decision.Source.Value.Node));

        // What later stages read comes first, so that the border grows as the factorization goes backwards.
        Border =
        [
            .. spans
                .Where(span => span.Key.Role is Role.Own or Role.Shared)
                .OrderBy(span => span.Key.Role)
                .ThenByDescending(span => span.Value.Last)
                .Select(span => span.Key),
        ];
        borderSlots = Border.Index().ToDictionary(slot => slot.Item, slot => slot.Index);
        chosen = [.. drafts.Select(_ => new List<Decision>())];
        copies = [.. drafts.Select(_ => new Dictionary<Decision, Decision>())];
        foreach (var (decision, (first, last)) in spans.Where(span => span.Key.Role == Role.Chosen))
        {
            chosen[first].Add(decision);
            for (int k = first + 1; k <= last; k++)
            {
                var key = new Key(KeyKind.Carried, decision.Key.ScaleGroup, timeline.Nodes[k].Time, decision.Source!.Value.Node - k);
                drafts[k - 1]
                    .AddDefect(copies[k][decision] = new(key, Role.State, Bounds.None) { Source = decision.Source })
                    .Linear.Add(decision);
            }
        }
    }

    public Decision[] Border { get; }

    /// <summary>
    /// A stage's sizes, the decision of each of its columns, the column of each decision that it reads, and its rows in their order.
    /// </summary>
    public (Stage Stage, Decision[] Columns, Dictionary<Decision, int> ColumnOf, RowDraft[] Rows) Place(int k)
    {
        var draft = drafts[k];
        Decision[] states = k == 0 ? [] : [.. drafts[k - 1].Rows.Select(row => row.Defines).OfType<Decision>()];
        int[] touches = [.. reads[k].Where(borderSlots.ContainsKey).Select(decision => borderSlots[decision]).Order()];
        Decision[] columns = [.. chosen[k], .. states, .. touches.Select(slot => Border[slot]), .. draft.Condensed];
        var columnOf = columns.Index().ToDictionary(column => column.Item, column => column.Index);
        foreach (var (decision, copy) in copies[k])
            columnOf[decision] = columnOf[copy];
        int defects = draft.Rows.Count(row => row.Defines is not null);
        var stage = new Stage
        {
            Controls = chosen[k].Count,
            States = states.Length,
            Touches = touches,
            Defects = defects,
            Constraints = draft.Rows.Count - defects - draft.Condensed.Count,
            Condensed = draft.Condensed.Count,
        };
        // The defects come first, then the constraints, then the equations of the condensed variables.
        var rows = draft.Rows.OrderBy(row => row.Defines is null).ThenBy(row => row.Defines is null && row.IsCondensed);
        return (stage, columns, columnOf, [.. rows, draft.Objective]);
    }

    private static Decision[] DecisionsRead(StageDraft draft, IEnumerable<Affine> arguments)
    {
        var sums = draft.Rows.Append(draft.Objective).SelectMany(row => row.Linear).Concat(arguments);
        return [.. sums.SelectMany(affine => affine.Terms).Select(term => term.Decision).Distinct()];
    }
}
