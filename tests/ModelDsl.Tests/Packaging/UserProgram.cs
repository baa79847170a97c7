using System.Text.RegularExpressions;

namespace ModelDsl.Tests.Packaging;

/// <summary>
/// A project that has been built, named as its folder. A comment after a <c>Console.WriteLine</c> promises what that prints.
/// </summary>
internal sealed partial class UserProgram(string folder)
{
    public string[] Promised =>
        [.. Promises().Matches(File.ReadAllText(Path.Combine(folder, "Program.cs"))).Select(match => match.Groups[1].Value)];

    public async Task<string[]> Printed(params string[] arguments) =>
        (
            await Command.Succeed(
                folder,
                ["dotnet", Path.Combine("bin", "Debug", "net10.0", Path.GetFileName(folder) + ".dll"), .. arguments]
            )
        )
            .TrimEnd()
            .Split(Environment.NewLine);

    public async Task KeepsItsPromises(params string[] arguments) => Assert.Equal(Promised, await Printed(arguments));

    [GeneratedRegex(@"^ *Console\.WriteLine.*; +// (.*)$", RegexOptions.Multiline)]
    private static partial Regex Promises();
}
