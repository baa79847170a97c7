using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>
/// Factors a block as one sparse matrix, [A B; B' C] with the shared variables last. Only A is factored; the Schur complement
/// C - B' inverse(A) B is known by its products.
/// </summary>
/// <remarks>A group's values are its Jacobian, its Hessian, the diagonal of its variables and of its rows, and -1.</remarks>
internal sealed unsafe class SparseFactors<T> : BlockFactors<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BlockLayout layout;
    private readonly double[] regularizationShares;
    private readonly SparseLdl own;
    private readonly Entry[] couplings;
    private readonly Entry[] corner;
    private readonly Slabs<T> factors;
    private readonly Slabs<T> scratch;
    private readonly int firstDiagonal;

    public SparseFactors(BlockLayout layout, double[] regularizationShares, Team<T> team, Arena arena)
    {
        this.layout = layout;
        this.regularizationShares = regularizationShares;
        firstDiagonal = layout.Lengths.Jacobian + layout.Lengths.Hessian;
        int size = layout.FirstShared + layout.Rows,
            minusOne = firstDiagonal + layout.Variables + layout.Rows;
        int Place(int variable) => variable < layout.FirstShared ? variable : variable + layout.Rows;
        Entry[] all =
        [
            .. layout
                .Jacobian.Where(entry => entry.Row != BlockLayout.Objective)
                .Select(entry => new Entry(layout.FirstShared + entry.Row, Place(entry.Column), entry.Index)),
            .. layout.Stages.SelectMany(stage =>
                Enumerable
                    .Range(0, stage.Defects)
                    .Select(i => new Entry(layout.FirstShared + stage.FirstRow + i, stage.FirstNext + i, minusOne))
            ),
            .. layout.Hessian.Select(entry => new Entry(Place(entry.Row), Place(entry.Column), layout.Lengths.Jacobian + entry.Index)),
            .. Enumerable.Range(0, layout.Variables).Select(i => new Entry(Place(i), Place(i), firstDiagonal + i)),
            .. Enumerable
                .Range(0, layout.Rows)
                .Select(row => new Entry(layout.FirstShared + row, layout.FirstShared + row, FirstRowValue + row)),
        ];
        Entries = [.. all.Select(entry => entry.Row > entry.Column ? entry.Transposed : entry)];
        own = new(size, [.. Entries.Where(entry => entry.Column < size)]);
        couplings =
        [
            .. Entries
                .Where(entry => entry.Row < size && entry.Column >= size)
                .Select(entry => entry with { Column = entry.Column - size }),
        ];
        corner =
        [
            .. Entries
                .Where(entry => entry.Row >= size)
                .SelectMany(entry => new Entry(entry.Row - size, entry.Column - size, entry.Index).Mirrored),
        ];
        ValueCount = minusOne + 1;
        Values = arena.Slabs<T>(team.Groups, minusOne + 1);
        factors = arena.Slabs<T>(team.Groups, own.Length);
        scratch = arena.Scratch<T>(team.Workers, 2 * (size + layout.Shared));
    }

    /// <summary>The upper triangle of the whole block: own variables, rows, shared variables.</summary>
    public Entry[] Entries { get; }

    public Slabs<T> Values { get; }

    public int ValueCount { get; }

    /// <summary>The place of the rows' diagonal among the values.</summary>
    public int FirstRowValue => firstDiagonal + layout.Variables;

    [MethodImpl(Jit.Hot)]
    public override void Prepare(in Group<T> group, in Block<T> block)
    {
        T* values = Values[group.Index];
        Vectors.Copy(values, block.Jacobian, layout.Lengths.Jacobian);
        if (block.Hessian == null)
            Vectors.Clear(values + layout.Lengths.Jacobian, layout.Lengths.Hessian);
        else
            Vectors.Copy(values + layout.Lengths.Jacobian, block.Hessian, layout.Lengths.Hessian);
        for (int row = 0; row < layout.Rows; row++)
            values[FirstRowValue + row] =
                row < layout.OuterRows ? T.Broadcast(-1) / block.RowWeights[row] : T.Broadcast(-block.DualRegularization);
        values[ValueCount - 1] = T.Broadcast(-1);
    }

    [MethodImpl(Jit.Hot)]
    public override T Factor(in Group<T> group, in Block<T> block, T regularization)
    {
        T* values = Values[group.Index];
        for (int i = 0; i < layout.Variables; i++)
            values[firstDiagonal + i] = T.MultiplyAdd(regularization, T.Broadcast(regularizationShares[i]), block.Diagonal[i]);
        return T.Equal(
            own.Factor(values, layout.FirstShared, block.DualRegularization, factors[group.Index], scratch[group.Worker]),
            T.Broadcast(layout.Rows)
        );
    }

    [MethodImpl(Jit.Hot)]
    public override void AddSchur(in Group<T> group)
    {
        T* unit = scratch[group.Worker] + 2 * own.Size + layout.Shared;
        for (int i = 0, entry = 0; i < layout.Shared; i++)
        {
            Vectors.Clear(unit, layout.Shared);
            unit[i] = T.Broadcast(1);
            T* row = Multiply(group, unit);
            for (int j = i; j < layout.Shared; j++)
                group.Add(entry++, row[j]);
        }
    }

    /// <summary>Adds the Schur complement times a vector to the sums.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddProduct(in Group<T> group, double[] vector)
    {
        T* lanes = scratch[group.Worker] + 2 * own.Size + layout.Shared;
        for (int i = 0; i < vector.Length; i++)
            lanes[i] = T.Broadcast(vector[i]);
        T* product = Multiply(group, lanes);
        for (int i = 0; i < vector.Length; i++)
            group.Add(i, product[i]);
    }

    [MethodImpl(Jit.Hot)]
    public override void Eliminate(in Group<T> group, in Block<T> block, T* b, T* dx, T* dy)
    {
        T* solved = SolveOwn(group, dx, b, null);
        foreach (var (row, column, index) in couplings)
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
        T* product = scratch[group.Worker] + 2 * own.Size,
            values = Values[group.Index];
        Vectors.Clear(product, layout.Shared);
        foreach (var (row, column, index) in corner)
            product[row] = T.MultiplyAdd(values[index], vector[column], product[row]);
        T* solved = SolveOwn(group, null, null, vector);
        foreach (var (row, column, index) in couplings)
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

        foreach (var (row, column, index) in shared == null ? [] : couplings)
            side[row] -= values[index] * shared[column];
        own.Solve(factors[group.Index], side, side + own.Size);
        return side;
    }
}
