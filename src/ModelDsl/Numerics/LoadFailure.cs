namespace ModelDsl.Numerics;

/// <summary>Tells a native library that is missing from one that is there but cannot be loaded.</summary>
internal static class LoadFailure
{
    /// <summary>The system's reason, or null if it only says that there is no such file.</summary>
    public static string? Cause(string name, Exception error)
    {
        if (error is not DllNotFoundException)
            return error.Message;

        // The runtime's own sentence is followed by the loader's for each place that was tried.
        string file = Path.GetFileName(name);
        bool IsMissing(string line) =>
            line.Contains("(no such file)", StringComparison.Ordinal)
            || (line.Split(": cannot open shared object file") is [var path, _] && path.Contains(file, StringComparison.Ordinal));
        string[] lines = error.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return lines.Skip(1).FirstOrDefault(line => !IsMissing(line)) ?? (File.Exists(name) ? lines[^1] : null);
    }
}
