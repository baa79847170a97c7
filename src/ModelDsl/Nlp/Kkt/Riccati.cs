using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>One group's matrix, and where its factors go.</summary>
internal unsafe struct RiccatiBlock<T>
    where T : unmanaged, ILanes<T>
{
    public T* Jacobian;

    /// <summary>Null stands for zero.</summary>
    public T* Hessian;

    /// <summary>1/D for each row. It is not read for a defect that is exact.</summary>
    public T* RowWeights;

    public T* Factors;
}

/// <summary>
/// Factors the dense chain of a group (see <see cref="BlockFactors{T}"/>) from the last stage to the first.
/// Constraints, whose D is positive, are folded into the Hessian;
/// defects, whose D is zero, eliminate the next states. What remains at each stage is the cost to go,
/// x'Px/2 + x'B border + border' C border/2. The block has the inertia of a minimum exactly if every pivot is positive.
/// </summary>
/// <remarks>
/// An elastic defect has a positive D too. Its slip e = -D dy is then one more control, with the cost e'e/(2D).
/// An instance is one worker's scratch memory.
/// </remarks>
internal sealed unsafe class Riccati<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BlockLayout layout;
    private readonly Stage[] stages;
    private readonly bool elastic;
    private readonly double[] regularizationShares;

    /// <summary>For each stage, how many leading border variables it or a later stage reads.</summary>
    private readonly int[] reach;
    private readonly int[] offsets;
    private readonly int[] slipOffsets;
    private readonly int borderOffset;
    private readonly Matrix<T> corner;
    private readonly T* curvature;
    private readonly T* product;
    private readonly T* coupling;
    private readonly T* columns;

    /// <summary>Room for a stage's slips, and then for all its rows.</summary>
    private readonly T* pair;

    public Riccati(BlockLayout layout, bool elastic, double[] regularizationShares, Arena arena)
    {
        this.regularizationShares = regularizationShares;
        this.layout = layout;
        stages = layout.Stages;
        this.elastic = elastic;
        reach = new int[stages.Length + 1];
        offsets = new int[stages.Length];
        slipOffsets = new int[stages.Length];
        int length = 0,
            mostRows = 0;
        for (int k = stages.Length - 1; k >= 0; k--)
        {
            var stage = stages[k];
            reach[k] = Math.Max(reach[k + 1], stage.Touches.Length == 0 ? 0 : stage.Touches[^1] + 1);
            mostRows = Math.Max(mostRows, stage.Rows);
            slipOffsets[k] = length;
            offsets[k] = length = checked(length + (elastic ? 2 * stage.Defects * (2 * stage.Defects + reach[k + 1]) : 0));
            length = checked(length + stage.Own * (stage.Own + reach[k]));
        }

        borderOffset = length;
        FactorLength = checked(length + layout.OwnBorder * layout.Border);
        long widest = layout.Widest;
        corner = new(arena.Allocate<T>((long)layout.Border * layout.Border), layout.Border);
        curvature = arena.Allocate<T>(widest * widest);
        product = arena.Allocate<T>(widest * widest);
        coupling = arena.Allocate<T>(widest * layout.Border);
        columns = arena.Allocate<T>(widest + layout.OwnBorder);
        pair = arena.Allocate<T>(widest + mostRows);
    }

    public int FactorLength { get; }

    /// <summary>The upper triangle of the last factored group's Schur complement.</summary>
    public Matrix<T> Schur => corner.From(layout.OwnBorder, layout.OwnBorder);

    /// <summary>Factors with a shift added to the diagonal, and returns the mask of the lanes whose inertia is right.</summary>
    [MethodImpl(Jit.Hot)]
    public T Factor(in RiccatiBlock<T> block, T* diagonal, T regularization)
    {
        nint border = layout.Border;
        for (nint i = 0; i < border; i++)
        {
            Vectors.Clear(corner[i] + i, border - i);
            corner[i][i] = diagonal[layout.FirstBorder + i] + regularization;
        }

        T positive = ~default(T);
        for (int k = stages.Length - 1; k >= 0; k--)
        {
            var stage = stages[k];
            if (elastic && stage.Defects > 0)
                positive &= FactorSlip(block, k);
            Curvature(block, k);
            Assemble(block, k, diagonal + stage.FirstVariable, regularization);
            positive &= FrontOf(block, k).Factor(corner, columns);
            if (T.All(~positive))
                return positive;
        }

        var last = BorderFront(block);
        for (nint i = 0; i < layout.OwnBorder; i++)
            Vectors.Copy(last.Rows[i] + i, corner[i] + i, border - i);
        return positive & last.Factor(Schur, columns);
    }

    /// <summary>
    /// The first half of a solve. <paramref name="dx"/> comes in as a; its shared entries go out as this group's part of
    /// the Schur complement's right-hand side. For <paramref name="zeroStages"/>, see <see cref="Block{T}.ZeroStages"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Eliminate(in RiccatiBlock<T> block, T* b, T* dx, T* dy, int zeroStages)
    {
        T* border = dx + layout.FirstBorder,
            weights = pair;
        for (int k = stages.Length - 1 - (elastic ? 0 : zeroStages); k >= 0; k--)
        {
            var stage = stages[k];
            nint defects = stage.Defects;
            T* rows = b + stage.FirstRow,
                slope = dx + stage.FirstNext;
            if (defects > 0)
            {
                if (elastic)
                    EliminateSlip(SlipFront(block, k), defects, slope, dy + stage.FirstRow, border);
                var next = CostToGo(block, k);
                Vectors.Copy(weights, slope, defects);
                next.AddTransposedProductTo(weights, rows, defects, defects);
                next.From(0, defects).AddTransposedProductTo(border, rows, defects, reach[k + 1]);
            }

            for (nint i = defects; i < stage.Rows; i++)
                weights[i] = rows[i] * block.RowWeights[stage.FirstRow + i];
            BlockProducts.AddTransposed(stage, JacobianOf(block, stage), weights, dx);
            FrontOf(block, k).Eliminate(dx + stage.FirstVariable, border);
        }

        BorderFront(block).Eliminate(border, dx + layout.FirstShared);
    }

    /// <summary>The second half of a solve, once the shared entries of <paramref name="dx"/> hold their solution.</summary>
    [MethodImpl(Jit.Hot)]
    public void Substitute(in RiccatiBlock<T> block, T* b, T* dx, T* dy)
    {
        T* border = dx + layout.FirstBorder,
            step = columns;
        BorderFront(block).Substitute(border, dx + layout.FirstShared);
        for (int k = 0; k < stages.Length; k++)
        {
            var stage = stages[k];
            nint width = stage.Width,
                defects = stage.Defects;
            T* rows = b + stage.FirstRow,
                costate = dy + stage.FirstRow,
                state = dx + stage.FirstNext,
                reached = pair + defects;
            FrontOf(block, k).Substitute(dx + stage.FirstVariable, border);
            int[] index = stage.Columns;
            for (int j = 0; j < index.Length; j++)
                step[j] = dx[index[j]];
            for (nint i = 0; i < stage.Rows; i++)
                reached[i] = -rows[i];
            JacobianOf(block, stage).AddProductTo(reached, step, stage.Rows, width);
            for (nint i = defects; i < stage.Rows; i++)
                costate[i] = reached[i] * block.RowWeights[stage.FirstRow + i];
            if (defects == 0)
                continue;

            if (elastic)
                SubstituteSlip(SlipFront(block, k), defects, costate, border);
            for (nint i = 0; i < defects; i++)
            {
                costate[i] = -state[i];
                state[i] = elastic ? reached[i] + pair[i] : reached[i];
            }

            var next = CostToGo(block, k);
            next.AddTransposedProductTo(costate, reached, defects, defects);
            if (reach[k + 1] > 0)
                next.From(0, defects).AddProductTo(costate, border, defects, reach[k + 1]);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Matrix<T> JacobianOf(in RiccatiBlock<T> block, Stage stage) =>
        new(block.Jacobian + stage.DenseOffsets.Jacobian, stage.Width);

    [MethodImpl(Jit.Inline)]
    private Front<T> FrontOf(in RiccatiBlock<T> block, int k) =>
        new(block.Factors + offsets[k], stages[k].Controls, stages[k].Own, reach[k]);

    [MethodImpl(Jit.Inline)]
    private Front<T> SlipFront(in RiccatiBlock<T> block, int k) =>
        new(block.Factors + slipOffsets[k], stages[k].Defects, 2 * stages[k].Defects, reach[k + 1]);

    [MethodImpl(Jit.Inline)]
    private Front<T> BorderFront(in RiccatiBlock<T> block) =>
        new(block.Factors + borderOffset, layout.OwnBorder, layout.OwnBorder, layout.Shared);

    /// <summary>[P B] at the end of a stage's defects.</summary>
    [MethodImpl(Jit.Inline)]
    private Matrix<T> CostToGo(in RiccatiBlock<T> block, int k) =>
        elastic ? SlipFront(block, k).Remainder : FrontOf(block, k + 1).Remainder;

    /// <summary>curvature = H + A'PA + C'C/D on the stage's columns, and coupling = A'B.</summary>
    [MethodImpl(Jit.Hot)]
    private void Curvature(in RiccatiBlock<T> block, int k)
    {
        var stage = stages[k];
        nint width = stage.Width,
            defects = stage.Defects;
        Matrix<T> jacobian = JacobianOf(block, stage),
            sum = new(curvature, width);
        if (defects > 0)
        {
            Matrix<T> next = CostToGo(block, k),
                weighted = new(product, width);
            weighted.SetProduct(next, jacobian, defects, width, defects);
            sum.SetProduct(jacobian, weighted, width, width, defects, upper: true);
            if (reach[k + 1] > 0)
                new Matrix<T>(coupling, reach[k + 1]).SetProduct(jacobian, next.From(0, defects), width, reach[k + 1], defects);
        }
        else
        {
            Vectors.Clear(curvature, width * width);
            Vectors.Clear(coupling, width * reach[k + 1]);
        }

        if (block.Hessian != null)
        {
            T* entry = block.Hessian + stage.DenseOffsets.Hessian;
            for (nint j = 0; j < width; j++)
            for (nint i = 0; i <= j; i++)
                sum[i][j] += *entry++;
        }

        for (nint row = defects; row < stage.Rows; row++)
        {
            T weight = block.RowWeights[stage.FirstRow + row];
            T* gradient = jacobian[row];
            for (nint i = 0; i < width; i++)
                Vectors.AddScaled(sum[i] + i, weight * gradient[i], gradient + i, width - i);
        }
    }

    /// <summary>Moves the curvature and the coupling into the stage's front and the corner.</summary>
    [MethodImpl(Jit.Hot)]
    private void Assemble(in RiccatiBlock<T> block, int k, T* diagonal, T regularization)
    {
        var stage = stages[k];
        int[] touches = stage.Touches;
        nint own = stage.Own,
            later = reach[k + 1];
        Matrix<T> front = FrontOf(block, k).Rows,
            sum = new(curvature, stage.Width),
            across = new(coupling, later);
        for (nint i = 0; i < own; i++)
        {
            T* row = front[i];
            Vectors.Copy(row + i, sum[i] + i, own - i);
            row[i] += T.MultiplyAdd(regularization, T.Broadcast(regularizationShares[stage.FirstVariable + i]), diagonal[i]);
            Vectors.Copy(row + own, across[i], later);
            Vectors.Clear(row + own + later, reach[k] - later);
            for (int t = 0; t < touches.Length; t++)
                row[own + touches[t]] += sum[i][own + t];
        }

        for (int t = 0; t < touches.Length; t++)
        {
            nint slot = touches[t];
            T* row = across[own + t];
            for (int other = t; other < touches.Length; other++)
                corner[slot][touches[other]] += sum[own + t][own + other];
            for (nint j = 0; j < later && j <= slot; j++)
                corner[j][slot] += row[j];
            for (nint j = slot; j < later; j++)
                corner[slot][j] += row[j];
        }
    }

    [MethodImpl(Jit.Hot)]
    private T FactorSlip(in RiccatiBlock<T> block, int k)
    {
        nint defects = stages[k].Defects,
            width = defects + reach[k + 1];
        var slip = SlipFront(block, k);
        var next = FrontOf(block, k + 1).Remainder;
        for (nint i = 0; i < defects; i++)
        {
            Vectors.Copy(slip.Rows[i], next[i], defects);
            Vectors.Copy(slip.Rows[i] + defects, next[i], width);
            Vectors.Copy(slip.Remainder[i], next[i], width);
            slip.Rows[i][i] += block.RowWeights[stages[k].FirstRow + i];
        }

        return slip.Factor(corner, columns);
    }

    /// <summary>Turns the slope of the cost to go into that before the slip, and parks the slip's own right-hand side.</summary>
    [MethodImpl(Jit.Hot)]
    private void EliminateSlip(in Front<T> slip, nint defects, T* slope, T* parked, T* border)
    {
        Vectors.Copy(pair, slope, defects);
        Vectors.Copy(pair + defects, slope, defects);
        slip.Eliminate(pair, border);
        Vectors.Copy(parked, pair, defects);
        Vectors.Copy(slope, pair + defects, defects);
    }

    [MethodImpl(Jit.Hot)]
    private void SubstituteSlip(in Front<T> slip, nint defects, T* parked, T* border)
    {
        Vectors.Copy(pair, parked, defects);
        slip.Substitute(pair, border);
    }
}
