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
internal sealed unsafe partial class ForwardSensitivity : IStepObserver<Lanes1>, IDisposable
{
    private const int MaxSteps = 1 << 16;

    /// <summary>As a share of the way from the node to the step.</summary>
    private const double MinStep = 1e-9;

    /// <summary>A sensitivity has converged once halving the steps changes it by at most this many tolerances.</summary>
    private const double Convergence = 30;

    /// <summary>A sensitivity near zero has no relative accuracy, so below this share of the largest its error counts absolutely.</summary>
    private const double AbsoluteShare = 1e-3;

    private readonly Arena arena = new();
    private readonly Trajectories trajectories;
    private readonly IntegratorSettings integration;
    private readonly int wrt;
    private readonly Workspace<Lanes1> workspace;
    private readonly NodeSystem<Lanes1> consistent;
    private readonly Tangents tangents;
    private readonly List<double> ends = [];

    /// <summary>The derivative of each argument.</summary>
    private readonly double* change;

    private ForwardSensitivity(Trajectories trajectories, IntegratorSettings integration, int wrt)
    {
        this.trajectories = trajectories;
        this.wrt = wrt;
        this.integration = integration with { Scheme = IntegratorSettings.Implicit, MayStiffen = false };
        var arguments = trajectories.Spec.ArgumentsBy([wrt, .. trajectories.Spec.MovedByDelays(slot => slot == wrt)]);
        workspace = new(arguments, trajectories.Spec.Instance, integration.ErrorScales, arena);
        consistent = new(new NodeShape(arguments, []), workspace);
        tangents = new(trajectories.Spec, workspace);
        change = arena.Allocate<double>(arguments.Count);
    }

    public static double Derivative(Trajectories trajectories, IntegratorSettings integration, LinearForm form, int wrt, int scenario)
    {
        if (trajectories.Spec is { Model.Delays.Length: > 0, IsStatic: false })
            return ThroughDelays(trajectories.Only(scenario), integration, form, wrt);

        // The term's own times become nodes of a one-scenario copy.
        trajectories = trajectories.Only(scenario);
        var spec = trajectories.Spec;

        double OnHorizon(Sample sample)
        {
            var (node, fraction) = trajectories.Locate(sample, 0);
            return trajectories.Timeline.TimeIn(node, fraction);
        }

        var own = TrajectoryTransfer.WithDecisions(
            trajectories,
            spec,
            trajectories.Timeline.Cut(form.Parts.Select(part => OnHorizon(part.Sample))),
            paired: false
        );
        using var team = new Team<Lanes1>(1, 1);
        Simulator<Lanes1>.Run(team, own, integration, new());
        using var sensitivity = new ForwardSensitivity(own, integration, wrt);
        return sensitivity.Trace(form);
    }

    public bool Stepped(double from, double to, Lanes1* halfway, Lanes1* end)
    {
        ends.AddRange([(from + to) / 2, to]);
        return true;
    }

    public void Lost(int lane, StepFailure reason, Lanes1* point, int row) { }

    public void Dispose() => arena.Dispose();

    private double Trace(LinearForm form)
    {
        var arguments = workspace.Arguments;
        var integrals = form.Parts.Where(part => part.Sample.Moment == Moment.Integral).ToArray();
        int[] integrands = [.. integrals.Select(part => part.Sample.Quantity).Distinct()];
        var shape = IntegratorSettings.Implicit.EndOfSegment(arguments, integrands);
        var control = integration.Controls<Lanes1>(arguments, integrands, [.. integrands.Select(_ => integration.ErrorScales.Min())])(
            workspace
        );
        int NodeOf(Sample sample) =>
            sample.Moment == Moment.Integral ? trajectories.Timeline.NodesOf(sample).Last : trajectories.Locate(sample, 0).Node;
        trajectories.LoadScenarios(workspace.Values, 0);
        control.Restart();
        change[wrt] = 1;
        double sum = 0;
        for (int node = 0, last = form.Parts.Max(part => NodeOf(part.Sample)); ; node++)
        {
            trajectories.LoadNode(workspace.Values, 0, node);
            delays?.Enter(node, change);
            if (node == 0)
                tangents.FollowStart(change);
            else
                consistent.Follow((Lanes1*)change);
            sum += form
                .Parts.Where(part => part.Sample.Moment != Moment.Integral && NodeOf(part.Sample) == node)
                .Sum(part => part.Factor * tangents.Of(part.Sample.Quantity, change));
            if (node == last)
                return sum;

            if (trajectories.Share(node) == 0)
            {
                Jump(node);
                continue;
            }

            ends.Clear();
            control.Cross(control.Coarsest(trajectories.Share(node)), this);
            if (ends is not [.., 1])
                return double.NaN;
            double[] reached = Reached(node, shape, Usable(ends));
            reached.AsSpan(0, arguments.States).CopyTo(new Span<double>(change + Arguments.FirstState, arguments.States));
            sum += integrals
                .Where(part => trajectories.Timeline.NodesOf(part.Sample) is var (from, to) && node >= from && node < to)
                .Sum(part => part.Factor * reached[arguments.States + Array.IndexOf(integrands, part.Sample.Quantity)]);
        }
    }

    /// <summary>Carries the change across an instant. All its amounts read the states from before it.</summary>
    private void Jump(int segment)
    {
        double ChangeOf(JumpSpec jump) =>
            (jump.Factor?.Invoke(0) ?? 1) * jump.Amount.Parts.Sum(part => part.Factor * tangents.Of(part.Sample.Quantity, change));

        trajectories.LoadSegment(workspace.Values, 0, segment + 1);
        var jumps = trajectories.Spec.Jumps.Where(jump => trajectories.Timeline.SegmentOf(jump) == segment);
        foreach (var (state, added) in jumps.Select(jump => (jump.State, ChangeOf(jump))).ToArray())
            change[state] += added;
    }

    /// <summary>Events that come together leave steps between them that are too short to be halved.</summary>
    private static Mesh Usable(List<double> ends) =>
        new([.. ends.Where((end, step) => step == ends.Count - 1 || ends[step + 1] - end > MinStep * end).Where(end => end > 0)]);

    private double[] Converged(FunctionShape shape, ref Mesh mesh)
    {
        for (double[] before = tangents.Of(shape, mesh, change); ; )
        {
            mesh = mesh.Halved();
            double[] now = tangents.Of(shape, mesh, change);
            double errorScale = AbsoluteShare * now.Select(Math.Abs).DefaultIfEmpty().Max();
            bool Moves(double value, double old) =>
                Math.Abs(value - old) > Convergence * integration.Tolerance * (errorScale + Math.Abs(value));
            if (mesh.Steps >= (delays is null ? MaxSteps : MaxStepsInHistory) || !now.Zip(before, Moves).Contains(true))
                return now;
            before = now;
        }
    }
}
