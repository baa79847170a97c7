using ModelDsl.CompilerServices;

namespace ModelDsl.Specification;

/// <summary>A time at which a delayed variable is not smooth.</summary>
/// <param name="Slot">The variable.</param>
/// <param name="Time">The time on the horizon.</param>
/// <param name="Order">The lowest of its derivatives that may jump; 0 is the value itself.</param>
/// <param name="Delays">The parameters that add up to the distance from the break that caused it, each as often as it counts.</param>
internal readonly record struct Break(int Slot, double Time, int Order, int[] Delays);

/// <summary>
/// Follows the jumps of a problem through its delays. Each comes back a delay later, and one derivative smoother if it has passed through
/// a state.
/// </summary>
internal sealed class Breaks
{
    /// <summary>In place of a slot: anything may jump.</summary>
    public const int Anything = -1;

    /// <summary>A jump in a higher derivative is no larger than the error of a segment's polynomial.</summary>
    public const int MaxOrder = 4;

    private const int MaxCount = 200_000;

    /// <summary>In a loop's past, times and values that differ by less than this share are the same.</summary>
    private const double Rounding = 1e-9;

    private readonly ModelDescriptor model;

    /// <summary>For each delayed variable, the slots whose jumps are jumps of its source.</summary>
    private readonly HashSet<int>[] direct;

    public Breaks(ModelDescriptor model)
    {
        this.model = model;
        direct = Array.ConvertAll(model.Delays, delay => ReadAtOnce(delay.Source));
    }

    /// <summary>The jumps that a problem itself has, by slot and time.</summary>
    /// <param name="spec">The problem.</param>
    /// <param name="timeline">Its timeline.</param>
    /// <param name="moving">The controls without a profile that may differ from move to move.</param>
    /// <param name="reach">How far before the start a loop's past matters.</param>
    public static List<(int Slot, double Time)> Causes(ProblemSpec spec, Timeline timeline, IEnumerable<int> moving, double reach)
    {
        List<(int, double)> causes = [(Anything, 0)];
        void Add(int slot, IEnumerable<double> times) => causes.AddRange(times.Where(time => time >= 0).Select(time => (slot, time)));
        foreach (int slot in moving)
            Add(slot, timeline.MoveTimes);
        foreach (var (slot, profile) in spec.Profiles)
            Add(slot, profile.Times);
        foreach (int slot in spec.Model.NextValues.Select(next => next.State).Union(spec.Noise.Keys))
            Add(slot, timeline.UserTimes);
        Add(Anything, spec.Jumps.Select(jump => jump.Time));
        if (spec.Loop is not { Past: { } past } loop || spec.IsStatic)
            return causes;

        // One timeline serves a loop's later steps too, whose past has a move in each period.
        Add(Anything, timeline.UserTimes.Select(time => time + loop.Lag));
        for (int period = 1; (period - 1) * spec.NodeTimes[1] < reach; period++)
            causes.Add((Anything, loop.Lag - period * spec.NodeTimes[1]));

        causes.AddRange(past.Jumps(Rounding).Where(time => IsOffPeriod(spec, time)).Select(time => (Anything, time + loop.Lag)));
        return causes;
    }

    /// <summary>Whether a time is no multiple of a loop's period. Those of its past carry the rounding of many steps.</summary>
    public static bool IsOffPeriod(ProblemSpec spec, double time) =>
        Math.Abs(Math.IEEERemainder(time, spec.NodeTimes[1])) > Rounding * spec.NodeTimes[1];

    /// <summary>For each node of a timeline that is cut at some breaks, the derivative of its time by a delay. Only jumps move.</summary>
    public static double[] Rates(IEnumerable<Break> breaks, Timeline timeline, int delay)
    {
        var rates = new double[timeline.Nodes.Length];
        foreach (var found in breaks.Where(found => found.Order == 0 && found.Delays.Contains(delay)))
            rates[timeline.IndexOf(found.Time)] = found.Delays.Count(slot => slot == delay);
        rates[0] = rates[^1] = 0;
        return rates;
    }

    /// <summary>By how many derivatives a source is smoother than a slot; beyond <see cref="MaxOrder"/> if it has no effect.</summary>
    public int Smoothing(int signal, int slot)
    {
        if (slot == Anything || direct[signal].Contains(slot))
            return 0;
        return model.IsStepwise(model.Delays[signal].Source) ? MaxOrder + 1 : 1;
    }

    /// <summary>The breaks within a horizon up to an order, the lower orders first.</summary>
    /// <param name="causes">See <see cref="Causes"/>.</param>
    /// <param name="delays">The delay of each delayed variable.</param>
    /// <param name="end">The final time.</param>
    /// <param name="maxOrder">The highest order.</param>
    public List<Break> Follow(List<(int Slot, double Time)> causes, double[] delays, double end, int maxOrder)
    {
        // Times that differ by rounding fall into one cell, or at worst into two.
        double cell = 1e-13 * end;
        HashSet<(int Slot, double Cell)> seen = [];
        PriorityQueue<Break, int> open = new(causes.Select(cause => (new Break(cause.Slot, cause.Time, 0, []), 0)));
        List<Break> found = [];
        while (open.TryDequeue(out var next, out _))
        {
            if (!seen.Add((next.Slot, Math.Round(next.Time / cell))))
                continue;
            if (next.Delays.Length > 0 && next.Time > 0)
                found.Add(next);
            if (found.Count > MaxCount && next.Order > 0)
                break;
            if (found.Count > MaxCount)
                throw new ProblemException(
                    $"{model.Name(next.Slot)} jumps more than {MaxCount} times, since its delay is so short beside the horizon. "
                        + "Shorten the horizon, or model the delay as a lag."
                );
            foreach (var (signal, (slot, _, by)) in model.Delays.Index())
            {
                int order = next.Order + Smoothing(signal, next.Slot);
                double time = next.Time + delays[signal];
                if (order <= maxOrder && time < end && delays[signal] > 0)
                    open.Enqueue(new(slot, time, order, order == 0 ? [.. next.Delays, by] : [by]), order);
            }
        }

        return found;
    }

    /// <summary>The slots that a quantity reads, and those of all the residuals that it is tied to by algebraic variables.</summary>
    private HashSet<int> ReadAtOnce(int quantity)
    {
        HashSet<int> slots = [.. model.Reads(quantity)];
        var shape = model.Kernels[ModelDescriptor.Equations];
        var residuals = shape
            .JacobianRows.Zip(shape.JacobianColumns)
            .Where(entry => entry.First >= model.Layout.States.Count)
            .GroupBy(entry => entry.First, entry => entry.Second)
            .ToList();
        for (int before = 0; before < slots.Count; )
        {
            before = slots.Count;
            foreach (
                var residual in residuals.Where(row => row.Any(slot => model.Layout.Algebraics.Contains(slot) && slots.Contains(slot)))
            )
                slots.UnionWith(residual);
        }

        return slots;
    }
}
