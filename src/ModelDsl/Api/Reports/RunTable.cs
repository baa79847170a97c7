using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>The values of a run's quantities in each scenario at the times of its nodes and moves.</summary>
internal sealed class RunTable(Paths paths, Stepping stepping, IReadOnlyList<double> times)
{
    public Paths Paths => paths;

    public ProblemSpec Spec => paths.Spec;

    public ModelDescriptor Model => Spec.Model;

    public IReadOnlyList<double> Times => times;

    /// <summary>What may change with time: controls, states, algebraic variables, outputs, and parameters that have a course.</summary>
    public int[] Courses => [.. Model.All(QuantityKind.Control), .. Model.All(QuantityKind.State), .. Model.All(QuantityKind.Algebraic), .. Model.All(QuantityKind.Output), .. Spec.Profiles.Keys.Where(IsParameter)];

    /// <summary>The parameters that are decided, or that the scenarios vary.</summary>
    public int[] Parameters => [.. Model.All(QuantityKind.Parameter).Where(slot => Spec.IsFree(slot) || Spec.Scenarios.Slots.Contains(slot)).Except(Spec.Profiles.Keys)];

    /// <summary>By scenario and time.</summary>
    public double[][] Values(int quantity, IReadOnlyList<double>? at = null)
    {
        using var sampler = new PathSampler(paths, stepping, quantity);
        return [.. Enumerable.Range(0, paths.Count).Select(scenario => (at ?? times).Select(time => sampler.At(scenario, time)).ToArray())];
    }

    public double[] Course(int quantity, int scenario, double[] at)
    {
        using var sampler = new PathSampler(paths, stepping, quantity);
        return [.. at.Select(time => sampler.At(scenario, time))];
    }

    /// <summary>By scenario.</summary>
    public double[] Parameter(int slot) => [.. Enumerable.Range(0, paths.Count).Select(scenario => paths.Holds(slot) ? paths[scenario][paths.Place(0, slot)] : Spec.Scenarios.Value(scenario, slot))];

    private bool IsParameter(int slot) => Model.Quantities[slot].Kind == QuantityKind.Parameter;
}
