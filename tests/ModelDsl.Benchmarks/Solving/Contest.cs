using static System.FormattableString;

namespace ModelDsl.Benchmarks.Solving;

internal static class Contest
{
    /// <summary>Warms each up, then runs them in turn, so that a change in the machine's load meets all alike.</summary>
    public static void Run(int warmUps, int rounds, params Contestant?[] contestants)
    {
        for (int round = -warmUps; round < rounds; round++)
            foreach (var contestant in contestants)
                contestant?.Run(timed: round >= 0);
        foreach (var contestant in contestants.OfType<Contestant>())
            Console.WriteLine(contestant);
    }

    /// <summary>The ratio of two times, with what speaks against it.</summary>
    public static void Ratio(
        string claim,
        Contestant? first,
        Contestant? second,
        Func<Outcome, double> ofFirst,
        double? least = null,
        double? most = null
    )
    {
        if (first is null || second is null)
        {
            Console.WriteLine($"  {claim,-72}  not run");
            return;
        }

        double gap = Math.Abs(first.Last.Objective / second.Last.Objective - 1);
        string remark =
            !first.Last.IsOptimal || !second.Last.IsOptimal ? " (one did not finish)"
            : first.Last.Agrees(second.Last) ? ""
            : Invariant($" (objectives {gap:0.0e0} apart)");
        Verdict(claim + remark, first.MedianOf(ofFirst) / second.Median, least, most);
    }

    public static void Verdict(string claim, double value, double? least = null, double? most = null) =>
        Console.WriteLine(
            (least ?? most) is { } target
                ? Invariant($"  {claim,-72}{value,9:0.##}   target: {(least is null ? "at most" : "at least")} {target}   ")
                    + Invariant($"{(value >= least || value <= most ? "met" : "MISSED")}")
                : Invariant($"  {claim,-72}{value,9:0.##}")
        );
}
