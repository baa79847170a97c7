using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>Each file in Models shows one feature of the language.</summary>
public sealed class FeatureTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Models");

    public static TheoryData<string> Features =>
        [.. Directory.GetFiles(Folder).Select(path => Path.GetFileNameWithoutExtension(path)).Order()];

    [Theory]
    [MemberData(nameof(Features))]
    public void KernelsAgreeWithTheClass(string feature) => Agreement.Check(Generate(feature));

    internal static string Source(string feature) => File.ReadAllText(Path.Combine(Folder, feature + ".cs"));

    internal static Generated Generate(string feature) => Compiler.Generate(Source(feature));
}
