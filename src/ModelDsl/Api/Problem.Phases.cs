using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl;

// A problem as one of several phases.
public sealed partial class Problem<TModel> : IProblem
{
    /// <summary>An earlier solution is of this phase alone, so its first scenario becomes ordinary guesses.</summary>
    PhaseStatement IProblem.AsPhase()
    {
        if (earlier?.Last.Trajectories is not { } known || Statement.IsStatic)
            return new(Statement, inputs);

        bool isFree = Statement.FinalTime is { IsEquality: false } && !known.Spec.IsStatic;
        double stretch = isFree ? known.Times[^1] / Statement.NodeTimes[^1] : 1;
        var guesses = Statement.Guesses;
        foreach (int slot in Statement.Layout.Unknowns.Concat(known.DecisionSlots).Where(slot => !guesses.ContainsKey(slot)))
            guesses = guesses.Add(slot, time => TrajectoryTransfer.ValueAt(known, 0, slot, stretch * time));

        return new(Statement with { Guesses = guesses }, inputs) { Length = isFree ? known.Times[^1] : null };
    }
}
