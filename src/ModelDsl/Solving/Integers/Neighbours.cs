using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>The plans that differ from one within a window of moves, and keep the bounds and the rules.</summary>
internal sealed class Neighbours(Cells cells, SwitchRules rules)
{
    /// <summary>With more values, a window is only filled with those that border on it.</summary>
    private const int MaxFilledValues = 8;

    private readonly Bounds[] box = cells.Widest();

    /// <summary>What each scenario decides alone is improved by its own search.</summary>
    private readonly Sequence[] sequences = Array.FindAll(cells.Sequences, sequence => !cells.IsOwn(sequence.Slot));

    /// <summary>Changes a copy of a plan.</summary>
    public delegate void Edit(int[] plan);

    public int LongestSpan => sequences.Select(sequence => sequence.Cells.Length).DefaultIfEmpty().Max();

    /// <summary>The number of plans within the bounds. It is infinite if scenarios have integers of their own.</summary>
    public double Count =>
        cells.Slots.Any(cells.IsOwn) ? double.PositiveInfinity : box.Aggregate(1.0, (count, each) => count * each.Values());

    /// <summary>Every plan that keeps the bounds and the rules.</summary>
    public IEnumerable<int[]> All()
    {
        int[] plan = Array.ConvertAll(box, bounds => (int)bounds.Lower);
        for (int cell = 0; cell < plan.Length; )
        {
            if (rules.Admit(plan))
                yield return [.. plan];
            for (cell = 0; cell < plan.Length && ++plan[cell] > box[cell].Upper; cell++)
                plan[cell] = (int)box[cell].Lower;
        }
    }

    /// <summary>Null if the edit changes nothing, or breaks a bound or a rule.</summary>
    public int[]? Apply(Edit edit, int[] plan)
    {
        int[] edited = [.. plan];
        edit(edited);
        for (int cell = 0; cell < edited.Length; cell++)
            if (edited[cell] < box[cell].Lower || edited[cell] > box[cell].Upper)
                return null;
        return !edited.AsSpan().SequenceEqual(plan) && rules.Admit(edited) ? edited : null;
    }

    /// <summary>The edits of every window of some moves.</summary>
    public IEnumerable<Edit> OfSpan(int span) =>
        from sequence in sequences
        from first in Enumerable.Range(0, Math.Max(0, sequence.Cells.Length - span + 1))
        from edit in Within(sequence, first, span).Concat(Exchanges(sequence, first, span))
        select edit;

    /// <summary>One step up and down in each design cell.</summary>
    public IEnumerable<Edit> OfDesign() => cells.All.Where(cells.IsDesign).SelectMany(cell => (Edit[])[Add([cell], -1), Add([cell], 1)]);

    /// <summary>Each switch of a plan one move earlier and later, and then each with the next switch.</summary>
    public IEnumerable<Edit> OfSwitches(int[] plan)
    {
        foreach (int[] path in sequences.Select(sequence => sequence.Cells))
        {
            int[] switches = [.. Enumerable.Range(1, path.Length - 1).Where(move => plan[path[move]] != plan[path[move - 1]])];
            foreach (int move in switches)
            {
                yield return edited => edited[path[move]] = edited[path[move - 1]];
                yield return edited => edited[path[move - 1]] = edited[path[move]];
            }
            foreach (var (first, next) in switches.Zip(switches.Skip(1)))
            {
                yield return Rotate(path[(first - 1)..next], 1);
                yield return Rotate(path[first..(next + 1)], -1);
            }
        }
    }

    private static Edit Fill(int[] window, Func<int[], int> value) =>
        plan =>
        {
            int filling = value(plan);
            foreach (int cell in window)
                plan[cell] = filling;
        };

    private static Edit Add(int[] window, int step) =>
        plan =>
        {
            foreach (int cell in window)
                plan[cell] += step;
        };

    /// <summary>Each cell takes the value of the one that is a step later, round the window's end.</summary>
    private static Edit Rotate(int[] window, int step) =>
        plan =>
        {
            int[] old = Array.ConvertAll(window, cell => plan[cell]);
            for (int i = 0; i < window.Length; i++)
                plan[window[i]] = old[(i + step + window.Length) % window.Length];
        };

    private IEnumerable<Edit> Within(Sequence sequence, int first, int span)
    {
        int[] path = sequence.Cells,
            window = path[first..(first + span)];
        var bounds = box[path[first]];
        if (bounds.Values() <= MaxFilledValues)
        {
            foreach (int value in Enumerable.Range((int)bounds.Lower, (int)bounds.Values()))
                yield return Fill(window, _ => value);
        }
        else
        {
            yield return Fill(window, plan => plan[path[Math.Max(first - 1, 0)]]);
            yield return Fill(window, plan => plan[path[Math.Min(first + span, path.Length - 1)]]);
        }

        foreach (int step in (int[])[-1, 1])
        {
            if (bounds.Values() > 2)
                yield return Add(window, step);
            if (span > 1)
                yield return Add(window[..1], step) + Add(window[^1..], -step);
            if (span > 2)
                yield return Rotate(window, step);
        }
    }

    /// <summary>One integer takes over from another, as it must where their sum is limited.</summary>
    private IEnumerable<Edit> Exchanges(Sequence sequence, int first, int span) =>
        from other in sequences
        where other.Slot != sequence.Slot && other.Scenario == sequence.Scenario && other.Cells.Length == sequence.Cells.Length
        select Add(sequence.Cells[first..(first + span)], 1) + Add(other.Cells[first..(first + span)], -1);
}
