namespace ModelDsl.Tests.Reporting;

/// <summary>A test that is reported as skipped where Chromium is not installed.</summary>
public sealed class ChromiumFactAttribute : FactAttribute
{
    public ChromiumFactAttribute()
    {
        if (Program is null)
            Skip = "Chromium is not installed: run native/install-chromium.sh, or name it in MODELDSL_CHROMIUM.";
    }

    internal static string? Program { get; } =
        Environment.GetEnvironmentVariable("MODELDSL_CHROMIUM") is [_, ..] named
            ? named
            : Environment
                .GetEnvironmentVariable("PATH")
                ?.Split(Path.PathSeparator)
                .Select(folder => Path.Combine(folder, "chromium"))
                .FirstOrDefault(File.Exists);
}
