using System.Collections.Immutable;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Specification;

/// <summary>
/// A problem without its data: the values of its parameters and starts, its weights, its guesses, its measured values and the
/// profiles that differ by scenario. Problems with one outline have one structure.
/// </summary>
internal static class Outline
{
    /// <summary>What is made from this cannot depend on the data, and keeps none of them alive.</summary>
    public static ProblemSpec Of(ProblemSpec spec)
    {
        // A parameter that the scenarios set is not free. Which other inputs they set is of no consequence.
        int[] slots = Array.FindAll(spec.Scenarios.Slots, slot =>
            spec.Model.Quantities[slot].Free || spec.Freed.Contains(slot) || spec.Priors.ContainsKey(slot)
        );
        var profiles = spec.Profiles;
        foreach (var (slot, profile) in spec.Profiles)
            if (!profile.IsFixed)
                profiles = profiles.SetItem(slot, profile with { Across = null! });
        return spec with
        {
            Part = null,
            Instance = null!,
            Plan = null,
            Scenarios = new([], slots, [], new double[spec.ScenarioCount]),
            Guesses = spec.Guesses.Clear(),
            Constraints = spec.Constraints.ConvertAll(constraint => constraint with { Allowances = null }),
            Sensors = spec.Sensors.Clear(),
            Switching = spec.Switching.Clear(),
            Profiles = profiles,
            Jumps = spec.Jumps.ConvertAll(jump => jump.Factor is null ? jump : jump with { Factor = static _ => double.NaN }),
            Fit = spec.Fit?.Outlined(),
            Warp = spec.Warp is null ? null : TimeWarp.Outlined,
        };
    }

    /// <summary>Tells apart the outlines, on their timelines, that have different structures.</summary>
    /// <remarks>
    /// A user may state the same problem anew, so the parts that are made of numbers are listed by value. All others stay in the
    /// subject, whose equality is that of a record. A part that is missing here can therefore cost time, but no wrong structure.
    /// </remarks>
    public static Signature SignatureOf(ProblemSpec outline, Timeline timeline)
    {
        var numbers = new Listing();
        numbers.Add(outline.ScenarioCount, outline.NodeTimes.Length);
        numbers.Add(outline.NodeTimes);
        numbers.Add(timeline.Nodes.Length, timeline.ChecksPoints ? 1 : 0);
        foreach (var node in timeline.Nodes)
            numbers.Add(node.Time, node.Move, node.IsChecked ? 1 : 0);
        numbers.Add(outline.Scenarios.Slots);
        numbers.Add(outline.Recourse);
        numbers.Add(outline.LinearControls);
        numbers.Add(outline.Tree?.Controls ?? []);
        numbers.Add(outline.RateLimits);
        numbers.Add(outline.MovePenalties);
        numbers.Add(outline.ControlHorizons.ToImmutableSortedDictionary(held => held.Key, held => (double)held.Value));
        numbers.Add(outline.Noise);
        numbers.Add((double[])[.. outline.Branch?.Shape() ?? [], -1]);
        AddTerms(numbers, outline);
        AddProfiles(numbers, outline, timeline);
        AddEstimate(numbers, outline);

        var rest = outline with
        {
            NodeTimes = [],
            Scenarios = null!,
            Branch = null,
            Recourse = [],
            LinearControls = [],
            Tree = outline.Tree is null ? null : outline.Tree with { Controls = [] },
            RateLimits = outline.RateLimits.Clear(),
            MovePenalties = outline.MovePenalties.Clear(),
            ControlHorizons = outline.ControlHorizons.Clear(),
            Noise = outline.Noise.Clear(),
            Goal = outline.Goal! with { Form = null!, Risk = null! },
            Constraints = [],
            Jumps = [],
            Starts = outline.Starts.Clear(),
            Profiles = outline.Profiles.Clear(),
            Priors = outline.Priors.Clear(),
            Fit = outline.Fit is null ? null : outline.Fit with { Misfits = [], LogScaled = [] },
        };
        return new(rest, numbers.ToArray());
    }

    private static void AddTerms(Listing numbers, ProblemSpec outline)
    {
        numbers.Add(outline.Goal!.Form);
        numbers.Add(outline.Goal.Risk.Numbers);
        numbers.Add(outline.Constraints.Count, outline.Starts.Count);
        foreach (var constraint in outline.Constraints)
        {
            numbers.Add(constraint.Form);
            numbers.Add(constraint.Numbers);
        }

        numbers.Add(outline.Jumps.Count);
        foreach (var jump in outline.Jumps)
        {
            numbers.Add(jump.State, jump.Time, jump.Phase, jump.IsLink ? 1 : 0, jump.Factor is null ? 0 : 1);
            numbers.Add(jump.Amount);
        }

        foreach (var (slot, start) in outline.Starts)
        {
            numbers.Add(slot, (int)start.Kind);
            if (start.Value is not null)
                numbers.Add(start.Value);
        }
    }

    /// <summary>The values of a fixed profile are constants of the program.</summary>
    private static void AddProfiles(Listing numbers, ProblemSpec outline, Timeline timeline)
    {
        numbers.Add(outline.Profiles.Count);
        foreach (var (slot, profile) in outline.Profiles)
        {
            numbers.Add(slot, profile.Ramps ? 1 : 0, profile.IsFixed ? 1 : 0);
            for (int segment = 0; profile.IsFixed && segment < Math.Max(timeline.Segments, 1); segment++)
            {
                var (from, to) = timeline.Span(segment);
                var (start, end) = profile.Across(0, from, to);
                numbers.Add(start, end);
            }
        }
    }

    private static void AddEstimate(Listing numbers, ProblemSpec outline)
    {
        if (outline.Fit is not { } fit)
            return;
        numbers.Add(fit.Misfits.Length, outline.Priors.Count);
        foreach (var misfit in fit.Misfits)
        {
            numbers.Add(misfit.Quantity, misfit.Time, misfit.IsBeforeJump ? 1 : 0, misfit.Law is null ? 0 : 1);
            numbers.Add(misfit.Law?.Numbers ?? []);
        }

        numbers.Add(fit.LogScaled);
        foreach (var (slot, prior) in outline.Priors)
            numbers.Add(slot, prior.Mean, prior.Variance, prior.Minimum, prior.Maximum);
    }

    private sealed class Listing
    {
        private readonly List<double> numbers = [];

        public double[] ToArray() => [.. numbers];

        public void Add(params ReadOnlySpan<double> some) => numbers.AddRange(some);

        public void Add(IReadOnlyCollection<int> slots)
        {
            int[] sorted = [.. slots];
            Array.Sort(sorted);
            Add(sorted.Length);
            foreach (int slot in sorted)
                Add(slot);
        }

        public void Add(ImmutableSortedDictionary<int, double> bySlot)
        {
            Add(bySlot.Count);
            foreach (var (slot, number) in bySlot)
                Add(slot, number);
        }

        public void Add(LinearForm form)
        {
            Add(form.Constant, form.Parts.Length);
            foreach (var (sample, factor) in form.Parts)
                Add(sample.Quantity, (int)sample.Moment, sample.Time, sample.Until, sample.Phase ?? -1, factor, sample.IsRate ? 1 : 0);
        }
    }
}
