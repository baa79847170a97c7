using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// A vector function of the <see cref="Arguments"/> and its sparsity. Workers share it, and each creates its own code from it.
/// </summary>
internal abstract class FunctionShape
{
    public int Rows { get; protected init; }

    /// <summary>The arguments that the values depend on, whether or not derivatives are wanted for them.</summary>
    public int[] Reads { get; protected init; } = [];

    /// <summary>Rows against arguments. Entries that stand twice are summed.</summary>
    public virtual Entry[] Jacobian { get; protected init; } = [];

    /// <summary>
    /// Arguments against arguments, for a weighted sum of the rows. An entry off the diagonal stands for its mirror image too.
    /// </summary>
    public virtual Entry[] Hessian { get; protected init; } = [];

    public int JacobianLength { get; protected init; }

    public int HessianLength { get; protected init; }

    /// <summary>Whether its lanes may have different <see cref="Workspace{T}.LaneMeshes"/>, as they may where it takes no steps.</summary>
    public virtual bool MixesMeshes => true;

    /// <summary>Roughly the operations that its derivatives take.</summary>
    public virtual long Operations(Mesh mesh) => 4L * (JacobianLength + HessianLength);

    /// <summary>This shape for a new series of evaluations, whose rounding must not depend on any before it.</summary>
    public virtual FunctionShape Afresh() => this;

    public abstract Function<T> Create<T>(Workspace<T> workspace)
        where T : unmanaged, ILanes<T>;
}

/// <summary>Evaluates a <see cref="FunctionShape"/> at its workspace's values. A lane in which it fails gets NaN.</summary>
internal abstract unsafe class Function<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Must be called whenever parameters or constants have changed.</summary>
    public abstract void SetParameters();

    /// <param name="mesh">The steps across the segment, for a function that integrates.</param>
    /// <param name="values">One for each row.</param>
    public abstract void Evaluate(Mesh mesh, T* values);

    /// <summary>The values, the Jacobian and, unless the weights are null, the Hessian.</summary>
    public abstract void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian);
}
