using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>
/// Minimize the mean of the scenarios' objectives, subject to bounds on each scenario's variables and rows.
/// This is all that a solver sees. Workers evaluate different groups at once.
/// </summary>
internal unsafe interface IBlockProgram<T>
    where T : unmanaged, ILanes<T>
{
    BlockLayout Layout { get; }

    /// <summary>The bounds of each variable, the same in all scenarios.</summary>
    Bounds[] VariableBounds { get; }

    /// <summary>The bounds of each row. A defect's are both zero.</summary>
    Bounds[] RowBounds { get; }

    /// <summary>Null for a model of another program, whose solution needs no certificate.</summary>
    ProgramFacts? Facts => null;

    /// <summary>Whether the Hessian leaves out all terms that a multiplier or a residual of a fit scales.</summary>
    bool IsGaussNewton
    {
        get => false;
        set { }
    }

    /// <summary>Which entries can be other than zero.</summary>
    BlockPattern Pattern();

    /// <summary>Fills the rows and returns the objective.</summary>
    T Evaluate(int worker, int group, T* variables, T* rows);

    /// <summary>Also fills the Jacobian and, unless it is null, the Hessian of objectiveFactor * objective + multipliers . rows.</summary>
    T Differentiate(int worker, int group, T* variables, double objectiveFactor, T* multipliers, T* rows, T* jacobian, T* hessian);

    /// <summary>
    /// Adds what the Jacobian's pattern has no place for to the objective's gradient and to the Hessian's diagonal. Either may be null.
    /// </summary>
    void AddRemainder(int worker, int group, T* variables, T* gradient, T* diagonal) { }
}

/// <summary>The structural nonzeros of one scenario, laid out as the values are.</summary>
/// <param name="Jacobian">For each Jacobian entry.</param>
/// <param name="Hessian">For each Hessian entry.</param>
/// <param name="CommonRows">For each row, whether it is the same function of the shared variables in every scenario.</param>
internal sealed record BlockPattern(bool[] Jacobian, bool[] Hessian, bool[] CommonRows);
