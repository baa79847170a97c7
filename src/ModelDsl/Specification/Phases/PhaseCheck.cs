using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>Refuses phases that cannot follow each other.</summary>
internal static class PhaseCheck
{
    public static void Check(IReadOnlyList<PhaseStatement> phases)
    {
        var declared = new Dictionary<string, (int Phase, QuantityInfo Info, int Length)>(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, phase) in phases.Index())
        {
            if (Obstacle(phase.Statement) is { } obstacle)
                throw new ProblemException($"The problem of {phase.Title(index)} {obstacle}.");

            foreach (var (state, _) in phase.Statement.Starts.Where(start => index > 0 && start.Value.Kind == StartKind.Steady))
                throw new ProblemException(
                    $"{phase.Model.Name(state)} has a steady start in {phase.Title(index)}, which only the first phase can have. "
                        + "Use FreeStart, and a constraint on its derivative."
                );

            var model = phase.Model;

            // A projection would move the states that such a phase takes over, unless they have kept to the same ties before.
            if (
                model.Projections.Count > 0
                && (phases.Any(other => other.Model != model) || (index > 0 && !phase.Statement.Starts.IsEmpty))
            )
                throw new ProblemException(
                    $"The residuals of {phase.Title(index)} tie {model.Name(model.Projections.Keys.Min())} to other states. "
                        + "So all phases must have that model, and only the first can have rules for its start."
                );

            var named = model.Quantities.Where(info => info.Kind != QuantityKind.Time).ToLookup(info => Stem(info.Name));
            foreach (var elements in named)
            {
                (int Phase, QuantityInfo Info, int Length) own = (index, elements.First(), elements.Count());
                if (declared.TryGetValue(elements.Key, out var first) && first.Phase < index && !named.Contains(OtherCase(first, own)))
                    CheckAlike(phases, first, own);
                else
                    declared.TryAdd(elements.Key, own);
            }

            if (index > 0)
                CheckJoined(phases, index);
        }
    }

    /// <summary>Each phase must be a well-formed problem by itself, but for its objective.</summary>
    public static void CheckAlone(PhaseStatement phase, int index, bool isSolved)
    {
        var spec = Resolver.WithOwnScenarios(phase.Statement) with { Goal = phase.Statement.Goal ?? new(new([], 0), 1, Risk.Expected) };
        try
        {
            if (isSolved)
                SpecCheck.ForSolve(spec.HasFreeTimes ? spec : spec with { Recourse = spec.Recourse.Remove(VariableLayout.Time) });
            else
                SpecCheck.ForSimulation(spec);
        }
        catch (ProblemException error)
        {
            throw new ProblemException($"In {phase.Title(index)}: {error.Message}");
        }
    }

    private static string? Obstacle(ProblemStatement statement) =>
        statement switch
        {
            { IsStatic: true } => "has no horizon, which is its length. Call .Horizon(length, intervals)",
            { Experiments.Length: > 0 } => "is a fit, but phases have terms as their objectives. Fit one model, with Jump or conditions",
            { RobustHorizon: > 0 } => "has a RobustHorizon, which phases cannot have. Use Recourse in the later phases",
            { Plan: not null } => "is given a solution's decisions, which phases cannot be. Give its controls as profiles",
            { Model.Delays.Length: > 0 } => "has a model with delayed variables, whose history cannot pass from phase to phase",
            { Model.NextValues.Length: > 0 } => "has a model in discrete time, which phases cannot have",

            { Switching.IsEmpty: false } => "limits the switches of an integer control, which phases cannot do",
            _ => null,
        };

    /// <summary>A name without the indices of arrays.</summary>
    private static string Stem(string name) => string.Concat(name.Split('[').Select(part => part[(part.IndexOf(']') + 1)..]));

    /// <summary>A model may itself have two names that differ in case alone. Then neither is a slip for the other.</summary>
    private static string OtherCase((int Phase, QuantityInfo Info, int Length) first, (int Phase, QuantityInfo Info, int Length) own) =>
        Stem(first.Info.Name) == Stem(own.Info.Name) ? "" : Stem(first.Info.Name);

    private static void CheckAlike(
        IReadOnlyList<PhaseStatement> phases,
        (int Phase, QuantityInfo Info, int Length) first,
        (int Phase, QuantityInfo Info, int Length) second
    )
    {
        var (one, other) = (first.Info, second.Info);
        bool isState = one.Kind == QuantityKind.State || other.Kind == QuantityKind.State;
        bool isParameter = one.Kind == QuantityKind.Parameter && other.Kind == QuantityKind.Parameter;
        string name = Stem(one.Name);
        bool isSameName = name == Stem(other.Name);

        ProblemException Mismatch(string was, string now, string remedy) =>
            new(
                $"{name} {was} in {phases[first.Phase].Title(first.Phase)}, "
                    + $"but {now} in {phases[second.Phase].Title(second.Phase)}. {remedy}"
            );

        if (!isSameName && one.Kind == other.Kind && isState)
            throw Mismatch("is a state", $"is spelled {Stem(other.Name)}", "Give both the same name, or names that differ by more.");

        if (!isSameName || !(isState || isParameter))
            return;

        if (one.Kind != other.Kind)
            throw Mismatch($"is {one.Describe()}", other.Describe(), "Only a state can go on as a state. Rename one of them.");

        if (first.Length != second.Length)
            throw Mismatch(Invariant($"has {first.Length} elements"), Invariant($"{second.Length}"), "Give both one length, or two names.");

        if (one.Unit is not null && other.Unit is not null && one.Unit != other.Unit)
            throw Mismatch($"has the unit {one.Unit}", other.Unit, "Use one unit in both.");
    }

    /// <summary>A phase that takes over no state is far more likely a slip than meant.</summary>
    private static void CheckJoined(IReadOnlyList<PhaseStatement> phases, int index)
    {
        IEnumerable<string> States(PhaseStatement phase) => phase.Model.Layout.States.Select(phase.Model.Name);
        string[] earlier = [.. phases.Take(index).SelectMany(States).Distinct()];
        string[] own = [.. States(phases[index])];
        if (earlier.Length == 0 || own.Length == 0 || own.Intersect(earlier).Any() || !phases[index].Statement.Starts.IsEmpty)
            return;

        throw new ProblemException(
            $"The states of {phases[index].Title(index)} match none before it: it has {string.Join(", ", own.Take(6))}, and the earlier "
                + $"phases have {string.Join(", ", earlier.Take(6))}. States go on from phase to phase by their names."
        );
    }
}
