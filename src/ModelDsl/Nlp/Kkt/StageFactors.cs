using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>Factors stage by stage: any interiors are condensed, and a Riccati sweep takes the dense chain that is left.</summary>
internal sealed unsafe class StageFactors<T> : BlockFactors<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int shared;
    private readonly Riccati<T>[] riccati;
    private readonly Condenser<T>? condenser;
    private readonly Slabs<T> factors;

    public StageFactors(BlockLayout layout, bool elastic, double[] regularizationShares, Team<T> team, Arena arena)
    {
        shared = layout.Shared;
        riccati = [.. Enumerable.Range(0, team.Workers).Select(_ => new Riccati<T>(layout, elastic, regularizationShares, arena.Apart()))];
        factors = arena.Slabs<T>(team.Groups, riccati[0].FactorLength);
        condenser = layout.HasCondensed ? new(layout, team, arena) : null;
    }

    public override void Prepare(in Group<T> group, in Block<T> block) => condenser?.Condense(group, block);

    [MethodImpl(Jit.Hot)]
    public override T Factor(in Group<T> group, in Block<T> block, T regularization) =>
        riccati[group.Worker].Factor(Chain(group.Index, block), block.Diagonal, regularization);

    [MethodImpl(Jit.Hot)]
    public override void AddSchur(in Group<T> group)
    {
        var complement = riccati[group.Worker].Schur;
        for (int i = 0, entry = 0; i < shared; i++)
        for (int j = i; j < shared; j++)
            group.Add(entry++, complement[i][j]);
    }

    [MethodImpl(Jit.Hot)]
    public override void Eliminate(in Group<T> group, in Block<T> block, T* b, T* dx, T* dy)
    {
        condenser?.Reduce(group, block, dx, b);
        riccati[group.Worker].Eliminate(Chain(group.Index, block), b, dx, dy, block.ZeroStages);
    }

    [MethodImpl(Jit.Hot)]
    public override void Substitute(in Group<T> group, in Block<T> block, T* firstA, T* firstB, T* b, T* dx, T* dy)
    {
        riccati[group.Worker].Substitute(Chain(group.Index, block), b, dx, dy);
        condenser?.Expand(group, block, firstA, firstB, dx, dy);
    }

    [MethodImpl(Jit.Inline)]
    private RiccatiBlock<T> Chain(int group, in Block<T> block) =>
        new()
        {
            Jacobian = condenser is null ? block.Jacobian : condenser.Jacobian[group],
            Hessian = condenser is null ? block.Hessian : condenser.Hessian[group],
            RowWeights = block.RowWeights,
            Factors = factors[group],
        };
}
