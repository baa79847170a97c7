using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;

namespace ModelDsl.Fmi;

/// <summary>Writes the modelDescription.xml of FMI 2.0 for co-simulation.</summary>
internal static class Description
{
    /// <summary>Of the names and the roles of the variables, which is what an importer and a saved state rely on.</summary>
    public static string GuidOf(Unit unit)
    {
        string text = string.Join('\n', unit.Variables.Select(variable => $"{variable.Name} {variable.Role}").Prepend(unit.Name));
        return new Guid(SHA256.HashData(Encoding.UTF8.GetBytes(text)).AsSpan(0, 16)).ToString("B");
    }

    public static string Write(Unit unit)
    {
        string[] units = [.. unit.Variables.Select(variable => Plain(variable.Info.Unit)).OfType<string>().Distinct()];
        XElement? Unknowns(string name, Func<FmuVariable, bool> isListed)
        {
            int[] indices = [.. unit.Variables.Index().Where(entry => isListed(entry.Item)).Select(entry => entry.Index + 1)];
            return indices.Length == 0 ? null : new(name, indices.Select(index => new XElement("Unknown", Set("index", index))));
        }

        var root = new XElement(
            "fmiModelDescription",
            Set("fmiVersion", "2.0"),
            Set("modelName", unit.Name),
            Set("guid", GuidOf(unit)),
            Set("generationTool", "ModelDsl"),
            Set("variableNamingConvention", "flat"),
            new XElement(
                "CoSimulation",
                Set("modelIdentifier", string.Concat(unit.Name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'))),
                Set("canHandleVariableCommunicationStepSize", true),
                Set("canNotUseMemoryManagementFunctions", true),
                Set("canGetAndSetFMUstate", true),
                Set("canSerializeFMUstate", true)
            ),
            units.Length == 0 ? null : new XElement("UnitDefinitions", units.Select(name => new XElement("Unit", Set("name", name)))),
            new XElement("DefaultExperiment", Set("startTime", 0), Set("stepSize", unit.Period)),
            new XElement("ModelVariables", unit.Variables.Select(Describe)),
            new XElement(
                "ModelStructure",
                Unknowns("Outputs", variable => variable.IsOutput),
                Unknowns("InitialUnknowns", variable => variable.Role > Role.State)
            )
        );
        return $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{root}\n";
    }

    private static XElement Describe(FmuVariable variable, int reference)
    {
        var info = variable.Info;
        var (causality, variability, initial) = variable.Role switch
        {
            Role.Input => ("input", "continuous", null),
            Role.Parameter => ("parameter", "tunable", "exact"),
            Role.State => ("output", "continuous", "exact"),
            Role.Output => ("output", "continuous", "calculated"),
            _ => ("output", "discrete", "calculated"),
        };

        // The bounds of anything else are wishes, which a simulation or a reading may break.
        bool hasBounds = info.Kind is QuantityKind.Control or QuantityKind.Parameter && variable.Role < Role.State;
        XAttribute? Number(string name, double value, bool applies) => applies && double.IsFinite(value) ? Set(name, value) : null;
        return new(
            "ScalarVariable",
            Set("name", variable.Name),
            Set("valueReference", reference),
            Set("causality", causality),
            Set("variability", variability),
            Set("initial", initial),
            new XElement(
                variable.Role == Role.Status ? "Integer" : "Real",
                Set("unit", Plain(info.Unit)),
                Number("min", info.Min, hasBounds),
                Number("max", info.Max, hasBounds),
                Number("nominal", Math.Abs(info.Nominal), applies: true),
                Number("start", variable.Start, variable.Role <= Role.State)
            )
        );
    }

    /// <summary>A unit is any text, and XML cannot hold control characters.</summary>
    private static string? Plain(string? text) =>
        string.IsNullOrWhiteSpace(text) ? null : string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    private static XAttribute? Set(string name, object? value) => value is null ? null : new(name, value);
}
