using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Runs the solves of a search, and counts them. Problems and results are whole, also where ranks share the work.</summary>
/// <param name="given">The options.</param>
/// <param name="slice">This rank's scenarios, if there are ranks.</param>
internal sealed class Subsolves(SolveSettings given, Slice? slice)
{
    /// <summary>Many problems of a search have no solution. Further starts would only say so again.</summary>
    private const Repair FurtherStarts = Repair.HeldStart | Repair.FarStart | Repair.PilotStart;

    /// <summary>No later solve may take more than this multiple of the first one's iterations, and this many more.</summary>
    private const int Patience = 3;
    private const int MinIterations = 150;

    private int firstIterations;

    public SolveSettings Settings => given;

    public Cluster? Cluster => slice?.Cluster;

    public int Iterations { get; set; }

    public bool IsCancelled => given.Cancellation.IsCancellationRequested;

    /// <param name="spec">A problem with a branch.</param>
    /// <param name="earlier">A result of the same model to start from.</param>
    /// <param name="isThorough">Whether it is the first, which tries every start before its failure counts.</param>
    public SolveResult Solve(ProblemSpec spec, SolveResult? earlier, bool isThorough = false)
    {
        var settings = given with
        {
            IsSubsolve = true,
            MaxIterations = (int)
                Math.Min(given.MaxIterations, isThorough ? int.MaxValue : MinIterations + Patience * (long)firstIterations),
            Disabled = given.Disabled | (isThorough ? Repair.None : FurtherStarts),
        };
        if (slice is { } own)
        {
            spec = spec.Sliced(own);
            earlier = earlier?.Last.Trajectories.Count == own.Total ? earlier with { Last = earlier.Last.Sliced(own) } : earlier;
        }

        var result = SolveEntry.Solve(spec, settings, earlier);
        Iterations += result.Iterations;
        if (isThorough)
            firstIterations = result.Iterations;
        return result with { Last = result.Last.Gathered() };
    }
}
