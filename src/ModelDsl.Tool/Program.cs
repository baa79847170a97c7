using System.CommandLine;
using System.CommandLine.Help;

namespace ModelDsl.Tool;

/// <summary>The command <c>modeldsl</c>. Each verb is a class of its own.</summary>
internal static class Program
{
    public static Command Create() => new("modeldsl", "Brings models into ModelDsl.") { new HelpOption(), ImportCommand.Create() };

    private static int Main(string[] arguments) => Create().Parse(arguments).Invoke();
}
