using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;
using ModelDsl.LinearAlgebra;
using ModelDsl.Parallelism;

namespace ModelDsl.Optimization.Kkt;

/// <summary>
/// Eliminates each stage's interior v by its own equations, G_w dw + G_v dv = b, which leaves the dense chain that
/// <see cref="Riccati{T}"/> factors. With Z = [I; -inverse(G_v) G_w], its Jacobian is J Z and its Hessian Z' H Z.
/// The inertia is that of the whole block, less an equal number of positive and negative eigenvalues.
/// </summary>
internal sealed unsafe class Condenser<T> where T : unmanaged, ILanes<T>
{
    private readonly BlockLayout layout;
    private readonly InteriorShape[] shapes;
    private readonly SparseLu<T>[][] factors;
    private readonly Slabs<Quad<T>> columns;
    private readonly Slabs<T> vectors;
    private readonly int largest;

    public Condenser(BlockLayout layout, Team<T> team, Arena arena)
    {
        (this.layout, shapes) = (layout, InteriorShape.Of(layout));
        factors = [.. Enumerable.Range(0, team.Groups).Select(_ => shapes.Select(shape => new SparseLu<T>(shape.Matrix, arena)).ToArray())];
        Jacobian = arena.Slabs<T>(team.Groups, layout.DenseLengths.Jacobian);
        Hessian = arena.Slabs<T>(team.Groups, layout.DenseLengths.Hessian);
        largest = layout.Stages.Max(stage => Math.Max(stage.Rows, stage.Width + stage.Interior));
        columns = arena.Slabs<Quad<T>>(team.Workers, 3 * largest);
        vectors = arena.Slabs<T>(team.Workers, layout.Variables + layout.Rows);
    }

    public Slabs<T> Jacobian { get; }

    /// <summary>It includes the diagonal of the interior.</summary>
    public Slabs<T> Hessian { get; }

    [MethodImpl(Jit.Hot)]
    public void Condense(in Group<T> group, T* jacobian, T* hessian, T* diagonal)
    {
        Quad<T>* change = columns[group.Worker], product = change + largest, scratch = product + largest;
        for (int k = 0; k < shapes.Length; k++)
        {
            var (stage, shape, lu) = (layout.Stages[k], shapes[k], factors[group.Index][k]);
            int width = stage.Width, interior = stage.Interior;
            T* slopes = jacobian + stage.Offsets.Jacobian, denseJacobian = Jacobian[group.Index] + stage.DenseOffsets.Jacobian, denseHessian = Hessian[group.Index] + stage.DenseOffsets.Hessian;
            lu.Factor(group.Index, slopes, (T*)scratch);
            for (int block = 0, first = 0; first < width; block++, first += Quad.Width)
            {
                Vectors.Clear(change, interior);
                shape.EquationsOuter.AddTo(block, slopes, change);
                lu.Cancel(change, scratch);
                shape.RowsInner.Multiply(slopes, change, product);
                shape.RowsOuter.AddTo(block, slopes, product);
                for (nint row = 0; row < stage.Rows; row++) Vectors.Copy(denseJacobian + row * width + first, (T*)(product + row), Math.Min(Quad.Width, width - first));

                Curvature(shape, block, hessian == null ? null : hessian + stage.Offsets.Hessian, change, product, width + interior);
                for (nint i = 0; i < interior; i++) product[width + i].Add(diagonal[stage.FirstInterior + i], change[i]);
                lu.CancelTransposed(product + width, scratch);
                shape.Pullback.Multiply(slopes, product + width, scratch);
                Quad.Combine(product, product, T.Broadcast(1), scratch, width);
                for (int row = first; row < width; row++) Vectors.Copy(denseHessian + Stage.Triangle(row) + first, (T*)(product + row), Math.Min(Quad.Width, row + 1 - first));
            }
        }
    }

    /// <summary>Turns a right side (a, b) into that of the condensed system, in place.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reduce(in Group<T> group, T* jacobian, T* hessian, T* diagonal, T* a, T* b)
    {
        T* minusStep = vectors[group.Worker], multipliers = minusStep + layout.Variables;
        int first = layout.FirstInterior, count = layout.FirstBorder - first;
        Vectors.Clear(minusStep, layout.Variables + layout.Rows);
        Vectors.Copy(minusStep + first, b + layout.OuterRows, count);
        Cancel(group, minusStep + first, transposed: false);
        BlockProducts.AddDirect(layout, jacobian, hessian, minusStep, a, b, null);
        for (nint i = 0; i < count; i++) multipliers[layout.OuterRows + i] = T.MultiplyAdd(diagonal[first + i], minusStep[first + i], a[first + i]);
        Cancel(group, multipliers + layout.OuterRows, transposed: true);
        BlockProducts.AddTransposed(layout, jacobian, multipliers, a);
    }

    /// <summary>Completes a solution (dx, dy) of the condensed system, given the first right side (a, b).</summary>
    [MethodImpl(Jit.Hot)]
    public void Expand(in Group<T> group, T* jacobian, T* hessian, T* diagonal, T* a, T* b, T* dx, T* dy)
    {
        T* primal = vectors[group.Worker], dual = primal + layout.Variables;
        int first = layout.FirstInterior, outer = layout.OuterRows, count = layout.FirstBorder - first;
        Vectors.Clear(dx + first, count);
        Vectors.Clear(dy + outer, count);
        Vectors.Clear(primal, layout.Variables + layout.Rows);
        BlockProducts.AddDirect(layout, jacobian, null, dx, primal, dual, null);
        for (nint i = 0; i < count; i++) dx[first + i] = dual[outer + i] - b[outer + i];
        Cancel(group, dx + first, transposed: false);
        BlockProducts.AddDirect(layout, jacobian, hessian, dx, primal, dual, null);
        BlockProducts.AddTransposed(layout, jacobian, dy, primal);
        for (nint i = 0; i < count; i++) dy[outer + i] = T.MultiplyAdd(diagonal[first + i], dx[first + i], primal[first + i] - a[first + i]);
        Cancel(group, dy + outer, transposed: true);
    }

    [MethodImpl(Jit.Inline)]
    private static void Curvature(InteriorShape shape, int block, T* hessian, Quad<T>* change, Quad<T>* product, int rows)
    {
        if (hessian == null)
        {
            Vectors.Clear(product, rows);
            return;
        }

        shape.HessianInner.Multiply(hessian, change, product);
        shape.HessianOuter.AddTo(block, hessian, product);
    }

    /// <summary>Multiplies the interiors of all stages by -inverse(G_v), or by its transpose.</summary>
    [MethodImpl(Jit.Hot)]
    private void Cancel(in Group<T> group, T* side, bool transposed)
    {
        var scratch = (T*)columns[group.Worker];
        for (int k = 0; k < shapes.Length; side += layout.Stages[k++].Interior)
        {
            if (transposed) factors[group.Index][k].CancelTransposed(side, scratch);
            else factors[group.Index][k].Cancel(side, scratch);
        }
    }
}
