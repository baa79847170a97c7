using ModelDsl.Tests.Reporting;
using ModelDsl.Tool;
using ModelDsl.Tool.Flattening;

namespace ModelDsl.Tests.Modelica;

public sealed class CommandTests : IDisposable
{
    private const string Decay = "model M Real x; equation der(x) = 1 - x; end M;";

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AnEditedClassIsKeptWhenItsModelIsImportedAgain()
    {
        string file = folder.Saved("M.mo", Decay);
        Assert.Contains("note: The source does not fix the start of x.", Import(file).Output);
        Assert.Equal(0, Import(file).ExitCode);
        Assert.Single(Directory.GetFiles(folder["out"]));

        File.WriteAllText(folder["out/M.cs"], "edited");
        Assert.Equal(0, Import(file).ExitCode);
        Assert.Equal("edited", File.ReadAllText(folder["out/M.cs.1.bak"]));
        Assert.Equal(Sources.Import(Decay).Code, File.ReadAllText(folder["out/M.cs"]));
    }

    [Fact]
    public void APackageMayKeepItsClassesInAFolder()
    {
        Directory.CreateDirectory(folder["P"]);
        folder.Saved("P/package.mo", "package P constant Real k = 7; end P;");
        folder.Saved("P/Base.mo", "within P; model Base Real x = k * time; end Base;");
        string model = folder.Saved("P/M.mo", "within P; model M extends Base; end M;");
        foreach (string file in new[] { folder["P"], folder["P/package.mo"], model })
        {
            Assert.Equal(0, Import(file, "P.M").ExitCode);
            Assert.Contains("x => 7 * time;", File.ReadAllText(folder["out/M.cs"]));
        }
    }

    [Fact]
    public void ARefusalWritesNothing()
    {
        File.WriteAllBytes(folder["Large.mo"], new byte[Limits.MaxFileBytes + 1]);
        foreach (var (file, model, words) in new[]
        {
            (folder["Large.mo"], "M", "Large.mo(1): error: The file has more than 4,000,000 bytes."),
            (folder["None.mo"], "M", "None.mo"),
            (folder.Saved("M.mo", Decay), "M); system(", "is not the name of a class"),
        })
        {
            var (exitCode, output) = Import(file, model);
            Assert.Equal(1, exitCode);
            Assert.Contains(words, output);
            Assert.False(Directory.Exists(folder["out"]));
        }
    }

    [Fact]
    public void AnOlderFileMayBeLatin1()
    {
        File.WriteAllBytes(folder["M.mo"], [(byte)'"', 0xB0, (byte)'C', (byte)'"']);
        Assert.Equal("\"°C\"", SourceFiles.Read(folder["M.mo"]));
    }

    private (int ExitCode, string Output) Import(string file, string model = "M")
    {
        using var output = new StringWriter();
        var call = Tool.Program.Create().Parse(["import", file, "--model", model, "--out", folder["out"]]);
        return (call.Invoke(new() { Output = output, Error = output }), output.ToString());
    }
}
