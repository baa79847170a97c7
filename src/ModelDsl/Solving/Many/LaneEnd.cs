using ModelDsl.Nlp.Independent;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Where the solve of one lane has ended.</summary>
/// <param name="State">Why.</param>
/// <param name="Result">Its last point. Without a certificate, it is only a warm start, whatever its status.</param>
internal sealed record LaneEnd(LaneState State, SolveResult Result)
{
    /// <summary>Its verdict, by a solve from here if it has none yet. After a failure, that has the other start.</summary>
    public SolveResult Finish(ProblemStatement statement, Batch batch, SolveResult? otherStart = null)
    {
        if (Result.Certificate is not null)
            return Result;
        if (State == LaneState.Failed)
            return batch.Solve(statement, otherStart);
        var result = batch.Solve(statement with { Guesses = statement.Guesses.Clear() }, Result);
        return Explainer.Recounted(result, result.Iterations + Result.Iterations);
    }
}
