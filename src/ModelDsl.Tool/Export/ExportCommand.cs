using System.CommandLine;
using System.ComponentModel;

namespace ModelDsl.Tool.Export;

/// <summary>The verb <c>export</c>.</summary>
internal static class ExportCommand
{
    public static Command Create()
    {
        static Option<string?> Text(string name, string help, string description) =>
            new(name) { HelpName = help, Description = description };
        var project = new Argument<string>("PROJECT") { Description = "The project that has the model, or its folder" };
        var model = Text("--model", "CLASS", "A model's class, or a call that gives an instance or a problem");
        var controller = Text("--controller", "CALL", "A C# expression that gives a problem or a controller, such as Loop.Pose()");
        var estimator = Text("--estimator", "CALL", "One that gives the estimator for such a controller");
        var processor = Text("--instruction-set", "SET", "Such as native or x86-64-v3: faster, but not for older processors");
        var file = new Option<string>("--out")
        {
            HelpName = "FILE",
            Description = "The .fmu to write",
            Required = true,
        };
        var command = new Command("export", "Makes an FMU of a model, or of a controller with its estimator.")
        {
            project,
            model,
            controller,
            estimator,
            processor,
            file,
        };
        command.SetAction(given =>
        {
            var console = given.InvocationConfiguration;
            try
            {
                string call = HostProject.Call(given.GetValue(model), given.GetValue(controller), given.GetValue(estimator));
                var host = new HostProject(given.GetRequiredValue(project), call, given.GetValue(processor));
                console.Output.WriteLine("Compiling to native code, which takes a minute or so.");
                FmuArchive.Write(host.Publish(), given.GetRequiredValue(file));
                console.Output.WriteLine($"Wrote {given.GetRequiredValue(file)}");
                return 0;
            }
            catch (Exception error) when (error is ExportException or IOException or UnauthorizedAccessException or Win32Exception)
            {
                console.Error.WriteLine($"error: {error.Message}");
                return 1;
            }
        });
        return command;
    }
}

/// <summary>Why no FMU can be made.</summary>
internal sealed class ExportException(string message) : Exception(message);
