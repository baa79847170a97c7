using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>The scenarios' mean block as one sparse matrix, with its shared variables.</summary>
internal sealed unsafe class SparseMean<T> : IMeanBlock
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly SparseFactors<T> blocks;
    private readonly SparseLdl mean;
    private readonly double* values;
    private readonly Lanes1* factors;
    private readonly Lanes1* whole;
    private readonly Pass<T> sumValues;
    private readonly int valueCount;
    private readonly int firstRowValue;
    private double leastPivot;

    public SparseMean(BlockLayout layout, SparseFactors<T> blocks, Team<T> team, Arena arena)
    {
        this.team = team;
        this.layout = layout;
        this.blocks = blocks;
        (valueCount, firstRowValue) = (blocks.Matrix.ValueCount, blocks.Matrix.FirstRowValue);
        mean = new(layout.Variables + layout.Rows, blocks.Matrix.Entries);
        values = arena.Allocate<double>(valueCount);
        factors = arena.Allocate<Lanes1>(mean.Length);
        whole = arena.Allocate<Lanes1>(2 * mean.Size);
        sumValues = SumValues;
        team.Reserve(valueCount);
    }

    public void Average(double dualRegularization)
    {
        leastPivot = dualRegularization;
        team.Run(sumValues, valueCount);
        for (int i = 0; i < valueCount; i++)
            values[i] = IsRow(i) ? team.Scenarios / team.Sums[i] : team.Sums[i] / team.Scenarios;
    }

    /// <summary>Each regularization adds to those before it, which are far smaller.</summary>
    public bool Factor(double regularization)
    {
        for (int i = 1; i <= layout.Variables; i++)
            values[firstRowValue - i] += regularization;
        return Lanes1.Sum(mean.Factor((Lanes1*)values, layout.FirstShared, leastPivot, factors, whole)) == layout.Rows;
    }

    [MethodImpl(Jit.Hot)]
    public void Solve(double* residual, double* solution)
    {
        Lanes1* shared = whole + mean.Size - layout.Shared;
        Vectors.Clear(whole, mean.Size);
        Vectors.Copy(shared, (Lanes1*)residual, layout.Shared);
        mean.Solve(factors, whole, whole + mean.Size);
        Vectors.Copy((Lanes1*)solution, shared, layout.Shared);
    }

    private bool IsRow(int value) => value >= firstRowValue && value < firstRowValue + layout.Rows;

    /// <summary>A row enters the Schur complement by the inverse of its diagonal, so that is what is averaged.</summary>
    [MethodImpl(Jit.Hot)]
    private void SumValues(in Group<T> group)
    {
        T* own = blocks.Values[group.Index];
        for (int i = 0; i < valueCount; i++)
            group.Add(i, IsRow(i) ? T.Broadcast(1) / own[i] : own[i]);
    }
}
