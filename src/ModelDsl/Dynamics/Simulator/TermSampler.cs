using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// The values of one quantity along finished trajectories, a scenario at a time. Between nodes it integrates from the node before.
/// </summary>
internal sealed unsafe class TermSampler : IStepObserver<Lanes1>, IDisposable
{
    private readonly Arena arena = new();
    private readonly Trajectories trajectories;
    private readonly IntegratorSettings integration;
    private readonly int quantity;
    private readonly Workspace<Lanes1> workspace;
    private readonly FormFunction<Lanes1> function;
    private StepControl<Lanes1>? plain;
    private StepControl<Lanes1>? integrating;
    private NodeSystem<Lanes1>? consistent;

    public TermSampler(Trajectories trajectories, IntegratorSettings integration, int quantity)
    {
        this.trajectories = trajectories;
        this.integration = integration;
        this.quantity = quantity;
        workspace = integration.Workspace<Lanes1>(trajectories, arena);
        function = new([LinearForm.Of(new(trajectories.Spec.Model, quantity, Moment.Always))], workspace);
    }

    /// <summary>The value of a form in each of some scenarios.</summary>
    public static double[] Values(Trajectories trajectories, IntegratorSettings integration, LinearForm form, int first, int count)
    {
        double[] values = [.. Enumerable.Repeat(form.Constant, count)];
        foreach (var parts in form.Parts.GroupBy(part => part.Sample.Quantity))
        {
            using var sampler = new TermSampler(trajectories, integration, parts.Key);
            foreach (var (sample, factor) in parts)
                for (int i = 0; i < count; i++)
                    values[i] +=
                        factor
                        * (
                            sample.Moment == Moment.Integral ? sampler.Integral(first + i, sample)
                            : sample.IsRate
                                ? NodeValues.Rate(trajectories, first + i, parts.Key, trajectories.Locate(sample, first + i).Node)
                            : sampler.At(first + i, trajectories.Locate(sample, first + i))
                        );
        }

        return values;
    }

    public double At(int scenario, double time) => At(scenario, Timeline.Locate(trajectories.TimesOf(scenario), time));

    public double At(int scenario, (int Node, double Fraction) place)
    {
        var (node, fraction) = place;
        if (fraction == 0 && quantity < trajectories.Spec.Model.InputCount && trajectories.Holds(quantity))
            return trajectories[scenario][trajectories.Place(node, quantity)];
        trajectories.LoadScenarios(workspace.Values, scenario);
        var point = workspace.Values;
        trajectories.LoadNode(point, scenario, node);
        if (fraction > 0)
        {
            plain ??= integration.Controls<Lanes1>(trajectories.Arguments, [], [])(workspace);
            plain.Restart();
            Cross(plain, node, fraction);
            point = plain.End;
        }

        return Evaluate(fraction, point);
    }

    /// <summary>The value just before a node, where some controls still have their values of the node before.</summary>
    public double Before(int scenario, int node, int[] controls)
    {
        var point = workspace.Values;
        trajectories.LoadScenarios(point, scenario);
        trajectories.LoadNode(point, scenario, node);
        foreach (int slot in controls)
            point[slot] = new(trajectories[scenario][trajectories.Place(node - 1, slot)]);
        consistent ??= new(new(trajectories.Arguments, []), workspace);
        consistent.SetParameters();
        consistent.InitializeConsistently();
        return Evaluate(0, point);
    }

    public double Integral(int scenario, Sample sample)
    {
        integrating ??= integration.Controls<Lanes1>(trajectories.Arguments, [quantity], [integration.ErrorScales.Min()])(workspace);
        trajectories.LoadScenarios(workspace.Values, scenario);
        integrating.Restart();
        double sum = 0;
        for (var (segment, end) = trajectories.Timeline.NodesOf(sample); segment < end; segment++)
        {
            if (trajectories.Share(segment) == 0)
                continue;
            trajectories.LoadNode(workspace.Values, scenario, segment);
            Cross(integrating, segment, 1);
            sum += *(double*)integrating.Integrals;
        }

        return sum;
    }

    public bool Stepped(double from, double to, Lanes1* halfway, Lanes1* end) => true;

    public void Lost(int lane, StepFailure reason, Lanes1* point, int row) { }

    public void Dispose() => arena.Dispose();

    private double Evaluate(double fraction, Lanes1* point)
    {
        double value;
        function.SetParameters();
        function.SetControls();
        function.Evaluate(fraction, point, (Lanes1*)&value);
        return value;
    }

    private void Cross(StepControl<Lanes1> control, int segment, double fraction)
    {
        if (integration.Meshes?[segment] is { IsControlled: false } fixedSteps)
            control.Follow(fixedSteps.Until(fraction));
        else
            control.Cross(control.Coarsest(trajectories.Share(segment)).Until(fraction), this);
    }
}
