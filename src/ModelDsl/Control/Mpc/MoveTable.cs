using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>The moves of a controller's last good plan, which stay at hand while the next one is being solved.</summary>
internal sealed class MoveTable
{
    private const int MaxSteps = 10_000;

    private readonly (Bounds Bounds, double Rate)[] limits;
    private readonly double[][] moves;
    private long adopted;

    /// <summary>Before any plan, the moves are the instance's values.</summary>
    public MoveTable(Situation situation)
    {
        var spec = Resolver.WithOwnScenarios(situation.Problem);
        Controls = [.. spec.Layout.Controls.Where(slot => !spec.Profiles.ContainsKey(slot))];
        Integers = Array.FindAll(Controls, slot => spec.Model.Quantities[slot].Integer);
        limits = new (Bounds, double)[Controls.Length];
        Limit(situation);
        int nodes = spec.NodeTimes.Length;
        double stepsInHorizon = Math.Ceiling(spec.NodeTimes[^1] / spec.NodeTimes[1]);
        int steps = (int)Math.Clamp(stepsInHorizon, nodes, Math.Max(MaxSteps, nodes));
        moves = [.. Enumerable.Range(0, steps).Select(_ => Controls.Select(slot => spec.Scenarios.Common[slot]).ToArray())];
    }

    /// <summary>The slots of the controls that the controller sets.</summary>
    public int[] Controls { get; }

    /// <summary>Those of them that take whole numbers.</summary>
    public int[] Integers { get; }

    /// <summary>The step of the first move.</summary>
    public long Step { get; private set; }

    /// <summary>By step and control.</summary>
    public double[][] Moves => moves;

    /// <summary>Takes up the bounds that are in force.</summary>
    public void Limit(Situation situation)
    {
        var spec = Resolver.WithOwnScenarios(situation.Problem);
        foreach (var (i, slot) in Controls.Index())
        {
            var bounds = spec.BoundsOf(slot).Within(situation.Limits.GetValueOrDefault(slot, Bounds.None));
            limits[i] = (bounds, spec.RateLimits.GetValueOrDefault(slot, double.PositiveInfinity));
        }
    }

    public void Recall(long step, double[][] saved)
    {
        Step = step;
        foreach (var (ahead, move) in StateFile.OfLength(saved, moves.Length).Index())
            moves[ahead] = StateFile.OfLength(move, Controls.Length);
    }

    /// <summary>Where a tree's moves differ, takes those of its likeliest leaf.</summary>
    public void Adopt(Planner planner)
    {
        if (planner.Plan is not { } plan || adopted == planner.Runs)
            return;
        adopted = planner.Runs;
        double[] weights = plan.Spec.Scenarios.Weights;
        int scenario = 0;
        for (int other = 1; other < weights.Length; other++)
            scenario = weights[other] > weights[scenario] ? other : scenario;
        Step = planner.Situation.Step;
        for (int ahead = 0; ahead < moves.Length; ahead++)
        {
            int node = Timeline.Locate(plan.Times, planner.Between(Step, Step + ahead)).Index;
            for (int i = 0; i < Controls.Length; i++)
                moves[ahead][i] = plan[scenario][plan.Place(node, Controls[i])];
        }
    }

    /// <summary>Writes a step's move by slot. Beyond the plan's end it is the last one.</summary>
    public void Read(long step, double[] move)
    {
        for (int i = 0; i < Controls.Length; i++)
            move[Controls[i]] = moves[Math.Clamp(step - Step, 0, moves.Length - 1)][i];
    }

    /// <summary>Keeps a move within the rate limits of the previous one and, above all, within the bounds.</summary>
    public void Clamp(double[] move, double[] previous, double period)
    {
        for (int i = 0; i < Controls.Length; i++)
        {
            int slot = Controls[i];
            var (bounds, rate) = limits[i];
            var reach = double.IsFinite(rate) ? new(previous[slot] - rate * period, previous[slot] + rate * period) : Bounds.None;
            if (Array.IndexOf(Integers, slot) >= 0)
                (move[slot], reach, bounds) = (Math.Round(move[slot]), reach.Whole(), bounds.Whole());
            move[slot] = Math.Min(Math.Max(move[slot], reach.Lower), reach.Upper);
            move[slot] = Math.Min(Math.Max(move[slot], bounds.Lower), bounds.Upper);
        }
    }

    /// <summary>A previous move outside its bounds would leave a rate-limited control no feasible value.</summary>
    public void Admit(double[] previous)
    {
        for (int i = 0; i < Controls.Length; i++)
            if (double.IsFinite(limits[i].Rate))
                previous[Controls[i]] = Math.Clamp(previous[Controls[i]], limits[i].Bounds.Lower, limits[i].Bounds.Upper);
    }
}
