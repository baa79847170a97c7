using ModelDsl.Tests.Manual;
using ModelDsl.Tests.Reporting;

namespace ModelDsl.Tests.Packaging;

/// <summary>
/// A user's folder outside the checkout, with a project for each program that we offer. Packing and building are slow, so each happens
/// once.
/// </summary>
public sealed class Workshop : IAsyncLifetime, IDisposable
{
    private const string Clustered = """
        using ModelDsl;
        using ModelDsl.Mpi;

        using var world = MpiWorld.Start();
        var solution = Problem.For(new Vessel()).Horizon(30, 3).Maximize(Vessel.Vars.Temperature.AtEnd).Solve(new() { Cluster = world });
        Console.WriteLine($"{world.Size} {solution.Value(Vessel.Vars.Power.AtStart):F2}");   // 1 10.00
        """;

    private const string Library = """
        using ModelDsl;

        [assembly: ModelLibrary]

        public class Limited
        {
            [State] public double X;
            [Algebraic(Max = 2)] private double triple = 1;

            [Residual] private double Tie => triple - 3 * X;
        }
        """;

    private const string OnLibrary = """
        using ModelDsl;

        var solution = Problem.For(new Pushed()).Horizon(1, 2).Maximize(Pushed.Vars.X.AtEnd).Solve();
        Console.WriteLine($"{solution.Objective:F4}");   // 0.6667

        [Model]
        public partial class Pushed : Limited
        {
            [Control(Min = 0, Max = 1)] public double Push = 0.1;

            [Derivative(nameof(X))] public double Rise => Push;
        }
        """;

    private readonly Folder folder = new();

    public string this[string path] => folder[path];

    private string[] Restoring => ["-m:1", "-p:NuGetAudit=false", $"-p:RestorePackagesPath={this["packages"]}"];

    public async Task InitializeAsync()
    {
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;
        await Command.Succeed(
            Checkout.Root,
            "dotnet",
            "pack",
            "Packages.slnf",
            "--no-build",
            "-c",
            configuration,
            "-o",
            this["feed"],
            "-warnaserror",
            "-m:1"
        );

        // Ours come from the feed, so that no cached version can stand in. The others are those that the checkout has restored, so no
        // network is needed.
        folder.Saved(
            "nuget.config",
            $"""
            <configuration>
              <packageSources><clear /><add key="feed" value="feed" /><add key="restored" value="{AppContext.GetData(
                "NuGetPackageRoot"
            )}" /></packageSources>
              <packageSourceMapping>
                <clear />
                <packageSource key="feed"><package pattern="ModelDsl*" /></packageSource>
                <packageSource key="restored"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """
        );
        await Dotnet(
            "new",
            "install",
            Assert.Single(Directory.GetFiles(this["feed"], "ModelDsl.Templates.*")),
            "--debug:custom-hive",
            this["hive"]
        );
        await Dotnet("new", "modeldsl", "-o", "Fresh", "--no-update-check", "--debug:custom-hive", this["hive"]);

        string project = File.ReadAllText(this["Fresh/Fresh.csproj"]),
            vessel = File.ReadAllText(this["Fresh/Vessel.cs"]);
        foreach (string example in Directory.GetFiles(Path.Combine(Checkout.Root, "examples")))
            Add(Path.GetFileNameWithoutExtension(example), project, File.ReadAllText(example));
        Add("ComingFrom", project, Assert.Single(Block.CSharpIn("docs/coming-from.md")).Text);
        Add("Tutorial", project, string.Concat(Block.CSharpIn("docs/tutorial.md")[1..].Select(block => block.Text)), vessel);
        Add("Clustered", project.Replace("\"ModelDsl\"", "\"ModelDsl.Mpi\"", StringComparison.Ordinal), Clustered, vessel);

        // The library is packed before the others are restored. One of them gets it as a package, and one as a project.
        Add("ModelDsl.Units", project.Replace(">Exe<", ">Library<", StringComparison.Ordinal), Library);
        await Dotnet(["pack", "ModelDsl.Units", "-c", "Debug", "-o", this["feed"], .. Restoring]);
        string With(string item) => project.Replace("</ItemGroup>", $"{item}</ItemGroup>", StringComparison.Ordinal);
        Add("OnPackage", With("""<PackageReference Include="ModelDsl.Units" Version="1.0.0" />"""), OnLibrary);
        Add("OnProject", With("""<ProjectReference Include="../ModelDsl.Units/ModelDsl.Units.csproj" />"""), OnLibrary);

        var projects = Directory
            .GetFiles(this["."], "*.csproj", SearchOption.AllDirectories)
            .Select(path => $"<Project Path=\"{path}\" />");
        await Dotnet(["build", folder.Saved("All.slnx", $"<Solution>{string.Concat(projects)}</Solution>"), "-warnaserror", .. Restoring]);
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => folder.Dispose();

    private Task<string> Dotnet(params string[] arguments) => Command.Succeed(this["."], ["dotnet", .. arguments]);

    private void Add(string name, string project, string program, string model = "")
    {
        Directory.CreateDirectory(this[name]);
        folder.Saved($"{name}/{name}.csproj", project);
        folder.Saved($"{name}/Program.cs", program);
        folder.Saved($"{name}/Model.cs", model);
    }
}
