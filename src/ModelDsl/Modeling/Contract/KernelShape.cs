using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>
/// The sizes and sparsity of a kernel. Columns are input slots. The sparse patterns cover time, states, algebraic
/// variables, implicit derivatives, controls and free parameters, and hold no entry twice.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class KernelShape
{
    /// <summary>The number of values.</summary>
    public required int Rows { get; init; }

    /// <summary>The length of the work area.</summary>
    public required int WorkLength { get; init; }

    /// <summary>Every input slot that a value depends on, through a condition too, ascending.</summary>
    public required int[] Reads { get; init; }

    /// <summary>The row of each Jacobian entry, ascending.</summary>
    public required int[] JacobianRows { get; init; }

    /// <summary>The column of each Jacobian entry.</summary>
    public required int[] JacobianColumns { get; init; }

    /// <summary>The row of each entry of the Hessian's lower triangle.</summary>
    public required int[] HessianRows { get; init; }

    /// <summary>The column of each Hessian entry, at most its row.</summary>
    public required int[] HessianColumns { get; init; }

    /// <summary>The number of operations in <see cref="Kernel{T}.SetParameters"/>.</summary>
    public int ParameterOperations { get; init; }

    /// <summary>The number of operations in <see cref="Kernel{T}.SetControls"/> with derivatives.</summary>
    public int ControlOperations { get; init; }

    /// <summary>The number of operations in <see cref="Kernel{T}.Values"/>.</summary>
    public int ValueOperations { get; init; }

    /// <summary>The number of operations in <see cref="Kernel{T}.Jacobian"/>.</summary>
    public int JacobianOperations { get; init; }

    /// <summary>The number of operations in <see cref="Kernel{T}.Hessian"/>.</summary>
    public int HessianOperations { get; init; }
}
