using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>
/// Factors a <see cref="SparseBlock"/>. Only A is factored; the Schur complement
/// C - B' inverse(A) B is known by its products.
/// </summary>
internal sealed unsafe class SparseFactors<T> : BlockFactors<T>, ISchurProducts<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BlockLayout layout;
    private readonly double[] regularizationShares;
    private readonly SymmetricLdl own;
    private readonly Slabs<T> factors;

    /// <summary>A right side of A, the scratch of its factors, a product, and the vector that it is of.</summary>
    private readonly Slabs<T> scratch;
    private readonly bool isPaired;
    private readonly bool isElastic;

    /// <param name="matrix">The pattern.</param>
    /// <param name="isPaired">Whether the pivots are its <see cref="SparseBlock.Pairs"/>, whose rows then need no regularization.</param>
    /// <param name="isElastic">Whether the defects have slacks.</param>
    /// <param name="regularizationShares">Each variable's share of the shift.</param>
    /// <param name="team">Runs the passes.</param>
    /// <param name="arena">Holds the memory.</param>
    public SparseFactors(SparseBlock matrix, bool isPaired, bool isElastic, double[] regularizationShares, Team<T> team, Arena arena)
    {
        Matrix = matrix;
        layout = matrix.Layout;
        this.isPaired = isPaired;
        this.isElastic = isElastic;
        this.regularizationShares = regularizationShares;
        own = isPaired ? new PairedLdl(matrix.OwnSize, matrix.Own, matrix.Pairs()) : new SparseLdl(matrix.OwnSize, matrix.Own);
        Values = arena.Slabs<T>(team.Groups, matrix.ValueCount);
        factors = arena.Slabs<T>(team.Groups, own.Length);
        scratch = arena.Scratch<T>(team.Workers, ProductPlace + 2 * layout.Shared);
    }

    public SparseBlock Matrix { get; }

    public Slabs<T> Values { get; }

    private int ProductPlace => own.Size + own.ScratchLength;

    [MethodImpl(Jit.Hot)]
    public override void Prepare(in Group<T> group, in Block<T> block)
    {
        T* values = Values[group.Index];
        Vectors.Copy(values, block.Jacobian, layout.Lengths.Jacobian);
        if (block.Hessian == null)
            Vectors.Clear(values + layout.Lengths.Jacobian, layout.Lengths.Hessian);
        else
            Vectors.Copy(values + layout.Lengths.Jacobian, block.Hessian, layout.Lengths.Hessian);
        T* rows = values + Matrix.FirstRowValue;
        for (int row = 0; row < layout.OuterRows; row++)
            rows[row] = T.Broadcast(-1) / block.RowWeights[row];
        for (int row = layout.OuterRows; row < layout.Rows; row++)
            rows[row] = T.Broadcast(isPaired ? 0 : -block.DualRegularization);
        foreach (var stage in isPaired && !isElastic ? layout.Stages : [])
            Vectors.Clear(rows + stage.FirstRow, stage.Defects);
        values[Matrix.ValueCount - 1] = T.Broadcast(-1);
    }

    [MethodImpl(Jit.Hot)]
    public override T Factor(in Group<T> group, in Block<T> block, T regularization)
    {
        T* values = Values[group.Index],
            diagonal = values + Matrix.FirstDiagonal;
        for (int i = 0; i < layout.Variables; i++)
            diagonal[i] = T.MultiplyAdd(regularization, T.Broadcast(regularizationShares[i]), block.Diagonal[i]);
        return T.Equal(
            own.Factor(values, layout.FirstShared, block.DualRegularization, factors[group.Index], scratch[group.Worker]),
            T.Broadcast(layout.Rows)
        );
    }

    [MethodImpl(Jit.Hot)]
    public override void AddSchur(in Group<T> group)
    {
        T* unit = scratch[group.Worker] + ProductPlace + layout.Shared;
        for (int i = 0, entry = 0; i < layout.Shared; i++)
        {
            Vectors.Clear(unit, layout.Shared);
            unit[i] = T.Broadcast(1);
            T* row = Multiply(group, unit);
            for (int j = i; j < layout.Shared; j++)
                group.Add(entry++, row[j]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void AddProduct(in Group<T> group, double* vector)
    {
        T* lanes = scratch[group.Worker] + ProductPlace + layout.Shared;
        for (int i = 0; i < layout.Shared; i++)
            lanes[i] = T.Broadcast(vector[i]);
        T* product = Multiply(group, lanes);
        for (int i = 0; i < layout.Shared; i++)
            group.Add(i, product[i]);
    }

    [MethodImpl(Jit.Hot)]
    public override void Eliminate(in Group<T> group, in Block<T> block, T* b, T* dx, T* dy)
    {
        T* solved = SolveOwn(group, dx, b, null);
        foreach (var (row, column, index) in Matrix.Couplings)
            dx[layout.FirstShared + column] -= Values[group.Index][index] * solved[row];
    }

    [MethodImpl(Jit.Hot)]
    public override void Substitute(in Group<T> group, in Block<T> block, T* firstA, T* firstB, T* b, T* dx, T* dy)
    {
        T* solved = SolveOwn(group, dx, b, dx + layout.FirstShared);
        Vectors.Copy(dx, solved, layout.FirstShared);
        Vectors.Copy(dy, solved + layout.FirstShared, layout.Rows);
    }

    [MethodImpl(Jit.Hot)]
    private T* Multiply(in Group<T> group, T* vector)
    {
        T* product = scratch[group.Worker] + ProductPlace,
            values = Values[group.Index];
        Vectors.Clear(product, layout.Shared);
        foreach (var (row, column, index) in Matrix.Corner)
            product[row] = T.MultiplyAdd(values[index], vector[column], product[row]);
        T* solved = SolveOwn(group, null, null, vector);
        foreach (var (row, column, index) in Matrix.Couplings)
            product[column] = T.MultiplyAdd(values[index], solved[row], product[column]);
        return product;
    }

    /// <summary>inverse(A) ([a; b] - B shared), where null stands for zero.</summary>
    [MethodImpl(Jit.Hot)]
    private T* SolveOwn(in Group<T> group, T* a, T* b, T* shared)
    {
        T* side = scratch[group.Worker],
            values = Values[group.Index];
        if (a == null)
        {
            Vectors.Clear(side, own.Size);
        }
        else
        {
            Vectors.Copy(side, a, layout.FirstShared);
            Vectors.Copy(side + layout.FirstShared, b, layout.Rows);
        }

        foreach (var (row, column, index) in shared == null ? [] : Matrix.Couplings)
            side[row] -= values[index] * shared[column];
        own.Solve(factors[group.Index], side, side + own.Size);
        return side;
    }
}
