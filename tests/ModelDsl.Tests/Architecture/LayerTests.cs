namespace ModelDsl.Tests.Architecture;

public class LayerTests
{
    private const string Declarations = """
        namespace ModelDsl;
        public class Result { public const int Limit = 3; }
        public class MarkAttribute : Attribute;
        public partial class Both;
        public static class Extensions
        {
            public static int Twice(this int number) => 2 * number;
            extension(int number) { public int Half => number / 2; }
        }
        """;

    [Fact]
    public void AFolderUsesOnlyThoseBelowIt()
    {
        string library = Path.Combine(Checkout.Root, "src", "ModelDsl");
        Assert.Equal(Layers.Order.Order(), Directory.GetDirectories(library).Select(Path.GetFileName).Except(["bin", "obj"]).Order());

        var files = Layers
            .Order.SelectMany(folder => Directory.GetFiles(Path.Combine(library, folder), "*.cs", SearchOption.AllDirectories))
            .Concat(Directory.GetFiles(library, "*.cs"))
            .Select(file => (Path.GetRelativePath(library, file).Replace('\\', '/'), File.ReadAllText(file)));
        var violations = Layers.Violations(files);
        Assert.True(violations.Count == 0, string.Join('\n', violations));
    }

    [Theory]
    [InlineData("class User { object Make() => new Result(); }", "Result")]
    [InlineData("class User { int Count => Result.Limit; }", "Result")]
    [InlineData("class User { int Count => 3.Twice(); }", "Twice")]
    [InlineData("class User { int Count => 4.Half; }", "Half")]
    [InlineData("[Mark] class User;", "Mark")]
    [InlineData("public partial class Both;", "Both")]
    public void APublicSymbolOfAHigherFolderIsFoundWithoutAUsing(string code, string name) =>
        Assert.Equal([$"Solving/User.cs:1 uses {name} of Api"], Planted("Solving/", code, "Api/"));

    [Theory]
    [InlineData("Modeling/", "Nlp/", false)]
    [InlineData("Specification/", "Nlp/", false)]
    [InlineData("Dynamics/Schemes/", "Nlp/Kkt/", false)]
    [InlineData("", "Numerics/", false)]
    [InlineData("Transcription/", "Nlp/", true)]
    [InlineData("Api/Results/", "Api/Options/", true)]
    [InlineData("Numerics/", "", true)]
    public void TheFoldersDecideWhatIsAllowed(string user, string used, bool isAllowed) =>
        Assert.Equal(isAllowed, Planted(user, "class User : Result;", used).Count == 0);

    [Fact]
    public void AnotherSymbolOfTheSameNameIsNoViolation() =>
        Assert.Empty(Planted("Solving/", "class User { int Result => 1; int Next => Result + 1; }", "Api/"));

    private static List<string> Planted(string user, string code, string used) =>
        Layers.Violations([($"{user}User.cs", $"namespace ModelDsl; {code}"), ($"{used}Result.cs", Declarations)]);
}
