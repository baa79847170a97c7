using System.Globalization;
using System.Text.Json;
using ModelDsl.Samples;
using ModelDsl.Tests.Reporting;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>Ctrl+C in the samples, with their output piped.</summary>
public sealed class InterruptTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [LinuxFact]
    public async Task ASolveLogsPlainLinesAndEndsWithItsLastPoint()
    {
        // Left alone, this would go on long after the signal.
        string output = await Interrupted(afterLines: 4, "evaporator", "64", "--solver", "feasible-sqp", "--threads", "1", "--out", "last");
        Assert.DoesNotContain(output, letter => char.IsControl(letter) && letter != '\n');
        Assert.StartsWith("iter     objective", output);
        Assert.Contains("Status      Cancelled", output);

        string lastIteration = output[..output.IndexOf("\n\n", StringComparison.Ordinal)].Split('\n')[^1];
        using var saved = JsonDocument.Parse(File.ReadAllText(folder["last.json"]));
        Close.Relative(
            double.Parse(lastIteration[5..19], CultureInfo.InvariantCulture),
            saved.RootElement.GetProperty("objective").GetDouble(),
            1e-6
        );
        Assert.Equal(["last.csv", "last.html", "last.json"], folder.Names);
    }

    [LinuxFact]
    public async Task AStudyStops() => Assert.EndsWith("Cancelled.\n", await Interrupted(afterLines: 2, "crystallizer-loop", "--paper"));

    private async Task<string> Interrupted(int afterLines, params string[] arguments)
    {
        // A shell's background job, which the tests may be, hands on that it ignores the signal.
        using var samples = new Command(
            folder["."],
            ["env", "--default-signal=INT", "dotnet", typeof(BatchReactor).Assembly.Location, .. arguments]
        );
        string head = "";
        for (int line = 0; line < afterLines; line++)
            head += await samples.ReadLine() + "\n";
        await Command.Succeed(folder["."], "sh", "-c", $"kill -INT {samples.Id}");
        var (exitCode, rest) = await samples.End();
        Assert.True(exitCode == 1, head + rest);
        return head + rest;
    }

    private sealed class LinuxFactAttribute : FactAttribute
    {
        public LinuxFactAttribute()
        {
            if (!OperatingSystem.IsLinux())
                Skip = "The signal is sent with Linux's tools.";
        }
    }
}
