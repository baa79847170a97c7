using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>The values of one quantity along finished paths, a scenario at a time. Between nodes it integrates from the node before.</summary>
internal sealed unsafe class PathSampler : IStepObserver<Lanes1>, IDisposable
{
    private readonly Arena arena = new();
    private readonly Paths paths;
    private readonly Stepping stepping;
    private readonly int quantity;
    private readonly Workspace<Lanes1> workspace;
    private readonly FormFunction<Lanes1> function;
    private StepControl<Lanes1>? plain;
    private StepControl<Lanes1>? integrating;

    public PathSampler(Paths paths, Stepping stepping, int quantity)
    {
        (this.paths, this.stepping, this.quantity, workspace) = (paths, stepping, quantity, stepping.Workspace<Lanes1>(paths, arena));
        function = new([LinearForm.Of(new(paths.Spec.Model, quantity, Moment.Always))], workspace);
    }

    /// <summary>The value of a form in each of some scenarios.</summary>
    public static double[] Values(Paths paths, Stepping stepping, LinearForm form, int first, int count)
    {
        double[] values = [.. Enumerable.Repeat(form.Constant, count)];
        foreach (var parts in form.Parts.GroupBy(part => part.Sample.Quantity))
        {
            using var sampler = new PathSampler(paths, stepping, parts.Key);
            foreach (var (sample, factor) in parts)
                for (int i = 0; i < count; i++) values[i] += factor * (sample.Moment == Moment.Integral ? sampler.Integral(first + i) : sampler.At(first + i, TimeOf(paths, sample)));
        }

        return values;
    }

    public static double TimeOf(Paths paths, Sample sample) => sample.Moment == Moment.End ? paths.Times[^1] : sample.Time;

    public double At(int scenario, double time)
    {
        var (node, fraction) = Timeline.Locate(paths.Times, time);
        if (fraction == 0 && quantity < paths.Spec.Model.InputCount && paths.Holds(quantity)) return paths[scenario][paths.Place(node, quantity)];
        paths.LoadScenarios(workspace.Values, scenario);
        var point = workspace.Values;
        paths.LoadNode(point, scenario, node);
        if (fraction > 0)
        {
            plain ??= stepping.Controls<Lanes1>(paths.Arguments, [], [])(workspace);
            plain.Restart();
            Cross(plain, node, fraction);
            point = plain.End;
        }

        double value;
        function.SetParameters();
        function.SetControls();
        function.Evaluate(fraction, point, (Lanes1*)&value);
        return value;
    }

    public double Integral(int scenario)
    {
        integrating ??= stepping.Controls<Lanes1>(paths.Arguments, [quantity], [stepping.Floors.Min()])(workspace);
        paths.LoadScenarios(workspace.Values, scenario);
        integrating.Restart();
        double sum = 0;
        for (int piece = 0; piece < paths.Timeline.Pieces; piece++)
        {
            paths.LoadNode(workspace.Values, scenario, piece);
            Cross(integrating, piece, 1);
            sum += *(double*)integrating.Integrals;
        }

        return sum;
    }

    public bool Stepped(double from, double to, Lanes1* halfway, Lanes1* end) => true;

    public void Lost(int lane, StepFailure reason, Lanes1* point, int row)
    {
    }

    public void Dispose() => arena.Dispose();

    private void Cross(StepControl<Lanes1> control, int piece, double fraction)
    {
        if (stepping.Meshes?[piece] is { IsControlled: false } fixedSteps) control.Follow(fixedSteps.Until(fraction));
        else control.Cross(control.Coarsest(paths.Share(piece)).Until(fraction), this);
    }
}
