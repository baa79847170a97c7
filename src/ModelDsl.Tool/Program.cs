using System.CommandLine;
using System.CommandLine.Help;

namespace ModelDsl.Tool;

/// <summary>The command <c>modeldsl</c>. Each verb is a class of its own.</summary>
internal static class Program
{
    public static Command Create() =>
        new("modeldsl", "Imports Modelica models, and exports FMUs.")
        {
            new HelpOption(),
            ImportCommand.Create(),
            Export.ExportCommand.Create(),
        };

    private static int Main(string[] arguments) => Create().Parse(arguments).Invoke();
}
