using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

// Sensitivities through delays and next values.
internal sealed unsafe partial class ForwardSensitivity
{
    private const int MaxHalvings = 6;

    /// <summary>The segments of a history are halved as a whole, so the steps within one are not halved beyond this many.</summary>
    private const int MaxStepsInHistory = 32;

    private InnerTangents? inner;
    private DelayTangents? delays;

    private InnerTangents Inner => inner ??= new(trajectories.Spec, integration, workspace);

    /// <summary>
    /// A history that suits the states may be too coarse for their sensitivities, so the segments are halved until the result settles.
    /// A delay is taken a hair longer, which parts its jumps from the other nodes. At a kink, that gives the derivative from above.
    /// </summary>
    private static double ThroughDelays(Trajectories alone, IntegratorSettings integration, LinearForm form, int wrt)
    {
        var spec = alone.Spec;
        SourceEvents.Move(spec.Model, slot => slot == wrt, spec.Model.Name(wrt));
        double nudge = spec.Model.Delays.Any(delay => delay.By == wrt) ? DelayPlan.Nudge * alone.Times[^1] : 0;
        spec = spec with { Scenarios = spec.Scenarios.Moved(wrt, nudge) };
        var timeline = Timeline.Of(spec).Cut(form.Parts.Select(part => part.Sample.Time));
        var given = TrajectoryTransfer.WithDecisions(alone, spec, timeline, paired: false);
        if (nudge > 0 && given.Holds(wrt))
            given[0][given.Place(0, wrt)] += nudge;

        using var team = new Team<Lanes1>(1, 1);
        SimulatorFailure?[] Simulate(Trajectories each) => Simulator<Lanes1>.Run(team, each, integration, new());
        List<HistoryGrid> grids = [];
        DelayedSimulation.Run(team, given, integration, Simulate, grids);
        Break[] breaks = [.. grids[0].Breaks];
        timeline = grids[0].Timeline.Cut(breaks.Select(found => found.Time));
        double before = double.NaN;
        for (int halvings = 0; ; halvings++)
        {
            var own = FinerTrajectories.Of(given, [timeline]);
            Simulate(own);
            using var sensitivity = new ForwardSensitivity(own, integration, wrt);
            sensitivity.delays = new(own, sensitivity.integration, wrt, breaks, sensitivity.Inner, sensitivity.arena);
            double now = sensitivity.Trace(form);
            if (
                halvings == MaxHalvings
                || double.IsNaN(now)
                || Math.Abs(now - before) <= Convergence * integration.Tolerance * Math.Abs(now)
            )
                return now;
            before = now;
            timeline = timeline.Cut([.. Enumerable.Range(0, timeline.Segments).Select(segment => own.Timeline.TimeIn(segment, 0.5))]);
        }
    }

    /// <summary>As <see cref="Converged"/>, with the history recorded, and with the next values if the segment ends an interval.</summary>
    private double[] Reached(int segment, FunctionShape shape, Mesh mesh)
    {
        double[] reached = Converged(shape, ref mesh);
        if (delays is not null)
        {
            delays.Record(segment, mesh, change);
            reached = tangents.Of(shape, mesh, change);
        }

        var links = trajectories.Spec.Model.NextValues;
        if (links.Length == 0 || !trajectories.Timeline.EndsInterval(segment))
            return reached;
        foreach (var (link, next) in links.Zip(Inner.Of(Array.ConvertAll(links, link => link.Value), 1, mesh, change)))
            reached[trajectories.Spec.Layout.States.IndexOf(link.State)] = next;
        return reached;
    }
}
