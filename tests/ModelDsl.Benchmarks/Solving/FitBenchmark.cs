using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace ModelDsl.Benchmarks.Solving;

/// <summary>How a fit grows with its rows and its experiments, from the bytes of the file to the message.</summary>
internal static partial class FitBenchmark
{
    private const int Rounds = 2;

    public static void Run()
    {
        Console.WriteLine("Reading, fitting and judging a file, one thread");
        Compare("Ten times the rows", (1, 10_000, false), (1, 100_000, false), most: 12);
        Compare("Ten times the experiments", (1000, 20, false), (10_000, 20, false), most: 12);
        Compare("Ten times the experiments, with own times", (1000, 20, true), (10_000, 20, true), most: 12);
        Compare("Own sampling times over common ones", (1000, 20, false), (1000, 20, true), most: 3);
    }

    private static void Compare(string claim, (int, int, bool) first, (int, int, bool) second, double most)
    {
        // Each round has other times, since a structure that an earlier solve has left would favour the smaller file.
        Cost(Table(first, end: 9));
        var runs = Enumerable.Range(10, Rounds).Select(end => new[] { Cost(Table(first, end)), Cost(Table(second, end)) }).ToArray();
        double Seconds(int file) => runs.Min(run => run[file].Seconds);
        Contest.Verdict(FormattableString.Invariant($"{claim}: time ({Seconds(1):F2} s)"), Seconds(1) / Seconds(0), most: most);
        Contest.Verdict($"{claim}: memory allocated", runs[^1][1].Bytes / runs[^1][0].Bytes, most: most);
    }

    private static byte[] Table((int Experiments, int Rows, bool HasOwnTimes) size, double end)
    {
        var random = new Random(1);
        var text = new StringBuilder("Run,Time,X\n");
        for (int run = 0; run < size.Experiments; run++)
        {
            for (int row = 1; row <= size.Rows; row++)
            {
                double early = random.NextDouble(),
                    time = end * (row - (size.HasOwnTimes ? early : 0)) / size.Rows,
                    value = Math.Exp(-0.3 * time) + 0.01 * (random.NextDouble() - 0.5);
                text.Append(CultureInfo.InvariantCulture, $"{run},{time:F8},{value:F6}\n");
            }
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    /// <summary>The bytes are the managed ones. Native memory is a fixed amount for each node of each experiment.</summary>
    private static (double Seconds, double Bytes) Cost(byte[] file)
    {
        GC.Collect();
        var (bytes, clock) = (GC.GetTotalAllocatedBytes(precise: true), Stopwatch.StartNew());
        using var stream = new MemoryStream(file);
        var fit = Problem.For(new Decay()).FreeStart(Decay.Vars.X).Fit(Measurements.FromCsv(stream)).Solve(new() { Threads = 1 });
        if (Math.Abs(fit.EnsureOptimal().Value(Decay.Vars.Rate) - 0.3) > 1e-3 || fit.Message.Contains("Lack", StringComparison.Ordinal))
            throw new InvalidOperationException($"The fit is wrong. {fit}");
        return (clock.Elapsed.TotalSeconds, GC.GetTotalAllocatedBytes(precise: true) - bytes);
    }

    [Model]
    internal sealed partial class Decay
    {
        [State] public double X = 1;
        [Parameter(Free = true)] public double Rate = 0.2;

        [Derivative(nameof(X))] public double Change => -Rate * X;
    }
}
