using ModelDsl.Tests.Manual;
using ModelDsl.Tool;

namespace ModelDsl.Tests.Modelica;

public sealed class SnapshotTests
{
    public static TheoryData<string> Classes =>
        [
            .. Directory
                .GetFiles(Path.Combine(Sources.Folder, "Imported"), "*.verified.cs")
                .Select(path => Path.GetFileName(path).Split('.')[0])
                .Order(),
        ];

    /// <summary>After a deliberate change, read the received file and move it over the verified one.</summary>
    [Theory]
    [MemberData(nameof(Classes))]
    public void TheToolWritesTheClassesThatTheOtherTestsRun(string name)
    {
        string file = Sources.Text("Tasks.mop").Contains($"end {name};", StringComparison.Ordinal) ? "Tasks.mop" : "Plants.mo";
        var (_, code, _) = name == "QuickFill"
            ? Importer.Import("Tank.mop", Assert.Single(Block.In("docs/modelica.md", "modelica")).Text, name, null)
            : Importer.Import(file, Sources.Text(file), $"{Path.GetFileNameWithoutExtension(file)}.{name}", null);
        string verified = Sources.Text($"Imported/{name}.verified.cs");
        if (code != verified)
            File.WriteAllText(Path.Combine(Sources.Folder, "Imported", $"{name}.received.txt"), code);
        Assert.Equal(verified, code);
    }
}
