using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Solving;

/// <summary>A test of whether the residuals of a fit are more than noise.</summary>
/// <param name="Probability">That a true model would leave residuals as bad. NaN if nothing could be tested.</param>
/// <param name="Finding">What is wrong with them, if the probability is small.</param>
internal sealed record LackOfFit(double Probability, string Finding)
{
    /// <summary>A true model is accused once in a thousand fits.</summary>
    private const double Significance = 1e-3;

    /// <summary>Residuals below this share of the data are the rounding of a file and the error of a solve, which are not random.</summary>
    private const double Negligible = 1e-4;

    /// <summary>A pattern within this share of the given deviations does no harm.</summary>
    private const double Harmless = 0.3;

    public bool IsSignificant => Probability < Significance;

    /// <summary>The most telling of the tests that apply, with Bonferroni's correction for their number.</summary>
    /// <param name="spec">The fit.</param>
    /// <param name="values">Its residuals.</param>
    /// <param name="objective">Its objective.</param>
    /// <param name="freedom">The number of measurements less that of the estimates that they determine.</param>
    public static LackOfFit Of(ProblemSpec spec, FittedValue[] values, double objective, double freedom)
    {
        var fit = spec.Fit!;
        bool knowsNoise = fit.HasDeviations && !fit.ScalesByMedian && !spec.DeviationParameters().Any();
        double floor = knowsNoise ? Harmless : Negligible * values.Select(value => value.Measured / value.Deviation).RootMeanSquare();
        bool isNoisy = values.Select(value => value.Z).RootMeanSquare() > floor && spec.Noise.IsEmpty;
        LackOfFit?[] tried =
        [
            knowsNoise ? Size(spec, values, objective, freedom) : null,
            isNoisy && fit.Loss is null ? Replicates(spec, values, freedom) : null,
            isNoisy ? Runs(spec, values) : null,
        ];
        LackOfFit[] tests = [.. tried.OfType<LackOfFit>()];
        return tests.MinBy(test => test.Probability) is { } worst
            ? worst with
            {
                Probability = Math.Min(1, worst.Probability * tests.Length),
            }
            : new(double.NaN, "");
    }

    /// <summary>The chi-squared test. Under a robust loss, no residual counts for more than its threshold.</summary>
    private static LackOfFit? Size(ProblemSpec spec, FittedValue[] values, double objective, double freedom)
    {
        var loss = spec.Fit!.Loss;
        double Square(double z) => Math.Min(z * z, Math.Pow(loss?.Threshold ?? double.PositiveInfinity, 2));
        double ofPriorsAndNoise = objective - spec.Fit.Offset - values.Sum(value => value.Cost),
            squares = values.Sum(value => Square(value.Z)) / (loss?.Mean(Square) ?? 1) + Math.Max(0, ofPriorsAndNoise);
        freedom += spec.Priors.Keys.Where(slot => !spec.HasLogarithmicPrior(slot)).Sum(slot => spec.IsOwn(slot) ? spec.ScenarioCount : 1);
        return freedom < 1
            ? null
            : new(
                SpecialFunctions.GammaUpperRegularized(freedom / 2, squares / 2),
                "the residuals are larger than the standard deviations allow, "
                    + Invariant($"with chi-squared {squares:G4} on {freedom} degrees of freedom")
            );
    }

    /// <summary>The F test against the pure error: the spread among measurements that the model cannot tell apart.</summary>
    private static LackOfFit? Replicates(ProblemSpec spec, FittedValue[] values, double freedom)
    {
        // Experiments with the same settings have the same fitted values, to the bit.
        var sets = values.GroupBy(value => (value.Misfit.Quantity, value.Time, value.Fitted, value.Deviation), value => value.Z).ToArray();
        double pure = sets.Sum(set => set.PopulationVariance() * set.Count()),
            pureFreedom = values.Length - sets.Length,
            restFreedom = freedom - pureFreedom;
        if (pureFreedom < 1 || restFreedom < 1 || !(pure > 0) || !spec.Priors.IsEmpty)
            return null;
        double ratio = Math.Max(0, values.Sum(value => value.Z * value.Z) - pure) / restFreedom / (pure / pureFreedom);
        return new(
            SpecialFunctions.BetaRegularized(pureFreedom / 2, restFreedom / 2, pureFreedom / (pureFreedom + restFreedom * ratio)),
            "the residuals are larger than the replicates differ, "
                + Invariant($"with F {ratio:G4} on {restFreedom} and {pureFreedom} degrees of freedom")
        );
    }

    /// <summary>
    /// Wald and Wolfowitz's test for too few runs of one sign, along the time of each experiment or, without times, along the fitted value.
    /// </summary>
    private static LackOfFit? Runs(ProblemSpec spec, FittedValue[] values)
    {
        double runs = 0,
            expected = 0,
            variance = 0;
        foreach (
            var series in values
                .Where(value => value.Z != 0)
                .GroupBy(value => (value.Misfit.Quantity, spec.IsStatic ? 0 : value.Experiment))
        )
        {
            // Replicates may stand in the order of their values, so each set counts once.
            bool[] signs =
            [
                .. series
                    .GroupBy(value => spec.IsStatic ? value.Fitted : value.Time)
                    .OrderBy(set => set.Key)
                    .Select(set => set.Sum(value => value.Z) > 0),
            ];
            double count = signs.Length,
                pairs = 2.0 * signs.Count(sign => sign) * signs.Count(sign => !sign);
            runs += 1 + signs.Zip(signs.Skip(1)).Count(pair => pair.First != pair.Second);
            expected += 1 + pairs / count;
            variance += count > 1 ? pairs * (pairs - count) / (count * count * (count - 1)) : 0;
        }

        return variance > 0
            ? new(
                Normal.CDF(expected, Math.Sqrt(variance), runs + 0.5),
                Invariant($"the residuals follow a pattern, with {runs} runs of one sign where chance gives {expected:F0}")
            )
            : null;
    }
}
