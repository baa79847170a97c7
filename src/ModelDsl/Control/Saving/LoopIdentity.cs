using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Control;

/// <summary>
/// Tells a loop's own saved state from a foreign one. Values, weights and limits are no part of that, so a loop can be tuned anew and go
/// on.
/// </summary>
internal static class LoopIdentity
{
    public static SavedIdentity Of(ProblemParts problem, params (string Role, IEnumerable<int> Quantities)[] roles)
    {
        var layout = problem.Layout;
        (string Role, IEnumerable<int> Quantities)[] all =
        [
            ("states", layout.States),
            ("algebraic variables", layout.Algebraics),
            ("controls", layout.Controls),
            .. roles,
        ];
        return new(
            problem.Model.ModelType.Name,
            problem.NodeTimes,
            all.ToDictionary(role => role.Role, role => role.Quantities.Select(problem.Model.Name).ToArray())
        );
    }

    /// <exception cref="InvalidDataException">The two differ.</exception>
    public static void Require(SavedIdentity own, SavedIdentity saved)
    {
        if (saved.Model != own.Model)
            throw new InvalidDataException($"it is of the model {Spelling.Quote(saved.Model)}, not of {own.Model}.");
        foreach (var (role, names) in own.Names)
        {
            string[] others = saved.Names.GetValueOrDefault(role) ?? [];
            if (others.SequenceEqual(names))
                continue;
            string difference =
                names.Except(others).FirstOrDefault() is { } added ? $"lack {added}"
                : others.Except(names).FirstOrDefault() is { } lost ? $"include {Spelling.Quote(lost)}, and the problem's do not"
                : "are in another order";
            throw new InvalidDataException($"its {role} {difference}.");
        }

        if (!saved.Horizon.SequenceEqual(own.Horizon))
            throw new InvalidDataException(
                $"its horizon ({Describe(saved.Horizon)}) has other nodes than the problem's ({Describe(own.Horizon)})."
            );
    }

    private static string Describe(double[] times) => Invariant($"{times.Length - 1} intervals to {times.LastOrDefault()}");
}
