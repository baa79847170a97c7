using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>
/// Eliminates each stage's interior v by its own equations, G_w dw + G_v dv = b, which leaves the dense chain that
/// <see cref="Riccati{T}"/> factors. With Z = [I; -inverse(G_v) G_w], its Jacobian is J Z and its Hessian Z' H Z.
/// The inertia is that of the whole block, less an equal number of positive and negative eigenvalues.
/// </summary>
internal sealed unsafe class Condenser<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BlockLayout layout;
    private readonly CondensedShape[] shapes;
    private readonly SparseLu<T>[][] factors;
    private readonly Slabs<Quad<T>> columns;

    /// <summary>
    /// What each stage adds to the right side of its columns. Stages have the border in common, so these are summed afterwards.
    /// </summary>
    private readonly Slabs<T> additions;
    private readonly int largest;
    private readonly Split? split;
    private readonly Action<Part> condense;
    private readonly Action<Part> reduce;
    private readonly Action<Part> expand;

    /// <summary>With a split: what all parts work on.</summary>
    private (Block<T> Block, Sides Sides) common;

    public Condenser(BlockLayout layout, Team<T> team, Arena arena)
    {
        this.layout = layout;
        shapes = CondensedShape.Of(layout);
        factors = [.. Enumerable.Range(0, team.Groups).Select(_ => shapes.Select(shape => new SparseLu<T>(shape.Matrix, arena)).ToArray())];
        Jacobian = arena.Slabs<T>(team.Groups, layout.DenseLengths.Jacobian);
        Hessian = arena.Slabs<T>(team.Groups, layout.DenseLengths.Hessian);
        largest = layout.Stages.Max(stage => Math.Max(stage.Rows, stage.Width + stage.Condensed));
        (split, int workers) = team.Divide(shapes.Length, 4L * (layout.Lengths.Jacobian + layout.Lengths.Hessian));
        columns = arena.Scratch<Quad<T>>(workers, 3 * largest);
        additions = arena.Scratch<T>(team.Workers, (long)shapes.Length * layout.Widest);
        condense = part => Condense(part, common.Block);
        reduce = part => Reduce(part, common.Block, common.Sides);
        expand = part => Expand(part, common.Block, common.Sides);
    }

    public Slabs<T> Jacobian { get; }

    /// <summary>It includes the diagonal of the interior.</summary>
    public Slabs<T> Hessian { get; }

    [MethodImpl(Jit.Inline)]
    public void Condense(in Group<T> group, in Block<T> block)
    {
        if (!RunSplit(condense, block, default))
            Condense(Whole(group), block);
    }

    /// <summary>Turns a right side (a, b) into that of the condensed system, in place.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reduce(in Group<T> group, in Block<T> block, T* a, T* b)
    {
        var sides = new Sides
        {
            A = a,
            B = b,
            Additions = additions[group.Worker],
        };
        if (!RunSplit(reduce, block, sides))
            Reduce(Whole(group), block, sides);
        T* sums = sides.Additions;
        foreach (var stage in layout.Stages.AsSpan(..^block.ZeroStages))
        {
            int[] index = stage.Columns;
            for (int j = 0; j < index.Length; j++)
                a[index[j]] += sums[j];
            sums += layout.Widest;
        }
    }

    /// <summary>Completes a solution (dx, dy) of the condensed system, given the first right side (a, b).</summary>
    [MethodImpl(Jit.Inline)]
    public void Expand(in Group<T> group, in Block<T> block, T* a, T* b, T* dx, T* dy)
    {
        var sides = new Sides
        {
            A = a,
            B = b,
            Dx = dx,
            Dy = dy,
        };
        if (!RunSplit(expand, block, sides))
            Expand(Whole(group), block, sides);
    }

    [MethodImpl(Jit.Inline)]
    private Part Whole(in Group<T> group) => Part.Whole(group.Worker, group.Index, shapes.Length);

    [MethodImpl(Jit.Inline)]
    private bool RunSplit(Action<Part> work, in Block<T> block, in Sides sides)
    {
        if (split is null)
            return false;
        common = (block, sides);
        split.Run(work);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private void Condense(in Part part, in Block<T> matrix)
    {
        if (PackedQuad<T>.IsUsable)
            Condense<PackedQuad<T>>(part, matrix);
        else
            Condense<Quad<T>>(part, matrix);
    }

    [MethodImpl(Jit.Hot)]
    private void Condense<TQuad>(in Part part, in Block<T> matrix)
        where TQuad : unmanaged, IColumns<TQuad, T>
    {
        TQuad* change = (TQuad*)columns[part.Worker],
            product = change + largest,
            scratch = product + largest;
        for (int k = part.First; k < part.End; k++)
        {
            var stage = layout.Stages[k];
            var shape = shapes[k];
            var lu = factors[part.Group][k];
            int width = stage.Width,
                condensed = stage.Condensed;
            T* slopes = matrix.Jacobian + stage.Offsets.Jacobian,
                diagonal = matrix.Diagonal + stage.FirstCondensed;
            T* denseJacobian = Jacobian[part.Group] + stage.DenseOffsets.Jacobian,
                denseHessian = Hessian[part.Group] + stage.DenseOffsets.Hessian;
            lu.Factor(part.History, slopes, (T*)scratch);
            for (int block = 0, first = 0; first < width; block++, first += Quad.Width)
            {
                Vectors.Clear(change, condensed);
                shape.EquationsOuter.AddTo(block, slopes, (Quad<T>*)change);
                lu.Cancel(change, scratch);

                shape.RowsInner.Multiply(slopes, change, product);
                shape.RowsOuter.AddTo(block, slopes, (Quad<T>*)product);
                Quad.Store(denseJacobian + first, width, (Quad<T>*)product, stage.Rows, width - first);

                if (matrix.Hessian == null)
                {
                    Vectors.Clear(product, width + condensed);
                }
                else
                {
                    shape.HessianInner.Multiply(matrix.Hessian + stage.Offsets.Hessian, change, product);
                    shape.HessianOuter.AddTo(block, matrix.Hessian + stage.Offsets.Hessian, (Quad<T>*)product);
                }

                for (nint i = 0; i < condensed; i++)
                    product[width + i].Add(diagonal[i], change[i]);
                lu.CancelTransposed(product + width, scratch);
                shape.Pullback.Multiply(slopes, product + width, product, adds: true);
                T* target = denseHessian + Stage.Triangle(first) + first;
                for (nint row = first; row < width; target += ++row)
                    Quad.Store(target, 0, (Quad<T>*)product + row, 1, row + 1 - first);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Reduce(in Part part, in Block<T> matrix, in Sides sides)
    {
        T* minusStep = (T*)columns[part.Worker],
            product = minusStep + largest,
            scratch = product + largest;
        for (int k = part.First, end = Math.Min(part.End, shapes.Length - matrix.ZeroStages); k < end; k++)
        {
            var stage = layout.Stages[k];
            var shape = shapes[k];
            var lu = factors[part.Group][k];
            nint width = stage.Width,
                condensed = stage.Condensed;
            T* slopes = matrix.Jacobian + stage.Offsets.Jacobian,
                diagonal = matrix.Diagonal + stage.FirstCondensed,
                a = sides.A + stage.FirstCondensed,
                multipliers = product + width;
            Vectors.Copy(minusStep, sides.B + stage.FirstCondensedRow, condensed);
            lu.Cancel(minusStep, scratch);
            shape.RowsInner.Multiply(slopes, minusStep, sides.B + stage.FirstRow, adds: true);
            if (matrix.Hessian == null)
                Vectors.Clear(product, width + condensed);
            else
                shape.HessianInner.Multiply(matrix.Hessian + stage.Offsets.Hessian, minusStep, product);
            for (nint i = 0; i < condensed; i++)
                multipliers[i] += T.MultiplyAdd(diagonal[i], minusStep[i], a[i]);
            lu.CancelTransposed(multipliers, scratch);
            shape.Pullback.Multiply(slopes, multipliers, product, adds: true);
            Vectors.Copy(sides.Additions + (nint)k * layout.Widest, product, width);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Expand(in Part part, in Block<T> matrix, in Sides sides)
    {
        T* step = (T*)columns[part.Worker],
            scratch = step + largest;
        for (int k = part.First; k < part.End; k++)
        {
            var stage = layout.Stages[k];
            var shape = shapes[k];
            var lu = factors[part.Group][k];
            int[] index = stage.Columns;
            nint condensed = stage.Condensed;
            T* slopes = matrix.Jacobian + stage.Offsets.Jacobian,
                diagonal = matrix.Diagonal + stage.FirstCondensed,
                a = sides.A + stage.FirstCondensed,
                b = sides.B + stage.FirstCondensedRow;
            T* inner = step + index.Length,
                dx = sides.Dx + stage.FirstCondensed,
                dy = sides.Dy + stage.FirstCondensedRow;
            for (int j = 0; j < index.Length; j++)
                step[j] = sides.Dx[index[j]];
            for (nint i = 0; i < condensed; i++)
                inner[i] = -b[i];
            shape.Push.Multiply(slopes, step, inner, adds: true);
            lu.Cancel(inner, scratch);
            for (nint i = 0; i < condensed; i++)
                dy[i] = T.MultiplyAdd(diagonal[i], dx[i] = inner[i], -a[i]);
            if (matrix.Hessian != null)
                shape.InnerCurvature.Multiply(matrix.Hessian + stage.Offsets.Hessian, step, dy, adds: true);
            shape.RowsPullback.Multiply(slopes, sides.Dy + stage.FirstRow, dy, adds: true);
            lu.CancelTransposed(dy, scratch);
        }
    }

    /// <summary>The vectors of one solve.</summary>
    private struct Sides
    {
        public T* A;
        public T* B;
        public T* Dx;
        public T* Dy;
        public T* Additions;
    }
}
