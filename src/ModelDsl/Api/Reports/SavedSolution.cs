using System.Text.Json;
using System.Text.Json.Serialization;

namespace ModelDsl.Api;

/// <summary>
/// The JSON form of a solution, as docs/files.md describes it. A change of it needs a new version, and the old ones must still load.
/// </summary>
internal sealed record SavedSolution(
    string Format,
    int Version,
    string Model,
    string Status,
    double Objective,
    double[] Times,
    SavedScenario[] Scenarios
)
{
    public const string FormatName = "ModelDsl.Solution";
    public const int LatestVersion = 1;
}

/// <summary>One scenario of a saved solution.</summary>
/// <param name="Weight">Its weight.</param>
/// <param name="Parameters">The free and the varied ones, by name.</param>
/// <param name="Values">The states, algebraic variables and controls at each time, by name.</param>
/// <param name="Changes">For the controls that ramp, their change from each time to just before the next.</param>
/// <param name="Label">What the user calls it.</param>
internal sealed record SavedScenario(
    double Weight,
    Dictionary<string, double> Parameters,
    Dictionary<string, double[]> Values,
    Dictionary<string, double[]> Changes,
    string? Label = null
);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(SavedSolution))]
internal sealed partial class SavedSolutionContext : JsonSerializerContext;
