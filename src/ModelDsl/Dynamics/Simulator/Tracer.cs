using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// The derivative of a term by one parameter or one given start, in one simulated scenario. It carries the change of the
/// arguments from node to node with the exact Jacobians of the discrete scheme.
/// </summary>
/// <remarks>
/// Error control watches the states, which may rest while their sensitivities move. So the steps are halved until the
/// sensitivities settle too.
/// </remarks>
internal sealed unsafe class Tracer : IStepObserver<Lanes1>, IDisposable
{
    private const int MostSteps = 1 << 16;

    private readonly Arena arena = new();
    private readonly Paths paths;
    private readonly Stepping stepping;
    private readonly int wrt;
    private readonly Workspace<Lanes1> workspace;
    private readonly NodeSystem<Lanes1> consistent;
    private readonly Tangents tangents;
    private readonly List<double> ends = [];

    /// <summary>The derivative of each argument.</summary>
    private readonly double* change;

    private Tracer(Paths paths, Stepping stepping, int wrt)
    {
        (this.paths, this.wrt) = (paths, wrt);
        this.stepping = stepping with { Scheme = Stepping.Implicit, MayStiffen = false };
        var arguments = paths.Spec.ArgumentsBy([wrt]);
        workspace = new(arguments, paths.Spec.Instance, stepping.Floors, arena);
        (consistent, tangents) = (new(new NodeShape(arguments, []), workspace), new(paths.Spec, workspace));
        change = arena.Allocate<double>(arguments.Count);
    }

    public static double Derivative(Paths paths, Stepping stepping, LinearForm form, int wrt, int scenario)
    {
        // The term's own times become nodes of a one-scenario copy.
        var spec = paths.Spec.Only(scenario);
        double OnHorizon(double time) => Timeline.Locate(paths.Times, time) is var (node, fraction) ? paths.Timeline.TimeIn(node, fraction) : 0;
        var own = PathTransfer.WithDecisions(paths, spec, paths.Timeline.Cut(form.Parts.Select(part => OnHorizon(part.Sample.Time))), paired: false);
        using var team = new Team<Lanes1>(1, 1);
        Marcher<Lanes1>.Run(team, own, stepping, new());
        using var tracer = new Tracer(own, stepping, wrt);
        return tracer.Trace(form);
    }

    public bool Stepped(double from, double to, Lanes1* halfway, Lanes1* end)
    {
        ends.AddRange([(from + to) / 2, to]);
        return true;
    }

    public void Lost(int lane, StepFailure reason, Lanes1* point, int row)
    {
    }

    public void Dispose() => arena.Dispose();

    private double Trace(LinearForm form)
    {
        var arguments = workspace.Arguments;
        var integrals = form.Parts.Where(part => part.Sample.Moment == Moment.Integral).ToArray();
        int[] integrands = [.. integrals.Select(part => part.Sample.Quantity).Distinct()];
        var shape = stepping.Scheme.Shot(arguments, integrands);
        var control = stepping.Controls<Lanes1>(arguments, integrands, [.. integrands.Select(_ => stepping.Floors.Min())])(workspace);
        int NodeOf(Sample sample) => sample.Moment == Moment.Integral ? paths.Timeline.Pieces : Timeline.Locate(paths.Times, PathSampler.TimeOf(paths, sample)).Index;
        paths.LoadScenarios(workspace.Values, 0);
        control.Restart();
        change[wrt] = 1;
        double sum = 0;
        for (int node = 0, last = form.Parts.Max(part => NodeOf(part.Sample)); ; node++)
        {
            paths.LoadNode(workspace.Values, 0, node);
            if (node == 0) tangents.FollowStart(change);
            else consistent.Follow((Lanes1*)change);
            sum += form.Parts.Where(part => part.Sample.Moment != Moment.Integral && NodeOf(part.Sample) == node).Sum(part => part.Factor * tangents.Of(part.Sample.Quantity, change));
            if (node == last) return sum;

            ends.Clear();
            control.Cross(control.Coarsest(paths.Share(node)), this);
            if (ends is not [.., 1]) return double.NaN;
            double[] reached = Settled(shape, new([.. ends]));
            reached.AsSpan(0, shape.States).CopyTo(new Span<double>(change + Arguments.FirstState, shape.States));
            sum += integrals.Sum(part => part.Factor * reached[shape.States + Array.IndexOf(integrands, part.Sample.Quantity)]);
        }
    }

    private double[] Settled(ShotShape shape, Mesh mesh)
    {
        for (double[] before = tangents.Of(shape, mesh, change); ;)
        {
            mesh = mesh.Halved();
            double[] now = tangents.Of(shape, mesh, change);
            double floor = 1e-3 * now.Select(Math.Abs).DefaultIfEmpty().Max();
            if (mesh.Steps >= MostSteps || !now.Zip(before).Any(pair => Math.Abs(pair.First - pair.Second) > 30 * stepping.Tolerance * (floor + Math.Abs(pair.First)))) return now;
            before = now;
        }
    }
}
