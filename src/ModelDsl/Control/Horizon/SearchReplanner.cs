using System.Collections.Immutable;
using ModelDsl.Dynamics;
using ModelDsl.Solving;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Plans with integer controls or chances: a whole search at every step, which also tries the last plan's whole numbers.</summary>
/// <remarks>A search solves many programs, so none is kept, and there is nothing to linearize or to correct.</remarks>
internal sealed class SearchReplanner(SolveSettings settings, Func<long, long, double> between) : Replanner
{
    private SolveResult? last;

    public override bool Solve(ProblemSpec spec, long step, WarmStartKind kind, bool lasts, CancellationToken cancellation)
    {
        if (Plan is { } plan)
        {
            double later = between(PlanStep, step);
            Func<double, double> Rest(int slot) => time => TrajectoryTransfer.ValueAt(plan, 0, slot, time + later);
            spec = spec with { Guesses = spec.Guesses.SetItems(spec.IntegerSlots().ToImmutableDictionary(slot => slot, Rest)) };
        }

        // A continuous move may be the remnant of a zero while its unit is off. As a guess it would set a scale at which it has no effect.
        double[] inputs = [.. spec.Scenarios.Common],
            guesses = spec.Model.Inputs(spec.Instance);
        foreach (int slot in spec.Decided)
            inputs[slot] = guesses[slot];
        spec = spec with { Scenarios = spec.Scenarios with { Common = inputs } };

        var result = SolveEntry.Solve(spec, settings with { Cancellation = cancellation }, Plan is null ? Guess : null);
        Iterations = result.Iterations;
        Failure = result.Status == SolveStatus.Optimal ? null : result;
        if (Failure is not null)
            return false;
        (last, Plan, Integration, PlanStep) = (result, result.Last.Trajectories, result.Last.Integration, step);
        return true;
    }

    public override SolveResult Result(ProblemSpec frozen)
    {
        var result = Failure
            ?? last
            ?? throw new InvalidOperationException("A restored controller has a plan to show after its next step.");
        var trajectories = result.Last.Trajectories;
        return result with
        {
            Last = result.Last with
            {
                Trajectories = TrajectoryTransfer.Copy(
                    trajectories,
                    frozen with
                    {
                        Branch = trajectories.Spec.Branch,
                        Constraints = trajectories.Spec.Constraints,
                    }
                ),
            },
        };
    }

    /// <summary>The next search reads the trajectories alone.</summary>
    public override SavedOptimum? Memory(ProblemSpec spec) =>
        Plan is null
            ? null
            : new(
                Program: 0,
                PlanStep,
                HasFailed: false,
                Plan.Times,
                [.. Plan.Timeline.Nodes.Where(node => node.IsChecked).Select(node => node.Time)],
                [.. Enumerable.Range(0, Plan.Count).Select(scenario => Plan[scenario])],
                OptimumCodec.Save(Integration ?? IntegratorSettings.ForSimulation(Plan, settings.Tolerance, null)),
                Scales: null,
                Multipliers: null,
                KeptScales: null,
                Kept: null
            );

    public override bool Recall(SavedOptimum saved, ProblemSpec spec, bool isSolvedAgain)
    {
        (Plan, PlanStep) = (OptimumCodec.Trajectories(saved, spec, settings), saved.Step);
        return false;
    }

    public override bool Linearize(ProblemSpec spec, long step) => false;

    public override bool Feedback(long step, CancellationToken cancellation) => false;

    public override bool Prepare(double[] made, bool isShifted) => false;

    public override bool Correct(double[] measured, double[] move) => false;

    public override void Withdraw() { }

    public override void Dispose() { }
}
