using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>The values of a run's quantities in each scenario at the times of its nodes and moves.</summary>
internal sealed class RunTable(Trajectories trajectories, IntegratorSettings integration, IReadOnlyList<double> times)
{
    public Trajectories Trajectories => trajectories;

    public IntegratorSettings Integration => integration;

    public ProblemSpec Spec => trajectories.Spec;

    public ModelDescriptor Model => Spec.Model;

    public IReadOnlyList<double> Times => times;

    /// <summary>What may change with time: controls, states, algebraic variables, outputs, and parameters that have a profile.</summary>
    public int[] Profiles =>
        [
            .. Model.Layout.Controls,
            .. Model.Layout.Delayed,
            .. Model.Layout.States,
            .. Model.All(QuantityKind.Algebraic).Where(IsUsers),
            .. Model.All(QuantityKind.Output).Where(IsUsers),
            .. Spec.Profiles.Keys.Where(IsParameter),
        ];

    /// <summary>The parameters that are decided, or that the scenarios vary.</summary>
    public int[] Parameters =>
        [.. Model.Layout.Parameters.Where(slot => Spec.IsFree(slot) || Spec.Scenarios.Slots.Contains(slot)).Except(Spec.Profiles.Keys)];

    /// <summary>The real time in one scenario of one of the <see cref="Times"/>.</summary>
    public double TimeIn(int scenario, double time) =>
        Spec.HasOwnTimes ? trajectories.TimeOf(scenario, Timeline.Locate(trajectories.Times, time).Index) : time;

    /// <summary>The time that the earlier phases have taken in one scenario.</summary>
    public double Origin(int scenario) => Spec.FollowsPhase ? Spec.Scenarios.Value(scenario, Arguments.Time) : 0;

    /// <summary>The time of a node since the start of the first phase, as the median of the scenarios.</summary>
    public double MedianClock(int node)
    {
        var clocks = Enumerable.Range(0, trajectories.Count).Select(scenario => Origin(scenario) + trajectories.TimeOf(scenario, node));
        return Spec.HasOwnTimes || Spec.FollowsPhase
            ? new ScenarioValues([.. clocks], Spec.Scenarios.Weights).Quantile(0.5)
            : clocks.First();
    }

    /// <summary>By scenario and node.</summary>
    public double[][] AtNodes(int quantity, int[] nodes)
    {
        using var sampler = new TermSampler(trajectories, integration, Model.Projected(quantity));
        return
        [
            .. Enumerable.Range(0, trajectories.Count).Select(scenario => Array.ConvertAll(nodes, node => sampler.At(scenario, (node, 0)))),
        ];
    }

    /// <summary>The same just before each node, or null for a quantity that no move can make jump.</summary>
    public double[][]? BeforeNodes(int quantity, int[] nodes)
    {
        int[] held = [.. Model.Layout.Controls.Except(Spec.RampedControls)];
        bool mayJump = Model.Quantities[quantity].Kind is QuantityKind.Algebraic or QuantityKind.Output;
        if (!mayJump || held.Length == 0 || !Model.Reads(quantity).Any(Model.Layout.Jumping.Contains))
            return null;
        using var sampler = new TermSampler(trajectories, integration, quantity);
        double Before(int scenario, int node) => node == 0 ? sampler.At(scenario, (0, 0)) : sampler.Before(scenario, node, held);
        return [.. Enumerable.Range(0, trajectories.Count).Select(scenario => Array.ConvertAll(nodes, node => Before(scenario, node)))];
    }

    /// <summary>By scenario and time.</summary>
    public double[][] Values(int quantity, IReadOnlyList<double>? at = null)
    {
        using var sampler = new TermSampler(trajectories, integration, Model.Projected(quantity));
        return
        [
            .. Enumerable
                .Range(0, trajectories.Count)
                .Select(scenario =>
                    (at ?? times).Select(time => sampler.At(scenario, Timeline.Locate(trajectories.Times, time))).ToArray()
                ),
        ];
    }

    public double[] Profile(int quantity, int scenario, double[] at)
    {
        using var sampler = new TermSampler(trajectories, integration, Model.Projected(quantity));
        return [.. at.Select(time => sampler.At(scenario, time))];
    }

    /// <summary>By scenario.</summary>
    public double[] Parameter(int slot) =>
        [
            .. Enumerable
                .Range(0, trajectories.Count)
                .Select(scenario =>
                    trajectories.Holds(slot) ? trajectories[scenario][trajectories.Place(0, slot)] : Spec.Scenarios.Value(scenario, slot)
                ),
        ];

    private bool IsUsers(int quantity) => Model.Quantities[quantity].Origin != QuantityOrigin.Added;

    private bool IsParameter(int slot) => Model.Quantities[slot].Kind == QuantityKind.Parameter;
}
