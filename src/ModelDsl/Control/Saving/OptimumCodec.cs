using System.Text;
using ModelDsl.Dynamics;
using ModelDsl.Solving;
using ModelDsl.Specification;
using ModelDsl.Transcription;
using static System.FormattableString;

namespace ModelDsl.Control;

/// <summary>Turns the parts of an optimum into those of a <see cref="SavedOptimum"/>, and back.</summary>
internal static class OptimumCodec
{
    /// <summary>Differs between programs in which the numbers of an optimum would have other meanings.</summary>
    public static uint Signature(NlpStructure structure, SolveSettings settings)
    {
        var method = settings.Discretization;
        var text = new StringBuilder(
            Invariant($"{method.Scheme?.Stepper?.Stages} {method.Steps} {method.Collocates} {settings.Tolerance} ")
                + Invariant($"{structure.Spec.ScenarioCount} {new ScaleGroups(structure.Spec).Count}")
        );
        foreach (var key in structure.VariableKeys.Concat(structure.RowKeys))
            text.Append(Invariant($";{key.Kind} {key.ScaleGroup} {key.Time} {key.Part}"));
        return StateFile.Checksum(Encoding.UTF8.GetBytes(text.ToString()));
    }

    /// <summary>Null if the problem has other scenarios or other nodes.</summary>
    public static Trajectories? Trajectories(SavedOptimum saved, ProblemSpec spec, SolveSettings settings)
    {
        var timeline = settings.Discretization.TimelineOf(spec).Cut(saved.Times).Cut(saved.CheckedTimes, isChecked: true);
        var trajectories = new Trajectories(spec, timeline, spec.NodeTimes);
        bool fits = trajectories.Times.SequenceEqual(saved.Times) && saved.Rows.Length == trajectories.Count;
        if (!fits || saved.Rows.Any(row => row.Length != trajectories[0].Length))
            return null;
        foreach (var (scenario, row) in saved.Rows.Index())
            row.CopyTo(trajectories[scenario], 0);
        return trajectories;
    }

    public static SavedIntegration Save(IntegratorSettings integration) =>
        new(
            integration.Scheme == IntegratorSettings.Implicit,
            integration.MayStiffen,
            integration.Tolerance,
            integration.MaxSteps,
            integration.ErrorScales,
            integration.Meshes?.Select(mesh => mesh.Ends).ToArray(),
            integration.Meshes?.Select(mesh => mesh.IsControlled).ToArray()
        );

    public static IntegratorSettings Load(SavedIntegration saved, ProblemSpec spec, SolveSettings settings)
    {
        var automatic = IntegratorSettings.Automatic(spec.Model, saved.Tolerance, saved.ErrorScales);
        return automatic with
        {
            Scheme = settings.Discretization.Scheme ?? (saved.IsImplicit ? IntegratorSettings.Implicit : automatic.Scheme),
            MayStiffen = saved.MayStiffen,
            MaxSteps = saved.MaxSteps,
            Meshes = saved
                .Meshes?.Zip(saved.AreControlled!, (ends, isControlled) => isControlled ? Mesh.Whole.Union(ends) : new(ends))
                .ToArray(),
        };
    }

    public static SavedScales Save(Scales scales, NlpStructure structure) =>
        new(
            scales.Values,
            scales.First,
            scales.OwnRows is not { } own
                ? null
                : structure.RowKeys.Index().Where(row => own.ContainsKey(row.Item)).ToDictionary(row => row.Index, row => own[row.Item]),
            scales.ErrorCeilings,
            scales.CostCeiling,
            scales.BalancesScenarios,
            scales.Widening
        );

    public static Scales Load(SavedScales saved, NlpStructure structure) =>
        new(saved.Values)
        {
            First = saved.First,
            OwnRows = saved
                .OwnRows?.DistinctBy(row => structure.RowKeys[row.Key])
                .ToDictionary(row => structure.RowKeys[row.Key], row => row.Value),
            ErrorCeilings = saved.ErrorCeilings,
            CostCeiling = saved.CostCeiling,
            BalancesScenarios = saved.BalancesScenarios,
            Widening = saved.Widening,
        };
}
