using System.Diagnostics;

namespace ModelDsl.Benchmarks.Solving;

internal static class Child
{
    /// <summary>Runs a program to its end. Its peak memory is the last that was seen while it ran.</summary>
    public static (string Output, double PeakMegabytes) Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        using var child = Process.Start(start)!;
        var output = child.StandardOutput.ReadToEndAsync();
        long peak = 0;
        while (!child.WaitForExit(200))
            peak = Math.Max(peak, Peak(child));
        return child.ExitCode == 0
            ? (output.Result, peak / 1e6)
            : throw new InvalidOperationException($"{start.FileName} {string.Join(' ', start.ArgumentList)} failed. {output.Result}");
    }

    private static long Peak(Process child)
    {
        try
        {
            child.Refresh();
            return child.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }
}
