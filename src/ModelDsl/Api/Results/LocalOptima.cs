using System.Collections;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>The distinct local optima that several starts have led to, the best first. A better one may lie where no start led.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class LocalOptima<TModel> : IReadOnlyList<Solution<TModel>>
    where TModel : IModel
{
    private const int MaxListed = 8;

    private readonly Solution<TModel>[] optima;
    private readonly int[] failedStarts;
    private readonly int starts;

    internal LocalOptima((Solution<TModel> Solution, int Starts)[] optima, (Solution<TModel> Solution, int Starts)[] failures, int starts)
    {
        this.optima = Array.ConvertAll(optima, optimum => optimum.Solution);
        Hits = [.. optima.Select(optimum => optimum.Starts)];
        Failures = [.. failures.Select(failure => failure.Solution)];
        failedStarts = Array.ConvertAll(failures, failure => failure.Starts);
        this.starts = starts;
    }

    /// <summary>The number of distinct optima.</summary>
    public int Count => optima.Length;

    /// <summary>The best optimum or, if no start has led to one, the failure from the problem's own guess.</summary>
    public Solution<TModel> Best => Count > 0 ? optima[0] : Failures[0];

    /// <summary>For each optimum, the number of starts that have led to it.</summary>
    public IReadOnlyList<int> Hits { get; }

    /// <summary>The solves that found no optimum, each with its status and its message.</summary>
    public IReadOnlyList<Solution<TModel>> Failures { get; }

    /// <summary>One optimum.</summary>
    public Solution<TModel> this[int index] => optima[index];

    /// <inheritdoc/>
    public IEnumerator<Solution<TModel>> GetEnumerator() => ((IEnumerable<Solution<TModel>>)optima).GetEnumerator();

    /// <summary>The objectives, and what became of the starts.</summary>
    public override string ToString()
    {
        int skipped = starts - Hits.Sum() - failedStarts.Sum();
        IEnumerable<string> parts =
        [
            .. optima.Zip(Hits, (optimum, hits) => Invariant($"{hits} at {optimum.Objective:G8}")).Take(MaxListed),
            .. Count > MaxListed ? [Invariant($"{Hits.Skip(MaxListed).Sum()} at the others")] : Array.Empty<string>(),
            .. Failures
                .Zip(failedStarts)
                .GroupBy(failure => failure.First.Status, (status, alike) => Invariant($"{alike.Sum(failure => failure.Second)} {status}")),
            .. skipped > 0 ? [Invariant($"{skipped} not made, since the search was cancelled")] : Array.Empty<string>(),
        ];
        return Invariant($"{Count} distinct local {(Count == 1 ? "optimum" : "optima")} from {starts} starts: {string.Join(", ", parts)}.");
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
