using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>One group's matrix, once its slacks are eliminated.</summary>
internal unsafe struct Block<T>
    where T : unmanaged, ILanes<T>
{
    public T* Jacobian;

    /// <summary>Null stands for zero.</summary>
    public T* Hessian;

    public T* Diagonal;

    /// <summary>1/D for each defect and constraint.</summary>
    public T* RowWeights;

    /// <summary>D of an equality, and the least size of a pivot.</summary>
    public double DualRegularization;

    /// <summary>In a solve: how many of the last stages have a right side of zero, so that its first half may leave them out.</summary>
    public int ZeroStages;
}

/// <summary>
/// Factors the block of each scenario,
/// <code>
///   [ H + diagonal   J' ] [ dx ]   [ a ]
///   [ J             -D  ] [ dy ] = [ b ]
/// </code>
/// down to its Schur complement on the shared variables.
/// </summary>
internal abstract unsafe class BlockFactors<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Does what no shift changes.</summary>
    public abstract void Prepare(in Group<T> group, in Block<T> block);

    /// <summary>Factors with a shift added to the diagonal, and returns the mask of the lanes that have the inertia of a minimum.</summary>
    public abstract T Factor(in Group<T> group, in Block<T> block, T regularization);

    /// <summary>
    /// Adds the upper triangle of the Schur complement to the sums, by rows. It must follow <see cref="Factor"/> at once.
    /// </summary>
    public abstract void AddSchur(in Group<T> group);

    /// <summary>
    /// The first half of a solve, which may change b. <paramref name="dx"/> comes in as a; its shared entries go out as this
    /// group's part of the Schur complement's right side.
    /// </summary>
    public abstract void Eliminate(in Group<T> group, in Block<T> block, T* b, T* dx, T* dy);

    /// <summary>
    /// The second half, once the shared entries of <paramref name="dx"/> hold their solution. It gets the right side as it first was,
    /// too.
    /// </summary>
    public abstract void Substitute(in Group<T> group, in Block<T> block, T* firstA, T* firstB, T* b, T* dx, T* dy);
}
