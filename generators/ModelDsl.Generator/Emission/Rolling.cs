namespace ModelDsl.Generator.Emission;

/// <summary>The blocks that one method runs: one, or many of the same shape in a loop.</summary>
internal sealed class Pattern
{
    public List<Block> Blocks { get; } = [];

    public bool IsLoop => Blocks.Count > 1;
}

/// <summary>A call of a pattern's method for consecutive blocks.</summary>
internal readonly record struct Run(Pattern Pattern, int First, int End);

/// <summary>
/// Turns a schedule into methods. Pieces that recur become one loop, whatever C# they came from: an indexed equation,
/// an array of parts or a long sum. The order of the steps never changes, so a loop may read what it wrote earlier.
/// </summary>
internal static class Rolling
{
    // Up to this cost straight-line code is faster, and it compiles quickly.
    private const int MaxUnrolledCost = 5 * Schedule.MaxMethodCost;
    private const int MaxPeriod = 64,
        MinRepeats = 4;

    public static List<Run> Roll(Schedule schedule, Scratch scratch)
    {
        var pieces = schedule.Pieces;
        var recurs = new bool[pieces.Count];
        if (pieces.Sum(piece => piece.Cost) > MaxUnrolledCost)
        {
            int[] shapes = Shapes(schedule, pieces);
            pieces = JoinPeriods(pieces, shapes);
            if (pieces.Count < shapes.Length)
                shapes = Shapes(schedule, pieces);
            var counts = new int[shapes.Length];
            foreach (int shape in shapes)
                counts[shape]++;
            recurs = [.. shapes.Select((shape, i) => (counts[shape] - 1) * pieces[i].Cost >= Schedule.MaxMethodCost)];
        }

        List<Run> runs = [];
        Dictionary<Block, Pattern> patterns = new(Block.SameShape);
        void Append(Pattern pattern, Block block)
        {
            pattern.Blocks.Add(block);
            if (runs.Count > 0 && runs[^1].Pattern == pattern)
                runs[^1] = runs[^1] with { End = pattern.Blocks.Count };
            else
                runs.Add(new(pattern, pattern.Blocks.Count - 1, pattern.Blocks.Count));
        }

        for (int i = 0; i < pieces.Count; )
        {
            if (recurs[i])
            {
                var block = schedule.Lower(pieces[i++], scratch);
                Append(patterns.TryGetValue(block, out var known) ? known : patterns[block] = new(), block);
                continue;
            }

            int start = i;
            while (i < pieces.Count && !recurs[i])
                i++;
            foreach (var piece in Join(pieces.GetRange(start, i - start)))
                Append(new(), schedule.Lower(piece, scratch));
        }

        return runs;
    }

    private static int[] Shapes(Schedule schedule, List<Piece> pieces)
    {
        Dictionary<Block, int> shapes = new(Block.SameShape);
        var scratch = new Scratch(0);
        return
        [
            .. pieces
                .Select(piece => schedule.Lower(piece, scratch))
                .Select(block => shapes.TryGetValue(block, out int shape) ? shape : shapes[block] = shapes.Count),
        ];
    }

    // The equations of a part recur in turn, as a b c a b c. Joined, they are one loop and not a call each.
    private static List<Piece> JoinPeriods(List<Piece> pieces, int[] shapes)
    {
        List<Piece> joined = [];
        for (int i = 0; i < pieces.Count; )
        {
            int period = 1,
                length = 1;
            for (int candidate = 1; candidate <= MaxPeriod && i + length < pieces.Count; candidate++)
            {
                // A multiple of a period that is known covers no more than it does.
                if (length > 1 && candidate % period == 0 && candidate < length)
                    continue;
                int end = i + candidate;
                while (end < shapes.Length && shapes[end] == shapes[end - candidate])
                    end++;
                int repeats = (end - i) / candidate;
                if (repeats >= MinRepeats && repeats * candidate > length)
                {
                    period = candidate;
                    length = repeats * candidate;
                }
            }

            for (int end = i + length; i < end; i += period)
                joined.AddRange(Join(pieces.GetRange(i, period)));
        }

        return joined;
    }

    private static List<Piece> Join(List<Piece> pieces)
    {
        List<Piece> joined = [];
        foreach (var piece in pieces)
        {
            if (joined.Count > 0 && joined[^1].Cost + piece.Cost <= Schedule.MaxMethodCost)
                joined[^1] = new(joined[^1].Start, piece.End, joined[^1].Cost + piece.Cost);
            else
                joined.Add(piece);
        }

        return joined;
    }
}
