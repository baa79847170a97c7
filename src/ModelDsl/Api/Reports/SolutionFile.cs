using System.Text.Json;
using ModelDsl.Dynamics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>Saves a solution's trajectories by name, and loads them as the guess of a problem.</summary>
internal static class SolutionFile
{
    public static void Write(SolveResult result, RunTable table, string path)
    {
        var trajectories = table.Trajectories;
        var spec = table.Spec;
        var model = table.Model;
        var parameters = table.Parameters.ToDictionary(model.Name, table.Parameter);
        int[] ramped = [.. spec.RampedControls];
        // The file has one value for each time, which at a jump is the one after it.
        int[] nodes =
        [
            .. Enumerable
                .Range(0, trajectories.Times.Length)
                .Where(node => node == trajectories.Timeline.Segments || trajectories.Share(node) != 0),
        ];

        SavedScenario Scenario(int s)
        {
            double[] Profile(int argument) =>
                [
                    .. nodes.Select(node =>
                        argument == Arguments.Time ? trajectories.TimeOf(s, node) : trajectories[s][trajectories.Place(node, argument)]
                    ),
                ];
            return new(
                spec.Scenarios.Weights[s],
                parameters.ToDictionary(parameter => parameter.Key, parameter => parameter.Value[s]),
                spec.Layout.Varying.Concat(spec.HasOwnTimes || spec.Warp is not null ? [Arguments.Time] : [])
                    .ToDictionary(model.Name, Profile),
                ramped.ToDictionary(model.Name, slot => Profile(trajectories.Arguments.ChangeOf(slot))),
                spec.Scenarios.Labels.ElementAtOrDefault(s)
            );
        }

        var saved = new SavedSolution(
            SavedSolution.FormatName,
            SavedSolution.LatestVersion,
            model.ModelType.Name,
            result.Status.ToString(),
            result.Objective,
            [.. nodes.Select(node => trajectories.Times[node])],
            [.. Enumerable.Range(0, trajectories.Count).Select(Scenario)]
        );
        AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, saved, SavedSolutionContext.Default.SavedSolution));
    }

    /// <summary>
    /// What the file lacks stays as the problem has it, and what the model lacks is passed over, so a file outlasts changes of its
    /// model.
    /// </summary>
    public static (SolveResult Result, int[] Slots) Read(string path, ProblemStatement problem)
    {
        var file = TextFile.Read(path);
        var saved = Parse(file);
        var model = problem.Model;
        var spec = new ProblemSpec(
            model,
            problem.Instance,
            new(problem.Scenarios.Common, [], [], ScenarioRules.EqualWeights(saved.Scenarios.Length))
        )
        {
            NodeTimes = saved.Times,
            Priors = problem.Priors,
            Fit = new([]),
        };
        var trajectories = new Trajectories(spec, Timeline.Of(spec), saved.Times);
        int found = 0;
        foreach (var (s, scenario) in saved.Scenarios.Index())
        {
            void Take(string name, double[]? values, int argument, int count)
            {
                if (values?.Length != count || !values.All(double.IsFinite))
                    throw file.Error($"{name} in scenario {s} must have {count} finite values to serve as a guess.");
                for (int node = 0; node < count; node++)
                    trajectories[s][trajectories.Place(node, argument)] = values[node];
                found++;
            }

            foreach (int slot in spec.Layout.Varying.Where(slot => scenario.Values.ContainsKey(model.Name(slot))))
                Take(model.Name(slot), scenario.Values[model.Name(slot)], slot, saved.Times.Length);
            foreach (int slot in model.Layout.Controls.Where(slot => scenario.Changes.ContainsKey(model.Name(slot))))
                Take(model.Name(slot), scenario.Changes[model.Name(slot)], trajectories.Arguments.ChangeOf(slot), saved.Times.Length);
            foreach (
                int slot in model.Layout.Parameters.Where(slot =>
                    trajectories.Holds(slot) && scenario.Parameters.ContainsKey(model.Name(slot))
                )
            )
                Take(model.Name(slot), [scenario.Parameters[model.Name(slot)]], slot, 1);
        }

        if (found == 0)
            throw file.Error($"the solution is of {Spelling.Quote(saved.Model)}, and names no variable of {model.ModelType.Name}.");
        var scales = Scales.OfGuess(spec, trajectories.Magnitudes());
        var last = new Candidate(trajectories, IntegratorSettings.Automatic(model, 1e-6, scales.ErrorScales(spec)), scales);
        int[] named = [.. spec.Layout.Varying.Where(slot => saved.Scenarios[0].Values.ContainsKey(model.Name(slot)))];
        return (new(SolveStatus.Optimal, "", last, saved.Objective), named);
    }

    private static SavedSolution Parse(TextFile file)
    {
        SavedSolution saved;
        try
        {
            using var text = file.Open();
            using var document = JsonDocument.Parse(text.ReadToEnd());
            var root = document.RootElement;
            if (
                root.ValueKind != JsonValueKind.Object
                || !root.TryGetProperty("format", out var format)
                || format.ToString() != SavedSolution.FormatName
            )
                throw file.Error("this is JSON, but not a solution that WriteJson saved.");
            if (
                !root.TryGetProperty("version", out var version)
                || version.ValueKind != JsonValueKind.Number
                || version.GetDouble() is not (>= 1 and <= SavedSolution.LatestVersion)
            )
                throw file.Error(
                    $"the file has the format version {Spelling.Quote(version.ToString())}, and this release reads versions up to "
                        + $"{SavedSolution.LatestVersion}."
                );
            saved = root.Deserialize(SavedSolutionContext.Default.SavedSolution)!;
        }
        catch (JsonException error)
        {
            throw file.Error($"the file is damaged, or is no JSON. {error.Message}");
        }

        if (
            saved.Times is not [0, ..]
            || !saved.Times.Zip(saved.Times.Skip(1)).All(pair => pair.First < pair.Second && double.IsFinite(pair.Second))
        )
            throw file.Error("the times must rise from 0.");
        if (saved.Scenarios.Length == 0 || saved.Scenarios.Any(scenario => scenario is null))
            throw file.Error("a scenario is missing.");
        ScenarioRules.CheckSize((double)saved.Scenarios.Length * saved.Times.Length, 1);
        return saved;
    }
}
