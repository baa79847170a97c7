using System.Globalization;
using System.IO.Compression;
using ModelDsl.Tests.CaseStudies;
using ModelDsl.Tests.Clusters;
using ModelDsl.Tests.Manual;
using static System.FormattableString;

namespace ModelDsl.Tests.Packaging;

/// <summary>Programs that reference nothing but the packed packages.</summary>
public sealed class PackageTests(Workshop workshop) : IClassFixture<Workshop>
{
    private const string GasOilData = "public-problems/gas-oil-cracking.md";

    [Theory]
    [InlineData("ModelDsl", "analyzers/dotnet/cs/ModelDsl.Generator.dll")]
    [InlineData("ModelDsl", "buildTransitive/ModelDsl.targets")]
    [InlineData("ModelDsl.Mpi", "lib/net10.0/ModelDsl.Mpi.dll")]
    public void ALibrarysPackageHasDocumentationSymbolsAndAReadme(string name, string content)
    {
        string package = Directory.GetFiles(workshop["feed"], $"{name}.0.*.nupkg").Single()[..^".nupkg".Length];
        Assert.Superset(new HashSet<string> { "README.md", $"lib/net10.0/{name}.xml", content }, Entries($"{package}.nupkg"));
        Assert.Contains($"lib/net10.0/{name}.pdb", Entries($"{package}.snupkg"));
    }

    [Fact]
    public async Task TheVersionIsThatOfTheCommit()
    {
        var (exitCode, time) = await Command.Run(Checkout.Root, "git", "log", "-1", "--format=%ct");
        long seconds = exitCode == 0 ? long.Parse(time, CultureInfo.InvariantCulture) : 0,
            origin = new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero).ToUnixTimeSeconds();
        string version = $"{typeof(Problem).Assembly.GetName().Version!.ToString(2)}.{Math.Max(0, seconds - origin)}";
        using var mpi = ZipFile.OpenRead(workshop[$"feed/ModelDsl.Mpi.{version}.nupkg"]);
        using var manifest = new StreamReader(mpi.GetEntry("ModelDsl.Mpi.nuspec")!.Open());
        Assert.Contains($"id=\"ModelDsl\" version=\"[{version}]\"", await manifest.ReadToEndAsync());
    }

    [Fact]
    public void EveryExampleHasATestHere() =>
        Assert.All(Directory.GetFiles(Path.Combine(Checkout.Root, "examples")), example =>
            Assert.Contains(typeof(PackageTests).GetMethods(), test =>
                test.Name.StartsWith($"The{Path.GetFileNameWithoutExtension(example)}", StringComparison.Ordinal)
            )
        );

    [IpoptFact]
    public Task TheBatchReactorRuns() =>
        Program("BatchReactor").KeepsItsPromises(Path.Combine(Checkout.Root, "samples", "BatchReactor", "batch-reactor.csv"));

    [IpoptFact]
    public async Task ThePressureReactorRunsWithEachMethodAndSolver()
    {
        var program = Program("PressureReactor");
        string[] expected = [.. Enumerable.Repeat(program.Promised[0], 3 * 4), program.Promised[1]];
        Assert.Equal(expected, await program.Printed());
    }

    [Fact]
    public async Task TheHeatedRodRunsAndWritesItsFiles()
    {
        await Program("HeatedRod").KeepsItsPromises();
        Assert.Equal(1 + 41, File.ReadAllLines(workshop["HeatedRod/rod.csv"]).Length);
        Assert.Contains("Temperature[19]", File.ReadAllText(workshop["HeatedRod/rod.html"]));
    }

    [ReferenceFact(GasOilData)]
    public Task TheGasOilFitsThePublishedData()
    {
        File.WriteAllLines(workshop["published.csv"], ReferenceData.Lines(GasOilData));
        return Program("GasOil").KeepsItsPromises(workshop["published.csv"]);
    }

    /// <summary>
    /// With K1 = 8, K2 = 0 and K3 = 2, y1 is 1 / (1 + 10 t) and y2 is 0.8 (1 - y1). Each is measured twice, 0.01 to either side.
    /// </summary>
    [Fact]
    public async Task TheGasOilFitsAClosedForm()
    {
        var rows =
            from time in (double[])[0.1, 0.2, 0.5, 0.9]
            from error in (double[])[-0.01, 0.01]
            let y1 = 1 / (1 + 10 * time)
            select Invariant($"{time},{y1 + error},{0.8 * (1 - y1) + error}");
        File.WriteAllLines(workshop["exact.csv"], rows.Prepend("t,y1,y2"));
        Assert.Equal(["0.001600", "8.00 True"], await Program("GasOil").Printed(workshop["exact.csv"]));
    }

    [Fact]
    public async Task TheTemplateRunsAndWritesItsReport()
    {
        await Program("Fresh").KeepsItsPromises();
        Assert.Contains("Temperature.AtEnd &gt;= 70", File.ReadAllText(workshop["Fresh/report.html"]));
    }

    [Fact]
    public Task TheTutorialRunsOnTheTemplatesModel()
    {
        Assert.Equal(File.ReadAllText(workshop["Fresh/Vessel.cs"]), Block.CSharpIn("docs/tutorial.md")[0].Text);
        File.WriteAllText(workshop["Tutorial/trial.csv"], Assert.Single(Block.In("docs/tutorial.md", "csv")).Text);
        return Program("Tutorial").KeepsItsPromises();
    }

    [Fact]
    public Task TheProgramForUsersOfOtherToolsRuns() => Program("ComingFrom").KeepsItsPromises();

    [Theory]
    [InlineData("OnPackage")]
    [InlineData("OnProject")]
    public Task AModelLibraryKeepsItsPrivateMembers(string name) => Program(name).KeepsItsPromises();

    [MpiFact]
    public Task TheMpiPackageBringsTheLibraryAndTheGenerator() => Program("Clustered").KeepsItsPromises();

    [Fact]
    public async Task TheToolInstallsAndImportsTheManualsModel()
    {
        await Command.Succeed(workshop["."], "dotnet", "tool", "install", "ModelDsl.Tool", "--tool-path", workshop["tools"]);
        string source = Assert.Single(Block.In("docs/modelica.md", "modelica")).Text;
        File.WriteAllText(workshop["Tank.mop"], source);
        await Command.Succeed(workshop["."], workshop["tools/modeldsl"], "import", "Tank.mop", "--model", "QuickFill", "--out", "Imported");
        Assert.Equal(Modelica.Sources.Text("Imported/QuickFill.verified.cs"), File.ReadAllText(workshop["Imported/QuickFill.cs"]));
    }

    private static HashSet<string> Entries(string package)
    {
        using var archive = ZipFile.OpenRead(package);
        return [.. archive.Entries.Select(entry => entry.FullName)];
    }

    private UserProgram Program(string name) => new(workshop[name]);
}
