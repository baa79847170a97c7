using MathNet.Numerics.LinearAlgebra.Factorization;
using DenseMatrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ModelDsl.Solving;

/// <summary>What the uncertainty of the shared unknowns adds to that of an experiment's own.</summary>
/// <remarks>
/// With S the covariance of the shared unknowns and X that of the own ones with them, the covariance of the own ones is theirs for
/// pinned shared ones, plus X inv(S) X'.
/// </remarks>
internal sealed class SharedPart(int[] shared, Cholesky<double>? factors)
{
    /// <summary>A pivot below this share of its variance leaves too few digits.</summary>
    private const double MinPivot = 1e-9;

    /// <summary>Null if S is too near to singular.</summary>
    /// <param name="block">The covariance of one experiment, with the columns of the shared unknowns filled.</param>
    /// <param name="shared">Their indices.</param>
    public static SharedPart? Of(double[,] block, int[] shared)
    {
        if (shared.Length == 0)
            return new(shared, null);
        var among = DenseMatrix.Build.Dense(shared.Length, shared.Length, (i, j) => block[shared[i], shared[j]]);
        try
        {
            var factors = among.Cholesky();
            return shared.Select((_, i) => Math.Pow(factors.Factor[i, i], 2) / among[i, i]).Min() > MinPivot ? new(shared, factors) : null;
        }
        catch (ArgumentException)
        {
            // This is how MathNet says that a matrix is not positive definite.
            return null;
        }
    }

    /// <summary>Completes a block whose own columns are those for pinned shared unknowns.</summary>
    public void AddTo(double[,] block, int[] own)
    {
        if (factors is null)
            return;
        var across = DenseMatrix.Build.Dense(shared.Length, own.Length, (i, j) => block[own[j], shared[i]]);
        foreach (var (i, j, value) in across.TransposeThisAndMultiply(factors.Solve(across)).EnumerateIndexed())
            block[own[i], own[j]] += value;
        foreach (var (i, j, value) in across.EnumerateIndexed())
            block[shared[i], own[j]] = value;
    }
}
