namespace ModelDsl.Nlp.Sqp;

/// <summary>The variant of sequential quadratic programming.</summary>
/// <param name="IsFeasible">Whether every iterate is feasible for the converted problem of Styczeń and Drąg.</param>
/// <param name="IsQuasiNewton">Whether updates stand in for the exact Hessian.</param>
internal sealed record SqpSettings(bool IsFeasible, bool IsQuasiNewton = false) : NlpAlgorithm
{
    public override INlpSolver Create<T>(SolverContext<T> context) => new SqpSolver<T>(context, this);
}
