using ModelDsl.CompilerServices;

namespace ModelDsl;

/// <summary>
/// The structure of a model's equations or of one output. A column is a position in <see cref="ModelInfo.Inputs"/>.
/// The patterns cover what a solver moves: time, states, algebraic variables, implicit derivatives, controls and free parameters.
/// </summary>
public sealed class FunctionInfo
{
    internal FunctionInfo(KernelShape shape, IEnumerable<ModelQuantity> rows)
    {
        Rows = [.. rows];
        JacobianPattern = [.. shape.JacobianRows.Zip(shape.JacobianColumns)];
        HessianPattern = [.. shape.HessianRows.Zip(shape.HessianColumns)];
        Operations = new(
            shape.ParameterOperations,
            shape.ControlOperations,
            shape.ValueOperations,
            shape.JacobianOperations,
            shape.HessianOperations
        );
    }

    /// <summary>The expression in each row.</summary>
    public IReadOnlyList<ModelQuantity> Rows { get; }

    /// <summary>The entries of the Jacobian that can differ from zero, row by row.</summary>
    public IReadOnlyList<(int Row, int Column)> JacobianPattern { get; }

    /// <summary>The same for the lower triangle of the Hessian, whose rows are inputs too.</summary>
    public IReadOnlyList<(int Row, int Column)> HessianPattern { get; }

    /// <summary>What the generated code costs.</summary>
    public OperationCounts Operations { get; }
}

/// <summary>The numbers of arithmetic operations and function calls in generated code.</summary>
public sealed class OperationCounts
{
    internal OperationCounts(int parameters, int controls, int values, int jacobian, int hessian)
    {
        Parameters = parameters;
        Controls = controls;
        Values = values;
        Jacobian = jacobian;
        Hessian = hessian;
    }

    /// <summary>Those that depend on parameters alone, and are repeated only when they change.</summary>
    public int Parameters { get; }

    /// <summary>Those that depend on controls as well, and are repeated once an interval.</summary>
    public int Controls { get; }

    /// <summary>The rest of those for the values at one point.</summary>
    public int Values { get; }

    /// <summary>The rest of those for the values and the Jacobian together.</summary>
    public int Jacobian { get; }

    /// <summary>The rest of those for the Hessian.</summary>
    public int Hessian { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        $"values {Values}, Jacobian {Jacobian}, Hessian {Hessian}, parameters {Parameters}, controls {Controls}";
}
