using System.Text.RegularExpressions;

namespace ModelDsl.Tests.Architecture;

public partial class LayerTests
{
    /// <summary>From the lowest to the highest.</summary>
    private static readonly string[] Layers =
    [
        "Lanes",
        "Parallelism",
        "LinearAlgebra",
        "Optimization",
        "Modeling",
        "Functions",
        "Inspection",
        "Files",
        "Uncertainty",
        "Measuring",
        "Integration",
        "Specification",
        "Simulating",
        "Transcription",
        "Solving",
        "Analysis",
        "Online",
        "Reporting",
        "Problems",
        "Control",
    ];

    [Fact]
    public void ALowerFolderNeverUsesAHigherOne()
    {
        string library = Path.Combine(Checkout.Root, "src", "ModelDsl");
        Assert.Equal(Layers.Order(), Directory.GetDirectories(library).Select(Path.GetFileName).Except(["bin", "obj"]).Order());
        var upward =
            from layer in Layers.Index()
            from file in Directory.GetFiles(Path.Combine(library, layer.Item), "*.cs", SearchOption.AllDirectories)
            from Match used in Usings().Matches(File.ReadAllText(file))
            where Array.IndexOf(Layers, used.Groups[1].Value) > layer.Index
            select $"{file}: {used.Value}";
        Assert.Empty(upward);
    }

    [GeneratedRegex(@"^using ModelDsl\.(\w+)", RegexOptions.Multiline)]
    private static partial Regex Usings();
}
