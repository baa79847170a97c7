using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>
/// Factors a block by <see cref="SweptRiccati{T}"/>. All that is stored is the sparse LU of each interior and the feedback of each
/// decision. The Schur complement is known by its products, each of which is a solve with the shared variables held.
/// </summary>
internal sealed unsafe class SweepFactors<T> : BlockFactors<T>, ISchurProducts<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BlockLayout layout;
    private readonly double[] regularizationShares;
    private readonly SweptRiccati<T>[] riccati;
    private readonly SweptBlock<T>[] blocks;
    private readonly Slabs<T> scratch;
    private readonly Split? split;
    private readonly Action<Part> factorInteriors;

    public SweepFactors(SweepPlan plan, double[] regularizationShares, Team<T> team, Arena arena)
    {
        layout = plan.Layout;
        this.regularizationShares = regularizationShares;
        riccati = [.. Enumerable.Range(0, team.Workers).Select(_ => new SweptRiccati<T>(plan, arena.Apart()))];
        blocks = [.. Enumerable.Range(0, team.Groups).Select(_ => SweptBlock<T>.Allocate(plan, arena))];
        (split, int workers) = team.Divide(plan.Stages.Length, layout.HasCondensed ? 4L * layout.Lengths.Jacobian : 0);
        scratch = arena.Scratch<T>(workers, 2 * plan.Longest);
        factorInteriors = part => blocks[part.Group].FactorInteriors(layout.Stages, part, scratch[part.Worker]);
    }

    /// <summary>A group's matrix as it was last factored.</summary>
    public ref readonly SweptBlock<T> BlockOf(int group) => ref blocks[group];

    public override void Prepare(in Group<T> group, in Block<T> block)
    {
        ref var swept = ref blocks[group.Index];
        swept.Jacobian = block.Jacobian;
        if (split is not null)
            split.Run(factorInteriors);
        else if (layout.HasCondensed)
            factorInteriors(Part.Whole(group.Worker, group.Index, layout.Stages.Length));
    }

    [MethodImpl(Jit.Hot)]
    public override T Factor(in Group<T> group, in Block<T> block, T regularization)
    {
        ref var swept = ref blocks[group.Index];
        swept.Hessian = block.Hessian;
        swept.RowWeights = block.RowWeights;
        for (int i = 0; i < regularizationShares.Length; i++)
            swept.Diagonal[i] = T.MultiplyAdd(regularization, T.Broadcast(regularizationShares[i]), block.Diagonal[i]);
        return riccati[group.Worker].Factor(swept);
    }

    [MethodImpl(Jit.Hot)]
    public override void AddSchur(in Group<T> group) => riccati[group.Worker].AddSchur(group, blocks[group.Index]);

    [MethodImpl(Jit.Hot)]
    public void AddProduct(in Group<T> group, double* vector)
    {
        var worker = riccati[group.Worker];
        T* steps = worker.SharedSteps,
            gradients = worker.SharedGradients;
        for (int i = 0; i < layout.Shared; i++)
            steps[i] = T.Broadcast(vector[i]);
        worker.Solve(blocks[group.Index]);
        for (int i = 0; i < layout.Shared; i++)
            group.Add(i, gradients[i]);
    }

    [MethodImpl(Jit.Hot)]
    public override void Eliminate(in Group<T> group, in Block<T> block, T* b, T* dx, T* dy)
    {
        if (layout.Shared == 0)
            return;
        var worker = riccati[group.Worker];
        Vectors.Clear(worker.SharedSteps, layout.Shared);
        worker.Solve(blocks[group.Index] with { A = dx, B = b });
        for (int i = 0; i < layout.Shared; i++)
            dx[layout.FirstShared + i] = -worker.SharedGradients[i];
    }

    [MethodImpl(Jit.Hot)]
    public override void Substitute(in Group<T> group, in Block<T> block, T* firstA, T* firstB, T* b, T* dx, T* dy)
    {
        var worker = riccati[group.Worker];
        Vectors.Copy(worker.SharedSteps, dx + layout.FirstShared, layout.Shared);
        worker.Solve(blocks[group.Index] with { A = firstA, B = b, Dy = dy });
        worker.CopySteps(dx);
    }
}
