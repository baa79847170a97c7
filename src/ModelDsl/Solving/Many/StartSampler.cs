using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Draws guesses of all that a solve decides, as a Latin hypercube.</summary>
internal static class StartSampler
{
    /// <summary>A control's guess is constant in up to this many equal pieces. Finer ones would only average out.</summary>
    private const int MaxPieces = 4;

    /// <summary>A variable of one sign whose range may span more than this factor is also drawn evenly in its logarithm.</summary>
    private const double ManyDecades = 30;

    /// <summary>Those draws reach this factor beyond its guess and its first optimum, where no bound ends them.</summary>
    private const double Reach = 1000;

    /// <summary>The share of the Cauchy distribution that is used. It reaches about 13 sizes to each side.</summary>
    private const double Tails = 0.95;

    /// <summary>A free final time is drawn within this factor of its guess, unless it has an upper bound.</summary>
    private const double TimeReach = 4;

    /// <summary>The problem with other guesses.</summary>
    /// <param name="statement">The problem.</param>
    /// <param name="first">The end of the solve from its own guess, which tells the sizes of the variables.</param>
    /// <param name="count">The number of draws.</param>
    /// <param name="seed">Decides them.</param>
    public static ProblemStatement[] Draw(ProblemStatement statement, SolveResult first, int count, int seed)
    {
        var spec = Resolver.ForSolve(statement);
        var random = new SplitMix((ulong)seed);
        double[] found = first.Last.Trajectories.Magnitudes();
        double[] Values(int slot)
        {
            double guess = spec.Scenarios.Common[slot],
                scale = Scales.NominalOf(spec, slot) ?? (guess != 0 ? Math.Abs(guess) : first.Last.Scales.First?[slot] ?? 1);
            double reached = first.Status == SolveStatus.Optimal ? found[slot] : 0;
            var bounds = spec.BoundsOf(slot).Within(spec.Support(slot));
            bool mayBeTiny = !spec.Layout.Controls.Contains(slot) && (spec.Fit is not null || guess != 0);
            // Wide bounds may say nothing, so every second start stays near the guess. A fit's guess may be decades off.
            double Draw(double share, int start) =>
                start % 2 == 1 && spec.Fit is null && !spec.Layout.Controls.Contains(slot)
                    ? Near(share, bounds, guess, Math.Max(scale, reached))
                    : Value(share, bounds, guess, scale, reached, mayBeTiny);
            return [.. Sampling.Stratified(count, random).Select(Draw)];
        }

        int[] courses = [.. spec.Decided.Where(slot => !spec.IsStatic && spec.Layout.Controls.Contains(slot))],
            numbers = [.. spec.Decided.Except(courses), .. spec.StartsOf(StartKind.Free), .. spec.StartsOf(StartKind.Steady)];
        double[][] drawn = Array.ConvertAll(numbers, Values);
        double[][][] levels = Array.ConvertAll(courses, slot => Enumerable.Range(0, MaxPieces).Select(_ => Values(slot)).ToArray());
        double[] stretches = Array.ConvertAll(Sampling.Stratified(count, random), share => Stretch(share, spec));

        ProblemStatement Start(int start)
        {
            double[] common = [.. statement.Scenarios.Common];
            foreach (var (slot, values) in numbers.Zip(drawn))
                common[slot] = values[start];
            int pieces = 1 + start % MaxPieces;
            double duration = stretches[start] * spec.NodeTimes[^1];
            Func<double, double> Course(double[][] own) => time => own[Math.Clamp((int)(pieces * time / duration), 0, pieces - 1)][start];
            return statement with
            {
                Scenarios = statement.Scenarios with { Common = common },
                Guesses = statement
                    .Guesses.RemoveRange(numbers)
                    .SetItems(courses.Zip(levels, (slot, own) => KeyValuePair.Create(slot, Course(own)))),
                NodeTimes =
                    stretches[start] == 1 ? statement.NodeTimes : Array.ConvertAll(statement.NodeTimes, time => stretches[start] * time),
            };
        }

        return [.. Enumerable.Range(0, count).Select(Start)];
    }

    /// <summary>The value at a share of the distribution of a variable's guesses.</summary>
    private static double Value(double share, Bounds bounds, double guess, double scale, double reached, bool mayBeTiny)
    {
        if (bounds.Upper <= 0 && bounds.Lower < 0)
            return -Value(share, new(-bounds.Upper, -bounds.Lower), -guess, scale, reached, mayBeTiny);

        // The lower half of the shares goes to the decades.
        double size = Math.Max(scale, reached),
            least = Math.Max(bounds.Lower, (reached > 0 ? Math.Min(scale, Math.Max(reached, scale / (Reach * Reach))) : scale) / Reach),
            most = Math.Min(bounds.Upper, Reach * size);
        bool hasOneSign = bounds.Lower >= 0;
        if (mayBeTiny && hasOneSign && most > ManyDecades * least)
        {
            if (share < 0.5)
                return least * Math.Pow(most / least, 2 * share);
            share = 2 * share - 1;
        }

        return bounds.Upper - bounds.Lower <= Reach * size
            ? double.Lerp(bounds.Lower, bounds.Upper, share)
            : Near(share, bounds, guess, size);
    }

    /// <summary>The value at a share of a Cauchy distribution round the guess, which is cut off at the bounds.</summary>
    private static double Near(double share, Bounds bounds, double guess, double size)
    {
        double centre = Math.Clamp(guess, bounds.Lower, bounds.Upper);
        double Angle(double bound) => Math.Clamp(Math.Atan((bound - centre) / size), -Tails * Math.PI / 2, Tails * Math.PI / 2);
        return centre + size * Math.Tan(double.Lerp(Angle(bounds.Lower), Angle(bounds.Upper), share));
    }

    /// <summary>The factor of the horizon. Anything else that names a time would be moved by it.</summary>
    private static double Stretch(double share, ProblemSpec spec)
    {
        if (spec is not { FinalTime: { IsEquality: false } final, IntervalLengths: null, Jumps.IsEmpty: true })
            return 1;
        var (lower, upper) = final.Over(spec.NodeTimes[^1]).Interior;
        lower = Math.Max(lower, 1 / TimeReach);
        upper = Math.Max(lower, Math.Min(upper, TimeReach));
        return lower * Math.Pow(upper / lower, share);
    }
}
