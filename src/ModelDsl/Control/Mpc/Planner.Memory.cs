using ModelDsl.Specification;

namespace ModelDsl.Control;

// The planner as part of a saved state.
internal sealed partial class Planner
{
    /// <summary>Makes the planner of a saved state, and gives the coming situation its problem if the two had the same.</summary>
    /// <exception cref="ProblemException">The saved situation does not suit the problem.</exception>
    public static Planner Restore(SavedPlanner? saved, Situation coming, ProblemStatement stated, PlanRules rules)
    {
        if (saved is null)
            return new(coming, rules, null);
        var asked = SituationCodec.Load(saved.Situation, stated);
        if (!saved.HasNewProblem)
            coming.Problem = asked.Problem;
        else if (!saved.HasNewScenarios)
            coming.Problem = coming.Problem with { Scenarios = asked.Problem.Scenarios };

        var planner = new Planner(asked, rules, null);
        try
        {
            planner.Recall(saved);
            if (saved.IsPrepared && rules.Linearizes)
                planner.Prepare(coming);
            return planner;
        }
        catch
        {
            planner.Dispose();
            throw;
        }
    }

    public SavedPlanner Save(Situation coming, ProblemStatement stated) =>
        new(
            SituationCodec.Save(Situation, stated),
            HasNewProblem: !ReferenceEquals(coming.Problem, Situation.Problem),
            HasNewScenarios: !ReferenceEquals(coming.Problem.Scenarios, Situation.Problem.Scenarios),
            IsPreparedFor(coming),
            CanCorrect ? [.. controls.Select(slot => made[slot])] : null,
            warmStartKind,
            horizon.Posed,
            replanner.Memory(horizon.Spec)
        );

    private void Recall(SavedPlanner saved)
    {
        warmStartKind = saved.WarmStart;
        horizon = new(Situation, horizon.Past, rules.IsAnchored, saved.Posed, rules.Shrinks);
        horizon.Load(Situation, TimeOf(Situation));
        if (saved.Optimum is not { } optimum)
            return;

        // After a failure, the optimum of a shrinking horizon is older and longer than the last problem.
        bool isOlder = rules.Shrinks && optimum.Step != horizon.Past;
        var solved = isOlder
            ? new(Situation, (int)optimum.Step, rules.IsAnchored, Situation.Origin + Between(0, optimum.Step), shrinks: true)
            : horizon;
        bool corrects = rules.Corrects && saved.Made is not null;
        if (!replanner.Recall(optimum, solved.Spec, isSolvedAgain: corrects))
            return;
        foreach (var (slot, move) in controls.Zip(saved.Made!))
            made[slot] = move;
        CanCorrect = replanner.Prepare(made, rules.IsShifted);
    }
}
