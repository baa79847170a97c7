using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>One group's matrix and its factors, and the vectors of a solve with them. Null stands for zero.</summary>
internal unsafe struct SweptBlock<T>
    where T : unmanaged, ILanes<T>
{
    public T* Jacobian;
    public T* Hessian;

    /// <summary>It includes the shift.</summary>
    public T* Diagonal;
    public T* RowWeights;
    public T* Fronts;

    /// <summary>The factors of each stage's equations on its interior.</summary>
    public SparseLu<T>[] Interiors;

    /// <summary>The right side, for sweeps of a single column.</summary>
    public T* A;
    public T* B;

    /// <summary>Where such a sweep backwards leaves the multipliers.</summary>
    public T* Dy;

    /// <summary>A block with room for its diagonal and its factors.</summary>
    public static SweptBlock<T> Allocate(SweepPlan plan, Arena arena) =>
        new()
        {
            Diagonal = arena.Allocate<T>(plan.Layout.Variables),
            Fronts = arena.Allocate<T>(plan.FactorLength),
            Interiors = plan.Layout.HasCondensed ? Array.ConvertAll(plan.Stages, stage => new SparseLu<T>(stage.Shape.Matrix, arena)) : [],
        };

    /// <summary>The scratch holds twice the longest stage.</summary>
    [MethodImpl(Jit.Hot)]
    public readonly void FactorInteriors(Stage[] stages, in Part part, T* scratch)
    {
        for (int k = part.First; k < part.End; k++)
            Interiors[k].Factor(part.History, Jacobian + stages[k].Offsets.Jacobian, scratch);
    }
}
