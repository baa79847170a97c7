using System.Globalization;
using static System.FormattableString;

namespace ModelDsl.Benchmarks.PublicSets;

/// <summary>Solves public test sets with the default solver and with Ipopt: the same programs, from the same guesses.</summary>
internal static class PublicSetsBenchmark
{
    public const string Command = "public-sets";

    private const double DefaultSeconds = 30;
    private const double MaxSeconds = 1e6;

    private static readonly OrderedDictionary<string, Func<string, IEnumerable<PublicProblem>>> Sets = new()
    {
        ["hock-schittkowski"] = SetReader.HockSchittkowski,
        ["optimal-control"] = SetReader.OptimalControl,
        ["nist"] = SetReader.Nist,
    };

    private static string Usage =>
        $"Usage: {Command} FOLDER [SET...] [--seconds LIMIT]. FOLDER holds a folder of models for each of the sets "
        + $"{string.Join(", ", Sets.Keys)}, and FOLDER/../data/nist holds NIST's data. "
        + $"LIMIT is for each solve; it is {DefaultSeconds} by default.";

    public static int Run(string[] arguments)
    {
        List<string> words = [.. arguments];
        if (!TryTakeSeconds(words, out double seconds) || words is not [var folder, .. var named] || !named.All(Sets.ContainsKey))
            return Refuse(Usage);

        string[] names = named.Count > 0 ? [.. named] : [.. Sets.Keys];
        var needed = names.Select(name => Path.Combine(folder, name));
        if (names.Contains("nist"))
            needed = needed.Append(SetReader.NistData(Path.Combine(folder, "nist")));
        if (needed.FirstOrDefault(path => !Directory.Exists(path)) is { } missing)
            return Refuse($"There is no folder {missing}. {Usage}");
        if (!Solver.Ipopt.IsAvailable)
            return Refuse("Ipopt is not installed: run native/install-ipopt.sh.");

        Console.WriteLine(Invariant($"Iterations with default options, one thread and at most {seconds} s for a solve: ours, Ipopt's"));
        foreach (string name in names)
        {
            foreach (var group in Sets[name](Path.Combine(folder, name)).GroupBy(problem => problem.Group))
                Compare(group.Key, group, TimeSpan.FromSeconds(seconds));
        }

        return 0;
    }

    private static bool TryTakeSeconds(List<string> words, out double seconds)
    {
        seconds = DefaultSeconds;
        int place = words.IndexOf("--seconds");
        if (place < 0)
            return true;
        if (!double.TryParse(words.ElementAtOrDefault(place + 1), CultureInfo.InvariantCulture, out seconds))
            return false;

        words.RemoveRange(place, 2);
        return seconds is > 0 and <= MaxSeconds;
    }

    private static int Refuse(string reason)
    {
        Console.Error.WriteLine(reason);
        return 2;
    }

    private static void Compare(string title, IEnumerable<PublicProblem> problems, TimeSpan limit)
    {
        Console.WriteLine(title);
        List<(Attempt Ours, Attempt Ipopt)> pairs = [];
        foreach (var problem in problems)
        {
            var (ours, ipopt) = (problem.Try(Solver.InteriorPoint, limit), problem.Try(Solver.Ipopt, limit));
            string verdicts = ours.IsRight && ipopt.IsRight ? "" : $"   {ours.Verdict}, {ipopt.Verdict}";
            Console.WriteLine($"  {problem.Name,-46}{ours.Iterations,8}{ipopt.Iterations,8}{verdicts}");
            pairs.Add((ours, ipopt));
        }

        var both = pairs.FindAll(pair => pair.Ours.IsRight && pair.Ipopt.IsRight);
        Console.WriteLine($"{title + ", in sum",-48}{"Ours",8}{"Ipopt",8}");
        Row($"Solved, of {pairs.Count}", pairs, attempts => attempts.Count(attempt => attempt.IsRight));
        Row("Optimal at a value that is not known as right", pairs, attempts => attempts.Count(attempt => attempt.IsWrong));
        Row("Iterations in all", pairs, attempts => attempts.Sum(attempt => attempt.Iterations));
        if (both.Count == 0)
            return;

        Row($"Iterations on the {both.Count} that both solve", both, attempts => attempts.Sum(attempt => attempt.Iterations));
        Row("Their geometric mean", both, GeometricMean);
    }

    /// <summary>A solve that needs no iteration counts as one, since a zero would be the mean.</summary>
    private static double GeometricMean(IEnumerable<Attempt> attempts) =>
        Math.Exp(attempts.Average(attempt => Math.Log(Math.Max(attempt.Iterations, 1))));

    private static void Row(string label, List<(Attempt Ours, Attempt Ipopt)> pairs, Func<IEnumerable<Attempt>, double> figure)
    {
        var (ours, ipopt) = (figure(pairs.Select(pair => pair.Ours)), figure(pairs.Select(pair => pair.Ipopt)));
        Console.WriteLine(Invariant($"  {label,-46}{ours,8:0.#}{ipopt,8:0.#}"));
    }
}
