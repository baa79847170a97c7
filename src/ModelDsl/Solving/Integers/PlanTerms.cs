using System.Runtime.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>A problem's cost and limits as sums of the numbers that <see cref="SimulatedPlans{T}"/> samples of each scenario.</summary>
internal sealed class PlanTerms
{
    /// <summary>A solver meets a limit to less than this share of its size, and a simulation repeats that about as well.</summary>
    private const double Slack = 1e-7;

    private readonly ProblemSpec spec;
    private readonly Timeline timeline;

    private readonly Sum cost;
    private readonly (Sum Change, double Weight)[] changes;
    private readonly (ConstraintSpec Limit, Sum[] Sums)[] limits;
    private readonly double[] costs;
    private readonly double[] values;

    /// <summary>Of each limit, from the first plan that is scored.</summary>
    private double[]? sizes;

    public PlanTerms(ProblemSpec spec, Trajectories like)
    {
        this.spec = spec;
        timeline = like.Timeline;

        ConstraintSpec[] constraints =
        [
            .. spec.Constraints,
            .. from slot in spec.Layout.Unknowns
            let own = spec.OwnBounds(slot)
            where own != Bounds.None && !spec.DropsStateBounds
            select new ConstraintSpec(LinearForm.Of(new(spec.Model, slot, Moment.Always)), own.Lower, own.Upper),
        ];
        var all = constraints
            .Select(limit => limit.Form)
            .Append(spec.Goal!.Form)
            .SelectMany(form => form.Parts)
            .Select(part => part.Sample);
        Sampled =
        [
            .. all.Where(sample => sample.Moment != Moment.Integral).Select(sample => sample.Quantity).Union(spec.MovePenalties.Keys),
        ];
        Integrands = spec.Integrands;
        cost = SumOf(spec.Goal.Form.Times(spec.Goal.Sign), 0);
        limits = [.. constraints.Select(limit => (limit, NodesOf(limit).Select(node => SumOf(limit.Form, node)).ToArray()))];
        changes = [.. spec.MovePenalties.SelectMany(penalty => Changes(penalty.Key), (penalty, change) => (change, penalty.Value))];
        costs = new double[like.Count];
        values = new double[like.Count];
    }

    /// <summary>The quantities that are needed at the nodes.</summary>
    public int[] Sampled { get; }

    public int[] Integrands { get; }

    /// <summary>The numbers of each node: the sampled quantities, then the integrals up to it.</summary>
    public int Width => Sampled.Length + Integrands.Length;

    /// <param name="scenarios">The samples of each.</param>
    [MethodImpl(Jit.Hot)]
    public Score ScoreOf(ReadOnlySpan<double[]> scenarios)
    {
        sizes ??= SizesAt(scenarios[0]);
        for (int scenario = 0; scenario < costs.Length; scenario++)
        {
            costs[scenario] = cost.At(scenarios[scenario]);
            foreach (var (change, weight) in changes)
                costs[scenario] += weight * Math.Pow(change.At(scenarios[scenario]), 2);
        }

        double violation = 0;
        for (int i = 0; i < limits.Length; i++)
        {
            var (limit, sums) = limits[i];
            foreach (var sum in sums)
            {
                for (int scenario = 0; scenario < costs.Length; scenario++)
                    values[scenario] = sum.At(scenarios[scenario]);
                violation += Judge(limit, sizes[i]);
            }
        }

        double total = Measure(spec.Goal!.Risk, costs);
        return double.IsFinite(total + violation) ? new(violation, total) : Score.Worst;
    }

    /// <summary>Returns the violation of a limit by its values in all scenarios, or charges those for it.</summary>
    private double Judge(ConstraintSpec limit, double size)
    {
        if (limit.Risk is { } risk)
        {
            double sign = double.IsFinite(limit.Max) ? 1 : -1,
                measure = sign * Measure(risk, Array.ConvertAll(values, value => sign * value));
            return Math.Max(0, limit.Excess(measure) / size - Slack);
        }

        double violation = 0;
        for (int scenario = 0; scenario < costs.Length; scenario++)
        {
            double excess = limit.Excess(values[scenario]) - limit.AllowanceOf(scenario);
            if ((limit.Penalty ?? limit.Price) is { } penalty)
                costs[scenario] += penalty * Math.Max(0, excess);
            else
                violation += Math.Max(0, excess / size - Slack);
        }

        return violation;
    }

    private double Measure(Risk risk, double[] outcomes) => risk.Of(outcomes, spec.Scenarios.Weights);

    private double[] SizesAt(double[] samples) => Array.ConvertAll(limits, each =>
        {
            var seen = each.Sums.Select(sum => sum.At(samples)).Append(each.Limit.Min).Append(each.Limit.Max);
            return Scales.Round(seen.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max());
        });

    /// <summary>A given start is not held against a path constraint, but a move is at its own beginning.</summary>
    private IEnumerable<int> NodesOf(ConstraintSpec limit)
    {
        if (!limit.IsPath || spec.IsStatic)
            return [0];
        bool jumps = limit.Form.Parts.SelectMany(part => spec.Model.Reads(part.Sample.Quantity)).Any(spec.Layout.Jumping.Contains);
        bool Holds(int node) => (node > 0 && timeline.Nodes[node].IsChecked) || (jumps && timeline.StartsMove(node));
        var (first, last) = timeline.NodesOf(limit.Form.Parts[0].Sample);
        return Enumerable
            .Range(first, last - first + 1)
            .Where(node => limit.HasRates ? Rates.AreLimited(spec, timeline, limit.Form, node) : Holds(node));
    }

    private int PlaceOf(int quantity, int node) => node * Width + Array.IndexOf(Sampled, quantity);

    private int IntegralUpTo(int quantity, int node) => node * Width + Sampled.Length + Array.IndexOf(Integrands, quantity);

    /// <param name="form">A term.</param>
    /// <param name="node">Where its parts are taken that have no time of their own.</param>
    private Sum SumOf(LinearForm form, int node)
    {
        List<(int, double)> parts = [];
        double constant = form.Constant;
        foreach (var (sample, factor) in form.Parts)
        {
            int quantity = sample.Quantity;
            var (first, last) = timeline.NodesOf(sample);
            int at = sample.Moment is Moment.Start or Moment.End or Moment.Point ? first : node;
            if (sample.Moment == Moment.Integral)
                parts.AddRange([(IntegralUpTo(quantity, last), factor), (IntegralUpTo(quantity, first), -factor)]);
            else if (!sample.IsRate)
                parts.Add((PlaceOf(quantity, at), factor));
            else if (Rates.Of(spec, timeline, quantity, at) is var (from, to, duration))
            {
                parts.Add((PlaceOf(quantity, to.Node + (int)to.Fraction), factor / duration));
                if (from.Node >= 0)
                    parts.Add((PlaceOf(quantity, from.Node), -factor / duration));
                else
                    constant -= factor / duration * spec.Loop!.PreviousMoves![quantity];
            }
        }

        return new([.. parts], constant);
    }

    private IEnumerable<Sum> Changes(int slot)
    {
        int[] places = Array.ConvertAll(timeline.MoveTimes, time => PlaceOf(slot, timeline.IndexOf(time)));
        var changes = places.Zip(places.Skip(1), (before, after) => new Sum([(after, 1), (before, -1)], 0));
        return spec.Loop?.PreviousMoves is { } previous ? changes.Append(new([(places[0], 1)], -previous[slot])) : changes;
    }

    private sealed record Sum((int Place, double Factor)[] Parts, double Constant)
    {
        [MethodImpl(Jit.Inline)]
        public double At(double[] samples)
        {
            double sum = Constant;
            foreach (var (place, factor) in Parts)
                sum += factor * samples[place];
            return sum;
        }
    }
}
