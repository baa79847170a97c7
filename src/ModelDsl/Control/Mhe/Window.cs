using System.Collections.Immutable;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>One time of an estimator's window.</summary>
internal sealed class WindowNode(ModelDescriptor model)
{
    /// <summary>By quantity, the readings that count; NaN where there is none.</summary>
    public double[] Sample { get; } = new double[model.Quantities.Count];

    /// <summary>By slot: the time, the estimate, and the controls before the node.</summary>
    public double[] Estimate { get; } = new double[model.InputCount];

    public double Time => Estimate[Arguments.Time];

    /// <summary>That of the interval before the node. Unlike a difference of times, it has no rounding.</summary>
    public double Length { get; set; }

    /// <summary>How many times its stated deviation the model noise of that interval has.</summary>
    public double NoiseFactor { get; set; } = 1;

    public void CopyTo(WindowNode other)
    {
        Sample.CopyTo(other.Sample, 0);
        Estimate.CopyTo(other.Estimate, 0);
        other.Length = Length;
        other.NoiseFactor = NoiseFactor;
    }
}

/// <summary>The measurements that an estimator holds, and the fit of them.</summary>
internal sealed class Window(ModelDescriptor model)
{
    /// <summary>A sample is taken before the next move. Where it depends on that, the move comes this share of an interval later.</summary>
    private const double Delay = 1e-7;

    private Loop? loop;

    public List<WindowNode> Nodes { get; } = [];

    /// <summary>The step of the first node.</summary>
    public long First { get; set; }

    /// <summary>The step of the last node.</summary>
    public long Last => First + Nodes.Count - 1;

    /// <summary>Stands for all before the first node; null until the window has moved.</summary>
    public Arrival? Arrival { get; set; }

    /// <summary>What delayed variables find before the first node; null for a model without any.</summary>
    public PastSignals? Past { get; set; }

    /// <summary>Whether all intervals are equally long.</summary>
    public bool IsEven
    {
        get
        {
            for (int node = 2; node < Nodes.Count; node++)
                if (Nodes[node].Length != Nodes[1].Length)
                    return false;
            return true;
        }
    }

    /// <summary>Whether one fit serves both windows, with other data.</summary>
    public bool HasShapeOf(Window other)
    {
        if (Nodes.Count != other.Nodes.Count || Arrival is null != other.Arrival is null)
            return false;
        for (int node = 1; node < Nodes.Count; node++)
            if (Nodes[node].Length != other.Nodes[node].Length)
                return false;
        return true;
    }

    /// <summary>Takes over the data of another window, which has at least as many nodes as this one.</summary>
    public void Load(Window source)
    {
        while (Nodes.Count < source.Nodes.Count)
            Nodes.Add(new(model));
        for (int node = 0; node < Nodes.Count; node++)
            source.Nodes[node].CopyTo(Nodes[node]);
        First = source.First;
        source.Past?.CopyTo(Past ??= source.Past.Copy());
        loop?.Origin = Nodes[0].Time;
        if (source.Arrival is not var (slots, mean, root))
            return;
        Arrival ??= new(slots, [.. mean], Copy(root));
        mean.CopyTo(Arrival.Mean, 0);
        Copy(root, Arrival.Root);
    }

    public static double[][] Copy(double[][] matrix) => [.. matrix.Select(row => row.ToArray())];

    public static void Copy(double[][] source, double[][] target)
    {
        for (int row = 0; row < source.Length; row++)
            source[row].CopyTo(target[row], 0);
    }

    /// <summary>A fit that reads the data as they are at each solve, for as long as the window keeps its shape.</summary>
    /// <param name="given">The user's problem.</param>
    public ProblemSpec Spec(ProblemSpec given)
    {
        var times = new double[Nodes.Count];
        bool isEven = IsEven;
        for (int node = 1; node < times.Length; node++)
            times[node] = isEven ? node * Nodes[node].Length : times[node - 1] + Nodes[node].Length;
        bool readsMoves = given.Sensors.Keys.SelectMany(model.Reads).Any(model.Layout.Jumping.Contains);
        double delay =
            readsMoves || !given.Jumps.IsEmpty
                ? Delay * Nodes.Skip(1).Select(node => node.Length).DefaultIfEmpty(given.NodeTimes[1]).Min()
                : 0;
        double[] changes = [.. times.Select(time => time + delay)];
        int NodeAfter(double time) => time < delay ? 0 : Math.Min(Timeline.Locate(changes, time).Index + 1, times.Length - 1);
        Profile Made(int slot) => Profile.Held(changes, (_, time) => Nodes[NodeAfter(time)].Estimate[slot]);
        var misfits = times.SelectMany(
            (time, node) =>
                given.Sensors.Select(sensor => new Misfit(
                    sensor.Key,
                    time,
                    _ => Nodes[node].Sample[sensor.Key],
                    _ => sensor.Value.Deviation
                ))
        );
        var spec = given with
        {
            NodeTimes = times,
            Jumps = LoopJumps.Past(given.Jumps, changes[..^1], node => Nodes[node].Time, given.NodeTimes[1]),
            Profiles = model.Layout.Controls.ToImmutableSortedDictionary(slot => slot, Made),
            Loop = loop ??=
                new()
                {
                    Origin = Nodes[0].Time,
                    NoiseFactor = node => Nodes[node].NoiseFactor,
                    Past = Past,
                },
        };
        loop.Lag = delay;
        return FitSpec.Estimating(spec, new([.. misfits]) { Arrival = Arrival });
    }

    /// <summary>The same window on data of its own.</summary>
    public Window Frozen()
    {
        var copy = new Window(model);
        copy.Load(this);
        return copy;
    }
}
