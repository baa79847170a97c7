using System.Collections.Immutable;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>The measurements that an estimator holds, and the fit of them.</summary>
internal sealed class Window(ProblemSpec problem)
{
    /// <summary>A sample is taken before the next move. Where it depends on that, the move comes this share of an interval later.</summary>
    private const double Delay = 1e-7;

    private readonly Loop loop = new();

    /// <summary>The user's problem.</summary>
    public ProblemSpec Given { get; set; } = problem;

    /// <summary>For each node, by quantity: the measurements there, and the controls before it.</summary>
    public List<double[]> Samples { get; private init; } = [];

    /// <summary>The step of the first node.</summary>
    public int First
    {
        get;
        set => (field, loop.Origin) = (value, value * Period);
    }

    public double Period { get; } = problem.NodeTimes[1];

    /// <summary>A fit that reads the samples as they are at each solve, for as long as their number stays.</summary>
    public ProblemSpec Spec(Arrival? arrival)
    {
        var given = Given;
        var model = Given.Model;
        double[] times = [.. Samples.Select((_, node) => node * Period)];
        bool readsMoves = given.Sensors.Keys.SelectMany(model.Reads).Any(model.Layout.Jumping.Contains);
        double delay = readsMoves ? Delay * Period : 0;
        Profile Made(int slot) =>
            Profile.Held([.. times.Select(time => time + delay)], (_, time) =>
                Samples[Math.Min((int)Math.Floor((time - delay) / Period) + 1, times.Length - 1)][slot]
            );
        var misfits = times.SelectMany(
            (time, node) =>
                given.Sensors.Select(sensor => new Misfit(sensor.Key, time, _ => Samples[node][sensor.Key], _ => sensor.Value.Deviation))
        );
        var spec = given with
        {
            NodeTimes = times,
            Profiles = model.Layout.Controls.ToImmutableSortedDictionary(slot => slot, Made),
            Loop = loop,
        };
        return FitSpec.Estimating(spec, new([.. misfits]) { Arrival = arrival });
    }

    /// <summary>The same fit on data of its own.</summary>
    public ProblemSpec Frozen(Arrival? arrival) =>
        new Window(Given) { Samples = [.. Samples.Select(sample => sample.ToArray())], First = First }.Spec(
            arrival is null ? null : arrival with { Mean = [.. arrival.Mean], Root = [.. arrival.Root.Select(row => row.ToArray())] }
        );
}
