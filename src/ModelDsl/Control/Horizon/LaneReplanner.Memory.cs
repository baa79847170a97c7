using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Control;

// The last optimum as part of a saved state.
internal sealed partial class Replanner<T>
{
    public override SavedOptimum? Memory(ProblemSpec spec)
    {
        var kept = ReferenceEquals(owner?.Spec, spec) ? owner.Kept : null;
        if (owner is null || (last is null && kept is null))
            return null;
        var structure = kept?.Nlp.Structure ?? owner.Transcribe(last!.Last);
        return new(
            OptimumCodec.Signature(structure, settings),
            PlanStep,
            hasFailed,
            Plan!.Times,
            [.. Plan.Timeline.Nodes.Where(node => node.IsChecked).Select(node => node.Time)],
            [.. Enumerable.Range(0, Plan.Count).Select(scenario => Plan[scenario])],
            OptimumCodec.Save(Integration!),
            last is null ? null : OptimumCodec.Save(last.Last.Scales, structure),
            last?.Last.Multipliers!.Numbers,
            kept is null ? null : OptimumCodec.Save(kept.Nlp.Scales, structure),
            kept?.Memory()
        );
    }

    public override bool Recall(SavedOptimum saved, ProblemSpec spec, bool isSolvedAgain)
    {
        if (OptimumCodec.Trajectories(saved, spec, settings) is not { } plan)
            return false;
        var integration = OptimumCodec.Load(saved.Integration, spec, settings);
        var optimum = new Candidate(plan, integration, new([]));
        var driver = new SolveDriver<T>(spec, settings, team);
        var structure = driver.Transcribe(optimum);

        // The trajectories are a good guess for any program, but the rest would mislead another.
        Plan = plan;
        PlanStep = saved.Step;
        if (OptimumCodec.Signature(structure, settings) != saved.Program)
            return false;
        owner = driver;
        Integration = integration;
        hasFailed = saved.HasFailed;
        if (saved is { Scales: { } scales, Multipliers: { } multipliers })
        {
            var solved = optimum with
            {
                Scales = OptimumCodec.Load(scales, structure),
                Multipliers = SavedMultipliers.Of(structure, multipliers),
            };
            last = new(SolveStatus.Optimal, "", solved, double.NaN);
        }

        if (saved is not { KeptScales: { } keptScales, Kept: { } memory })
            return false;
        driver.Keep(optimum with { Scales = OptimumCodec.Load(keptScales, structure) }, between(0, 1), memory);
        return isSolvedAgain && driver.Kept!.Nlp.Solve().Status == SolveStatus.Optimal;
    }
}
