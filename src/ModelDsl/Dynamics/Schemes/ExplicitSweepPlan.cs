using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The products that one block of directions needs at each stage of an explicit shot.</summary>
/// <param name="Seeds">The row in which each of its columns starts as 1.</param>
/// <param name="Slopes">J on the tangents.</param>
/// <param name="Curvatures">H on the tangents.</param>
/// <param name="Pullback">J' on the changes of the costates. Its first rows are those of the curvatures, in their order.</param>
/// <param name="FirstPullback">The same rows without terms, for the end of the shot, where those changes are still zero.</param>
internal sealed record SweepBlock(int[] Seeds, RowList Slopes, RowList Curvatures, RowList Pullback, RowList FirstPullback);

/// <summary>
/// Cuts the directions of an explicit shot into blocks, and finds the rows and terms that each block needs.
/// A direction spreads by one entry of the model's Jacobian at each stage, so many rows are zero at first, and some always.
/// </summary>
/// <remarks>
/// The derivatives lie block after block, each with all <see cref="ExplicitShotShape.SweepRows"/>. Of the Hessian, a block gives only
/// the rows of its own and later directions. The values of a stage are its Jacobian, then its Hessian.
/// </remarks>
internal sealed class ExplicitSweepPlan
{
    private readonly ExplicitShotShape shape;

    // For each row of a sweep, the entries in that row of J, of J' and of H.
    private readonly List<Entry>[] slopes;
    private readonly List<Entry>[] transposed;
    private readonly List<Entry>[] curvatures;

    // The rows that no product of a sweep reads, such as integrals going forwards and controls going backwards. They only sum their rates.
    private readonly bool[] isTangentSum;
    private readonly bool[] isAdjointSum;

    /// <param name="shape">The shot.</param>
    /// <param name="jacobian">The pattern of its Jacobian.</param>
    /// <param name="hessian">The pattern of its Hessian.</param>
    public ExplicitSweepPlan(ExplicitShotShape shape, Entry[] jacobian, Entry[] hessian)
    {
        this.shape = shape;
        slopes = NewRows();
        transposed = NewRows();
        curvatures = NewRows();
        ReadModel();
        isTangentSum = Array.ConvertAll(transposed, readers => readers.Count == 0);
        isAdjointSum = Array.ConvertAll(slopes, readers => readers.Count == 0);

        int[] seeds = OrderDirections(jacobian);
        int moving = Array.FindLastIndex(seeds, row => transposed[row].Count > 0) + 1;
        Width = BlockCount(moving, Triple.Width) == BlockCount(moving, Quad.Width) ? Triple.Width : Quad.Width;

        Blocks = new SweepBlock[BlockCount(seeds.Length, Width)];
        var isNeeded = new bool[shape.SweepRows];
        for (int block = Blocks.Length - 1; block >= 0; block--)
            Blocks[block] = NewBlock(seeds[(block * Width)..Math.Min(seeds.Length, (block + 1) * Width)], isNeeded);
        Pullback = new([.. Enumerable.Range(0, shape.Rows)], transposed, isLive: null);

        var columns = new int[shape.SweepRows];
        for (int column = 0; column < seeds.Length; column++)
            columns[seeds[column]] = column;
        Jacobian = Array.ConvertAll(jacobian, entry => entry with { Index = IndexOf(entry.Row, columns[RowOf(entry.Column)]) });
        Hessian = Array.ConvertAll(hessian, entry =>
        {
            int first = columns[RowOf(entry.Row)];
            int second = columns[RowOf(entry.Column)];
            return entry with { Index = IndexOf(seeds[Math.Max(first, second)], Math.Min(first, second)) };
        });
    }

    /// <summary>The number of directions in a block.</summary>
    public int Width { get; }

    public SweepBlock[] Blocks { get; }

    /// <summary>J' on the costates, with a row for each state and each integral.</summary>
    public RowList Pullback { get; }

    public Entry[] Jacobian { get; }

    public Entry[] Hessian { get; }

    private static int BlockCount(int directions, int width) => (directions + width - 1) / width;

    private List<Entry>[] NewRows() => Array.ConvertAll(new int[shape.SweepRows], _ => new List<Entry>());

    private int RowOf(int argument) =>
        shape.IsUnknown(argument) ? shape.UnknownOf(argument) : shape.Integrals + shape.DirectionOf(argument);

    private int IndexOf(int row, int column) => (column / Width * shape.SweepRows + row) * Width + column % Width;

    private void ReadModel()
    {
        foreach (var (row, argument, index) in shape.Point.Jacobian)
        {
            var entry = new Entry(row, RowOf(argument), index);
            slopes[entry.Row].Add(entry);
            transposed[entry.Column].Add(entry.Transposed);
        }

        foreach (var (first, second, index) in shape.Point.Hessian)
        {
            var entry = new Entry(RowOf(first), RowOf(second), shape.Point.JacobianLength + index);
            curvatures[entry.Row].Add(entry);
            if (entry.Row != entry.Column)
                curvatures[entry.Column].Add(entry.Transposed);
        }
    }

    /// <summary>
    /// The directions' rows, in the order of their columns. Those that reach the most rows come first, so that the others
    /// share cheap blocks. Controls and the like precede the states, so that no later block needs their rows.
    /// </summary>
    private int[] OrderDirections(Entry[] jacobian)
    {
        var reach = new int[shape.SweepRows];
        foreach (var entry in jacobian)
            reach[RowOf(entry.Column)]++;
        int Rank(int row) =>
            row >= shape.Rows ? int.MinValue
            : transposed[row].Count == 0 ? 0
            : -reach[row];
        return [.. Array.ConvertAll(shape.DirectionArguments, RowOf).OrderBy(Rank)];
    }

    /// <param name="seeds">The block's directions.</param>
    /// <param name="isNeeded">The rows that the later blocks need of a second-order adjoint. This block's are added.</param>
    private SweepBlock NewBlock(int[] seeds, bool[] isNeeded)
    {
        // The first stage at which each row's tangent can be other than zero.
        var depths = new int[shape.SweepRows];
        var isLive = new bool[shape.SweepRows];
        List<int> live = [.. seeds];
        foreach (int seed in seeds)
            isLive[seed] = true;
        for (int next = 0; next < live.Count; next++)
        {
            isNeeded[live[next]] = true;
            foreach (var entry in transposed[live[next]])
            {
                if (isLive[entry.Column])
                    continue;
                isLive[entry.Column] = true;
                depths[entry.Column] = depths[entry.Row] + 1;
                live.Add(entry.Column);
            }
        }

        var (rates, rateCounts) = RowsReached(transposed, live, depths, isNeeded);
        var (curved, curvedCounts) = RowsReached(curvatures, live, depths, isNeeded);
        var isPulled = new bool[shape.SweepRows];
        List<int> pulled = [.. curved];
        foreach (int row in curved)
            isPulled[row] = true;
        for (int next = 0; next < pulled.Count; next++)
            foreach (var entry in slopes[pulled[next]])
            {
                if (isPulled[entry.Column] || !isNeeded[entry.Column])
                    continue;
                isPulled[entry.Column] = true;
                pulled.Add(entry.Column);
            }

        return new(
            seeds,
            new(rates, slopes, isLive, rateCounts, isTangentSum),
            new(curved, curvatures, isLive, curvedCounts),
            new(pulled, transposed, isPulled, isMarked: isAdjointSum),
            new(pulled, transposed, new bool[shape.SweepRows], isMarked: isAdjointSum)
        );
    }

    /// <summary>
    /// The needed rows of a product with the tangents, in the order in which they cease to be zero, and how many have at each stage.
    /// </summary>
    private static (List<int> Rows, List<int> Counts) RowsReached(List<Entry>[] columns, List<int> live, int[] depths, bool[] isNeeded)
    {
        var isListed = new bool[depths.Length];
        List<int> rows = [];
        List<int> counts = [];
        foreach (int source in live)
        {
            foreach (var entry in columns[source])
            {
                if (isListed[entry.Column] || !isNeeded[entry.Column])
                    continue;
                isListed[entry.Column] = true;
                rows.Add(entry.Column);
            }

            if (counts.Count == depths[source])
                counts.Add(0);
            counts[^1] = rows.Count;
        }

        return (rows, counts);
    }
}
