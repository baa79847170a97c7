using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelDsl.Tests.Control;

/// <summary>The sample worker service, as a process.</summary>
public sealed partial class WorkerTests : IDisposable
{
    private static readonly string[] Service = ["dotnet", Path.Combine(AppContext.BaseDirectory, "Service.dll")];

    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public async Task TheServiceIsKilledAndGoesOn()
    {
        using (var doomed = new Command(folder, [.. Service, "--Plant:ScanInterval=00:00:00.01"]))
        {
            while (await doomed.ReadLine() is { } line && !line.Contains("Time 150:", StringComparison.Ordinal)) { }
        }

        string output = await Command.Succeed(folder, [.. Service, "--Plant:ScanInterval=0", "--Plant:Scans=30"]);
        Assert.Contains("The estimator of LIC-101 is restored", output);
        Assert.Contains("The reading -999 of Level is outside its valid range from 0 to 3", output);
        var lines = Steps().Matches(output);
        var steps = lines.Select(line => (Time: Number(line, 1), Level: Number(line, 2), Valve: Number(line, 3))).ToList();
        Assert.Equal(30, steps.Count);
        Assert.True(steps[0].Time > 150);

        // Between changes of its set-point, the loop holds the level with the valve that the true plant needs.
        Assert.All(steps.Where(step => step.Time % 600 >= 250), step =>
        {
            double target = step.Time % 1200 < 600 ? 1.5 : 1;
            Assert.Equal(target, step.Level, 0.03);
            Assert.Equal(0.0105 * Math.Sqrt(target) / 0.019, step.Valve, 0.08);
        });
    }

    private static double Number(Match match, int group) => double.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"Time (\d+): level (\S+), valve (\S+)")]
    private static partial Regex Steps();
}
