using System.CommandLine;

namespace ModelDsl.Tool;

/// <summary>The command <c>modeldsl</c>. Each verb is a class of its own.</summary>
internal static class Program
{
    private static int Main(string[] arguments) => new RootCommand("Brings models into ModelDsl.").Parse(arguments).Invoke();
}
