using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>
/// The scenarios' mean block as a chain of stages. A shared variable is a decision of the first stage that reads it, and is carried on to
/// the last. So shared moves cost what those of a single scenario do.
/// </summary>
internal sealed unsafe class SweptMean<T> : IMeanBlock
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly SweepFactors<T> blocks;
    private readonly double[] regularizationShares;
    private readonly SweptRiccati<Lanes1> riccati;
    private readonly SweptBlock<Lanes1> mean;
    private readonly Pass<T> sumValues;

    /// <summary>The Jacobian, the Hessian, the weights of the rows and the diagonal.</summary>
    private readonly double* values;
    private readonly int valueCount;
    private readonly Lanes1* side;
    private readonly Lanes1* scratch;

    /// <summary>The plan leaves the whole border free.</summary>
    public SweptMean(SweepPlan plan, SweepFactors<T> blocks, double[] regularizationShares, Team<T> team, Arena arena)
    {
        this.team = team;
        this.blocks = blocks;
        this.regularizationShares = regularizationShares;
        layout = plan.Layout;
        var (slopes, curvatures) = layout.Lengths;
        valueCount = slopes + curvatures + layout.OuterRows + layout.Variables;
        values = arena.Allocate<double>(valueCount);
        side = arena.Allocate<Lanes1>(layout.Variables);
        scratch = arena.Allocate<Lanes1>(2 * plan.Longest);
        riccati = new(plan, arena);
        mean = SweptBlock<Lanes1>.Allocate(plan, arena);
        mean.Jacobian = (Lanes1*)values;
        mean.Hessian = mean.Jacobian + slopes;
        mean.RowWeights = mean.Hessian + curvatures;
        sumValues = SumValues;
        team.Reserve(valueCount);
    }

    [MethodImpl(Jit.Hot)]
    public void Average(double dualRegularization)
    {
        team.Run(sumValues, valueCount);
        var sums = team.Sums;
        for (int i = 0; i < sums.Length; i++)
            values[i] = sums[i] / team.Scenarios;
        if (layout.HasCondensed)
            mean.FactorInteriors(layout.Stages, Part.Whole(0, 0, layout.Stages.Length), scratch);
    }

    [MethodImpl(Jit.Hot)]
    public bool Factor(double regularization)
    {
        double* diagonal = values + valueCount - layout.Variables;
        for (int i = 0; i < regularizationShares.Length; i++)
            mean.Diagonal[i] = new(diagonal[i] + regularization * regularizationShares[i]);
        return Lanes1.All(riccati.Factor(mean));
    }

    [MethodImpl(Jit.Hot)]
    public void Solve(double* residual, double* solution)
    {
        Vectors.Copy(side + layout.FirstShared, (Lanes1*)residual, layout.Shared);
        riccati.SolveForSteps(mean with { A = side });
        Vectors.Copy((Lanes1*)solution, riccati.SharedSteps, layout.Shared);
    }

    [MethodImpl(Jit.Hot)]
    private static void Add(in Group<T> group, int first, T* source, int count)
    {
        for (int i = 0; source != null && i < count; i++)
            group.Add(first + i, source[i]);
    }

    private void SumValues(in Group<T> group)
    {
        ref readonly var block = ref blocks.BlockOf(group.Index);
        var (slopes, curvatures) = layout.Lengths;
        Add(group, 0, block.Jacobian, slopes);
        Add(group, slopes, block.Hessian, curvatures);
        Add(group, slopes + curvatures, block.RowWeights, layout.OuterRows);
        Add(group, valueCount - layout.Variables, block.Diagonal, layout.Variables);
    }
}
