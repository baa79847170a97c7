namespace ModelDsl.Samples;

/// <summary>The scenario files that come with the samples.</summary>
public static class ScenarioFiles
{
    public static Scenarios Read(string name) => Scenarios.FromCsv(Path.Combine(AppContext.BaseDirectory, "scenarios", name + ".csv"));
}
