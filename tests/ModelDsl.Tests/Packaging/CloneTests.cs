using ModelDsl.Tests.Manual;
using ModelDsl.Tests.Reporting;

namespace ModelDsl.Tests.Packaging;

public sealed class CloneTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task TheReadmesProgramRunsAgainstAClone()
    {
        // A repository of the files as they are now, whether or not they are committed.
        string[] git =
        [
            "git",
            $"--git-dir={folder["origin"]}",
            $"--work-tree={Checkout.Root}",
            "-c",
            "user.name=test",
            "-c",
            "user.email=",
            "-c",
            "commit.gpgsign=false",
        ];
        await Command.Succeed(folder["."], "git", "init", "--bare", "origin");
        await Command.Succeed(Checkout.Root, [.. git, "add", "--all"]);
        await Command.Succeed(Checkout.Root, [.. git, "commit", "--quiet", "--no-verify", "--message", "All"]);
        await Command.Succeed(folder["."], "git", "clone", new Uri(folder["origin"]).AbsoluteUri, "path/to/clone");

        Directory.CreateDirectory(folder["User"]);
        folder.Saved("User/Program.cs", Block.CSharpIn("README.md")[0].Text);
        folder.Saved(
            "User/User.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              {Assert.Single(Block.In("docs/packages.md", "xml")).Text.Replace("path/", "../path/", StringComparison.Ordinal)}
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
            </Project>
            """
        );

        await Command.Succeed(folder["User"], "dotnet", "build", "-warnaserror", "-m:1");
        await new UserProgram(folder["User"]).KeepsItsPromises();
    }
}
