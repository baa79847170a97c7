using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt.Sweeps;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>
/// The Schur complement on the shared variables, formed or implicit, with the factors of the blocks that it is the complement of.
/// It chooses both, and falls back on surer ones for good where conjugate gradients or fixed pivots fail.
/// </summary>
internal sealed unsafe class SchurComplement<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Team<T> team;
    private readonly BlockLayout layout;
    private readonly bool isElastic;
    private readonly double[] shares;
    private readonly Arena arena;
    private readonly OperationCounts counts;
    private ImplicitSchur<T>? gradients;
    private Front<Lanes1> formed;

    /// <param name="team">Runs the passes.</param>
    /// <param name="layout">The structure of a block.</param>
    /// <param name="isElastic">Whether the defects have slacks.</param>
    /// <param name="shares">Each variable's share of the regularization.</param>
    /// <param name="arena">Holds the memory.</param>
    public SchurComplement(Team<T> team, BlockLayout layout, bool isElastic, double[] shares, Arena arena)
    {
        this.team = team;
        this.layout = layout;
        this.isElastic = isElastic;
        this.shares = shares;
        this.arena = arena;
        counts = new(layout.Stages, layout.OwnBorder, layout.Shared, team.Scenarios, T.Count, isElastic);
        Step = arena.Allocate<double>(layout.Shared);
        var horizon = layout.Factoring is null ? SparseChoice.ForHorizon(layout, counts) : null;
        Use(horizon is null ? layout.Factoring ?? counts.Cheapest : Factoring.Horizon, horizon);
    }

    /// <summary>The one in use.</summary>
    public Factoring Factoring { get; private set; }

    public BlockFactors<T> Blocks { get; private set; }

    /// <summary>Whether the blocks must add their complements to the sums.</summary>
    public bool IsFormed => gradients is null;

    /// <summary>A right side, which <see cref="Solve"/> replaces by the step of the shared variables.</summary>
    public double* Step { get; }

    /// <summary>The upper triangle of a formed one, between <see cref="Collect"/> and <see cref="Factor"/>.</summary>
    public Matrix<Lanes1> Formed => formed.Rows;

    /// <summary>It must follow the pass that factors the blocks.</summary>
    public void Collect()
    {
        var sums = team.Sums;
        for (int i = 0, entry = 0, shared = IsFormed ? layout.Shared : 0; i < shared; entry += shared - i++)
            sums.Slice(entry, shared - i).CopyTo(new Span<double>(formed.Rows[i] + i, shared - i));
    }

    /// <summary>It must follow <see cref="Collect"/>.</summary>
    public Definiteness Factor(double dualRegularization)
    {
        if (gradients is not null)
            return gradients.Factor(dualRegularization);
        return Lanes1.All(formed.Factor(default, (Lanes1*)Step)) ? Definiteness.Positive : Definiteness.Indefinite;
    }

    /// <summary>Returns false if conjugate gradients fail to reduce their residual by a factor.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Solve(double reduction)
    {
        if (gradients is not null)
            return gradients.Solve(Step, reduction) == Definiteness.Positive;
        formed.Eliminate((Lanes1*)Step, null);
        formed.Substitute((Lanes1*)Step, null);
        return true;
    }

    /// <summary>Goes over to a surer factoring, if there is one that can hold the program. All must then be factored afresh.</summary>
    public bool TryFallBack()
    {
        Factoring? surer = Factoring switch
        {
            Factoring.Horizon => counts.Cheapest,
            Factoring.ImplicitSweeps when layout.Shared <= BlockLayout.MaxExplicit => counts.CheapestFormed,
            Factoring.ImplicitSparse when layout.Shared <= BlockLayout.MaxExplicit => Factoring.Sparse,
            _ => null,
        };
        if (surer is not null)
            Use(surer.Value);
        return surer is not null;
    }

    [MemberNotNull(nameof(Blocks))]
    private void Use(Factoring factoring, SparseBlock? matrix = null)
    {
        // Balances change the complement itself.
        if (layout.Balanced.Length > 0 && factoring is Factoring.ImplicitSweeps or Factoring.ImplicitSparse)
            factoring = factoring == Factoring.ImplicitSparse ? Factoring.Sparse : counts.CheapestFormed;
        Factoring = factoring;
        Blocks = factoring switch
        {
            Factoring.Stages => new StageFactors<T>(layout, isElastic, shares, team, arena),
            Factoring.Sweeps or Factoring.ImplicitSweeps => Blocks as SweepFactors<T> ?? NewSweepFactors(),
            _ => Blocks ?? new SparseFactors<T>(matrix ?? new(layout), factoring == Factoring.Horizon, isElastic, shares, team, arena),
        };
        gradients = factoring is Factoring.ImplicitSweeps or Factoring.ImplicitSparse ? NewGradients() : null;
        if (gradients is null)
            formed = new(arena.Allocate<Lanes1>((long)layout.Shared * layout.Shared), layout.Shared, layout.Shared, 0);
    }

    private SweepFactors<T> NewSweepFactors() =>
        new(new(layout, layout.OwnBorder, isElastic, counts.BlocksKeepCostToGo), shares, team, arena);

    private ImplicitSchur<T> NewGradients()
    {
        if (Blocks is SparseFactors<T> sparse)
            return new(layout.Shared, OperationCounts.MostDirections, sparse, new SparseMean<T>(layout, sparse, team, arena), team, arena);
        var swept = (SweepFactors<T>)Blocks;
        var plan = new SweepPlan(layout, layout.Border, isElastic, counts.MeanKeepsCostToGo);
        return new(layout.Shared, counts.MaxDirections, swept, new SweptMean<T>(plan, swept, shares, team, arena), team, arena);
    }
}
