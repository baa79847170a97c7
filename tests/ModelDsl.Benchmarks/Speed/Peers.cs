using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using ModelDsl.Benchmarks.Solving;

namespace ModelDsl.Benchmarks.Speed;

/// <summary>
/// Other programs that solve the same cases, by their options on the command line. A driver reads the scenario files in $CASES,
/// and prints name=value pairs for the median of $REPEAT solves.
/// </summary>
internal sealed partial class Peers(IReadOnlyDictionary<string, string> paths)
{
    private static readonly string Cases = Path.Combine(AppContext.BaseDirectory, "scenarios");

    public static string[] Options { get; } = ["--casadi", "--fatrop", "--limit", "--aot"];

    public Contestant? Casadi(Trial trial) =>
        Driver(
            "--casadi",
            "CasADi with Ipopt",
            repeat: 1,
            trial.Study switch
            {
                Study.SharedBatch => "batch-shared",
                Study.Crystallizer => "crystal",
                var study => study.ToString().ToLowerInvariant(),
            },
            $"{trial.Scenarios}",
            trial.Elements is null ? "rk4" : "radau",
            $"{trial.Elements ?? 4}"
        );

    public Contestant? Fatrop(int scenarios) => Driver("--fatrop", "CasADi with fatrop", repeat: scenarios == 1 ? 101 : 5, $"{scenarios}");

    public Contestant? Limit(int scenarios) =>
        Driver("--limit", "Hand-written vector code", repeat: 1, Path.Combine(Cases, "batch-reactor.csv"), $"{scenarios}");

    /// <summary>The samples, published with Native AOT.</summary>
    public Contestant? Native(int scenarios) => !paths.TryGetValue("--aot", out string? path) ? null : new("Native AOT, first solve", () =>
            {
                var (output, peak) = Child.Run(new(path, ["batch-reactor", $"{scenarios}", "--method", "rk4", "--threads", "2"]));
                var found = SampleOutput().Match(output).Groups;
                return new(
                    found["status"].Value,
                    Number(found["objective"].Value),
                    (int)Number(found["iterations"].Value),
                    Number(found["seconds"].Value),
                    0
                )
                {
                    PeakMegabytes = peak,
                };
            });

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex(
        @"Status +(?<status>\w+).*?(?<iterations>\d+) iterations.*Objective +(?<objective>\S+).*Solved in +(?<seconds>\S+)",
        RegexOptions.Singleline
    )]
    private static partial Regex SampleOutput();

    private Contestant? Driver(string option, string name, int repeat, params string[] arguments) =>
        !paths.TryGetValue(option, out string? path) ? null : new(name, () =>
            {
                var (output, peak) = Child.Run(
                    new ProcessStartInfo(path, arguments) { Environment = { ["CASES"] = Cases, ["REPEAT"] = $"{repeat}" } }
                );
                var pairs = output
                    .Split()
                    .Select(word => word.Split('='))
                    .Where(pair => pair.Length == 2)
                    .ToDictionary(pair => pair[0], pair => pair[1]);
                string status =
                    pairs.TryGetValue("status", out string? said) && said != "Solve_Succeeded" ? said : nameof(SolveStatus.Optimal);
                return new(
                    status,
                    Math.Abs(Number(pairs["objective"])),
                    (int)Number(pairs["iterations"]),
                    Number(pairs["solve"]),
                    Number(pairs.GetValueOrDefault("solver_alone", "0"))
                )
                {
                    PeakMegabytes = peak,
                };
            });
}
