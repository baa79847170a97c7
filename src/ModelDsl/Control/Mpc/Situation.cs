using System.Collections.Immutable;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>What a controller knows at one step.</summary>
/// <param name="problem">The user's problem.</param>
internal sealed class Situation(ProblemStatement problem)
{
    /// <summary>With the scenarios and the bounds in force, and a profile for everything that has ever had a forecast.</summary>
    public ProblemStatement Problem { get; set; } = problem;

    /// <summary>The number of periods so far.</summary>
    public long Step { get; set; }

    /// <summary>The time of step 0.</summary>
    public double Origin { get; set; }

    /// <summary>Counts the user's changes of parameters, forecasts, bounds and scenarios.</summary>
    public long Revision { get; set; }

    /// <summary>By slot: the states, the previous move, and the parameters and given controls that have no forecast.</summary>
    public double[] Inputs { get; } = [.. problem.Scenarios.Common];

    /// <summary>By slot, in the loop's own time.</summary>
    public Profile?[] Forecasts { get; } = [.. problem.Scenarios.Common.Select((_, slot) => problem.Profiles.GetValueOrDefault(slot))];

    /// <summary>By quantity, the bounds that the user has set since the problem was stated.</summary>
    public ImmutableSortedDictionary<int, Bounds> Limits { get; private set; } = ImmutableSortedDictionary<int, Bounds>.Empty;

    /// <summary>By slot, the past of each integer control that is decided.</summary>
    public ImmutableSortedDictionary<int, SwitchHistory> Switching { get; set; } = SwitchHistory.None;

    /// <summary>Takes note of the previous moves of some integer controls.</summary>
    /// <param name="slots">The controls.</param>
    /// <param name="between">The time from one step to another.</param>
    public void NoteSwitches(int[] slots, Func<long, long, double> between)
    {
        foreach (int slot in slots)
        {
            var past = Switching.GetValueOrDefault(slot)?.After(Inputs[slot], between(Switching[slot].Step, Step), Step);
            Switching = Switching.SetItem(slot, past ?? SwitchHistory.First(Inputs[slot], Step));
        }
    }

    /// <summary>What delayed variables find before this step; null for a model without any.</summary>
    public PastSignals? Past { get; } = PastSignals.Of(problem);

    /// <summary>The longest value that a delay has in any scenario.</summary>
    public double LongestOf(int delay)
    {
        var table = Problem.Scenarios;
        if (Array.IndexOf(table.Slots, delay) < 0)
            return Inputs[delay];
        double longest = 0;
        for (int scenario = 0; scenario < table.Count; scenario++)
            longest = Math.Max(longest, table.Value(scenario, delay));
        return longest;
    }

    public void CopyTo(Situation other)
    {
        other.Switching = Switching;
        Past?.CopyTo(other.Past!);
        other.Problem = Problem;
        other.Step = Step;
        other.Origin = Origin;
        other.Revision = Revision;
        other.Limits = Limits;
        Inputs.CopyTo(other.Inputs, 0);
        Forecasts.CopyTo(other.Forecasts, 0);
    }

    /// <summary>
    /// Replaces the stated problem's path constraints on one quantity alone. A side that was soft stays so, at its price.
    /// </summary>
    public void Limit(ProblemStatement stated, int quantity, Bounds bounds)
    {
        bool IsLimitOf(ConstraintSpec constraint, int limited) =>
            constraint is { IsPath: true, Chance: null, Risk: null, Form.Parts: [var part] }
            && part.Sample == new Sample(stated.Model, limited, Moment.Always);
        double? Price(int limited, bool isUpper) =>
            stated
                .Constraints.Where(constraint => IsLimitOf(constraint, limited) && !stated.Layout.Controls.Contains(limited))
                .Where(constraint => double.IsFinite(constraint.Form.Parts[0].Factor > 0 == isUpper ? constraint.Max : constraint.Min))
                .Max(constraint => constraint.Penalty * Math.Abs(constraint.Form.Parts[0].Factor));
        IEnumerable<ConstraintSpec> Sides(int limited, Bounds limits)
        {
            var form = LinearForm.Of(new(stated.Model, limited, Moment.Always));
            double? lower = Price(limited, isUpper: false),
                upper = Price(limited, isUpper: true);
            if (lower == upper)
                return [new(form, limits.Lower, limits.Upper) { Penalty = lower }];
            return
            [
                new(form, limits.Lower, double.PositiveInfinity) { Penalty = lower },
                new(form, double.NegativeInfinity, limits.Upper) { Penalty = upper },
            ];
        }

        Limits = Limits.SetItem(quantity, bounds);
        var others = stated.Constraints.RemoveAll(constraint => Limits.Keys.Any(limited => IsLimitOf(constraint, limited)));
        var own = Limits.SelectMany(limit => Sides(limit.Key, limit.Value));
        Problem = Problem with { Constraints = others.AddRange(own.Where(side => new Bounds(side.Min, side.Max) != Bounds.None)) };
        Revision++;
    }
}
