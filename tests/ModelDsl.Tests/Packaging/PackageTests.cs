using System.Diagnostics;
using System.Text.RegularExpressions;

namespace ModelDsl.Tests.Packaging;

/// <summary>A program outside the checkout that references nothing but the packed package.</summary>
public sealed partial class PackageTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("modeldsl").FullName;

    /// <summary>A version of its own, so that no cached package can stand in for this one.</summary>
    private readonly string version = $"0.0.0-test{Guid.NewGuid():N}";

    private string? cached;

    [IpoptFact]
    public async Task TheExamplePrintsTheValuesInItsComments()
    {
        string source = await File.ReadAllTextAsync(Path.Combine(Checkout.Root, "tests", "ModelDsl.Tests", "Packaging", "BatchReactor.cs.txt"));
        await File.WriteAllTextAsync(Path.Combine(folder, "Program.cs"), source);
        await File.WriteAllTextAsync(Path.Combine(folder, "User.csproj"), $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <Nullable>enable</Nullable>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <InvariantGlobalization>true</InvariantGlobalization>
                <NuGetAudit>false</NuGetAudit>
                <RestoreAdditionalProjectSources>{Path.Combine(folder, "feed")}</RestoreAdditionalProjectSources>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="ModelDsl" Version="{version}" />
              </ItemGroup>
            </Project>
            """);
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;
        await Dotnet("pack", Path.Combine(Checkout.Root, "src", "ModelDsl"), "--no-build", "-c", configuration, "-o", "feed", $"-p:PackageVersion={version}");
        await Dotnet("build", "-o", "out");
        cached = Path.Combine((await Dotnet("msbuild", "-getProperty:NuGetPackageRoot")).Trim(), "modeldsl", version);
        string printed = await Dotnet(Path.Combine("out", "User.dll"), Path.Combine(Checkout.Root, "samples", "BatchReactor", "batch-reactor.csv"));
        string[] promised = [.. Promises().Matches(source).Select(match => match.Groups[1].Value)];
        Assert.Equal(5, promised.Length);
        Assert.Equal(promised, printed.TrimEnd().Split(Environment.NewLine));
    }

    public void Dispose()
    {
        Directory.Delete(folder, recursive: true);
        if (Directory.Exists(cached)) Directory.Delete(cached, recursive: true);
    }

    [GeneratedRegex(@"^Console\.WriteLine.*// (.*)$", RegexOptions.Multiline)]
    private static partial Regex Promises();

    private async Task<string> Dotnet(params string[] arguments)
    {
        // A build node that stays alive would keep the output open.
        var start = new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, Environment = { ["MSBUILDDISABLENODEREUSE"] = "1", ["UseSharedCompilation"] = "false" } };
        using var process = Process.Start(start)!;
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, output);
        return output;
    }
}
