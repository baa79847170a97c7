using MathNet.Numerics.Statistics;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Solves a fit whose noise is not known beforehand, or whose loss redescends, from a fit with fixed deviations.</summary>
/// <remarks>
/// The likelihood cannot be its own start. While the shots are not joined, the states can meet every measurement, and the deviations
/// then fall without limit. And from a poor guess, a redescending loss takes all measurements for outliers.
/// </remarks>
/// <param name="given">The problem, or a rank's part of it. Every rank computes the same changes of the whole.</param>
/// <param name="settings">For each solve.</param>
internal sealed class NoiseSearch(ProblemSpec given, SolveSettings settings)
{
    /// <summary>The first fit takes unknown noise for this share of the spread of the data.</summary>
    private const double FirstNoiseShare = 0.1;

    /// <summary>It gives no measurement a deviation below this share of the largest.</summary>
    private const double MinDeviationShare = 1e-6;

    /// <summary>
    /// The solver judges its progress against the objective, so that must stay well above zero. It does if the logarithms are those of
    /// the deviations over this share of their first estimates.
    /// </summary>
    private const double ReferenceShare = 0.1;

    /// <summary>The median of |z| for a standard normal z.</summary>
    private const double NormalMedian = 0.6744897501960817;

    private const double ScaleTolerance = 1e-4;
    private const int MaxRescalings = 30;
    private const int MaxWalk = 60;

    private readonly ProblemSpec whole = given.Part?.Whole ?? given;
    private readonly LeastSquares fit = (given.Part?.Whole ?? given).Fit! with { NeedsFirstFit = false };
    private int iterations;

    public SolveResult Solve(SolveResult? earlier)
    {
        int[] idle = NoiseParameters();
        var result = Solve(FirstFit(idle), earlier);
        if (result.Status is SolveStatus.Cancelled or SolveStatus.IterationLimit)
            return result;
        result = fit.ScalesByMedian ? Rescaled(result) : Final(result, idle);
        string before = FormattableString.Invariant(
            $"The fits before it, with fixed deviations, took {iterations - result.Iterations} more."
        );
        return result with
        {
            Iterations = iterations,
            Message = result.Status == SolveStatus.Optimal ? $"{result.Message} {before}" : result.Message,
        };
    }

    private static Misfit Tabled(Misfit misfit, double[] deviations) => misfit with { Deviation = experiment => deviations[experiment] };

    private SolveResult Solve(ProblemSpec changed, SolveResult? earlier)
    {
        var slice = given.Part?.Slice;

        var result = SolveEntry.Solve(slice is null ? changed : changed.Sliced(slice), settings, earlier);
        iterations += result.Iterations;
        return result with { Objective = result.Objective + changed.Fit!.Offset };
    }

    /// <summary>Goes on from another fit's point, without its multipliers or the user's guesses.</summary>
    private SolveResult SolveFrom(SolveResult first, Trajectories point, LeastSquares changed) =>
        Solve(
            whole with
            {
                Fit = changed,
                Guesses = whole.Guesses.Clear(),
            },
            first with
            {
                Status = SolveStatus.Stalled,
                Last = first.Last with { Trajectories = given.Part is var (slice, _) ? point.Sliced(slice) : point },
            }
        );

    /// <summary>The estimated parameters that only deviations read.</summary>
    private int[] NoiseParameters()
    {
        var model = whole.Model;
        var fitted = fit.Misfits.Select(misfit => misfit.Quantity).Distinct().SelectMany(model.Reads);
        var starts = whole.Starts.Values.SelectMany(start => start.Value?.Parts ?? []).Select(part => part.Sample).Concat(whole.Samples);
        return
        [
            .. whole
                .DeviationParameters()
                .Except(fitted)
                .Except(model.Kernels[CompilerServices.ModelDescriptor.Equations].Reads)
                .Except(starts.SelectMany(sample => model.Reads(sample.Quantity))),
        ];
    }

    private ProblemSpec FirstFit(int[] idle)
    {
        var convex = new NoiseLaw(FitLoss.Huber());
        var deviations = fit
            .Measurements.Where(misfit => fit.ScalesByMedian || misfit.Law?.Deviation is not null)
            .GroupBy(misfit => fit.ScalesByMedian ? 0 : misfit.Quantity)
            .SelectMany(misfits => misfits.Zip(FirstDeviations([.. misfits])))
            .ToDictionary(pair => (object)pair.First, pair => pair.Second, ReferenceEqualityComparer.Instance);
        Misfit Fixed(Misfit misfit) =>
            misfit.IsPrior
                ? misfit
                : (deviations.TryGetValue(misfit, out double[]? table) ? Tabled(misfit, table) : misfit) with
                {
                    Law = misfit.Law?.Loss.IsRobust == true ? convex : null,
                };

        var table = whole.Scenarios;
        int[] slots = [.. table.Slots, .. idle];
        return whole with
        {
            Fit = fit with { Misfits = [.. fit.Misfits.Where(misfit => !idle.Contains(misfit.Quantity)).Select(Fixed)] },
            Scenarios = table with
            {
                Slots = slots,
                Values =
                [
                    .. Enumerable.Range(0, table.Count).SelectMany(experiment => slots.Select(slot => table.Value(experiment, slot))),
                ],
            },
            Priors = whole.Priors.RemoveRange(idle),
            Recourse = whole.Recourse.Except(idle),
            Guesses = whole.Guesses.RemoveRange(idle),
        };
    }

    /// <summary>
    /// By misfit and experiment: the term at the guesses, with the measured value for the model's. Unless that is all of it, only its
    /// shape counts, and the spread of the data gives its size.
    /// </summary>
    private double[][] FirstDeviations(Misfit[] misfits)
    {
        int count = whole.Scenarios.Count,
            quantity = misfits[0].Quantity;
        var form = misfits[0].Law?.Deviation ?? new([], 1);
        bool IsAtHand(Sample sample) => sample.Quantity == quantity || whole.Layout.Timeless.Contains(sample.Quantity);
        bool isAtHand = form.Parts.All(part => IsAtHand(part.Sample));
        double Shape(double measured, int experiment) =>
            form.Constant
            + form.Parts.Sum(part =>
                part.Factor * (part.Sample.Quantity == quantity ? measured : whole.Scenarios.Value(experiment, part.Sample.Quantity))
            );
        double[][] shapes =
        [
            .. misfits.Select(misfit =>
                Enumerable
                    .Range(0, count)
                    .Select(s => isAtHand && !double.IsNaN(misfit.Value(s)) ? Math.Abs(Shape(misfit.Value(s), s)) : 0)
                    .ToArray()
            ),
        ];
        double largest = shapes.Max(row => row.Max());
        bool isKnown = largest > 0 && !fit.ScalesByMedian && !form.Parts.Any(part => whole.IsFree(part.Sample.Quantity));
        double[] data = [.. misfits.SelectMany(misfit => misfit.Experiments(count).Select(misfit.Value))];
        double spread = new[] { data.PopulationStandardDeviation(), data.RootMeanSquare(), 1 }.First(size => size > 0),
            size = isKnown ? largest : FirstNoiseShare * spread;

        // Where the shape is zero, nothing says how to weigh.
        return
        [
            .. shapes.Select(row => Array.ConvertAll(row, shape => shape > 0 ? size * Math.Max(shape / largest, MinDeviationShare) : size)),
        ];
    }

    private SolveResult Final(SolveResult first, int[] idle)
    {
        var reached = first.Last.Gathered();
        var point = TrajectoryTransfer.Copy(reached.Trajectories, whole with { Fit = fit });
        FittedValue[] Values() => FittedValues.Of(point, reached.Integration);
        foreach (int slot in idle.Where(whole.Guesses.ContainsKey))
            point.SetDecision(slot, whole.Guesses[slot], ..);
        foreach (int slot in idle.Concat(idle))
            Walk(point, slot, () => Values().Sum(value => value.Cost));

        var references = new Dictionary<Misfit, double[]>(ReferenceEqualityComparer.Instance);
        double offset = 0;
        foreach (var value in Values().Where(value => value.Misfit.Law?.Deviation is not null))
        {
            if (first.Status == SolveStatus.Optimal && !(value.Deviation > 0))
                throw NotPositive(value);
            if (!references.TryGetValue(value.Misfit, out double[]? row))
                references[value.Misfit] = row = [.. Enumerable.Repeat(1.0, point.Count)];
            row[value.Experiment] = value.Deviation > 0 ? ReferenceShare * value.Deviation : 1;
            offset += 2 * value.Misfit.Law!.Loss.MeanSlope * Math.Log(row[value.Experiment]);
        }

        Misfit[] misfits =
        [
            .. fit.Misfits.Select(misfit => references.TryGetValue(misfit, out double[]? row) ? Tabled(misfit, row) : misfit),
        ];
        return SolveFrom(first, point, fit with { Misfits = misfits, Offset = offset });
    }

    /// <summary>Moves a parameter of the noise to within a small factor of its best value, while all else stays.</summary>
    private void Walk(Trajectories point, int slot, Func<double> cost)
    {
        const double Factor = 3;
        var bounds = whole.BoundsOf(slot);
        double best = point[0][point.Place(0, slot)];
        double CostAt(double value)
        {
            point.SetDecision(slot, _ => value, ..);
            return value > bounds.Lower && value < bounds.Upper && cost() is var sum && !double.IsNaN(sum) ? sum : double.PositiveInfinity;
        }

        // Steps of 1 serve a parameter that is itself a logarithm, or a guess of zero.
        double least = CostAt(best);
        Func<double, double>[] moves = [value => value + 1, value => value - 1, value => value * Factor, value => value / Factor];
        foreach (var move in best > 0 && bounds.Lower >= 0 ? moves[2..] : moves)
        {
            for (int step = 0; step < MaxWalk && CostAt(move(best)) is var trial && trial < least; step++)
                (best, least) = (move(best), trial);
        }

        CostAt(best);
    }

    /// <summary>The deviation is the median absolute residual, as that of normal noise, of the very fit that it weighs.</summary>
    private SolveResult Rescaled(SolveResult result)
    {
        double scale = double.NaN;
        for (int round = 0; round < MaxRescalings && (round == 0 || result.Status == SolveStatus.Optimal); round++)
        {
            var reached = result.Last.Gathered();
            var values = FittedValues.Of(reached.Trajectories, reached.Integration);

            // Residuals within the accuracy of the solve are no noise.
            double floor =
                    Math.Sqrt(settings.Tolerance)
                    * FirstNoiseShare
                    * Math.Max(values.Select(value => Math.Abs(value.Measured)).Median(), 0),
                next = double.MaxNumber(values.Select(value => Math.Abs(value.Measured - value.Fitted)).Median() / NormalMedian, floor);
            if (Math.Abs(next / scale - 1) < ScaleTolerance)
                break;
            double deviation = scale = next > 0 ? next : values[0].Deviation;
            Misfit[] misfits = [.. fit.Misfits.Select(misfit => misfit with { Deviation = _ => deviation })];
            double offset = 2 * fit.Loss!.MeanSlope * values.Length * Math.Log(deviation);
            result = SolveFrom(result, reached.Trajectories, fit with { Misfits = misfits, Offset = offset });
        }

        return result;
    }

    private ProblemException NotPositive(FittedValue value) =>
        new(
            $"The standard deviation of {whole.Model.Name(value.Misfit.Quantity)}, {value.Misfit.Law!.Deviation}, "
                + FormattableString.Invariant($"is {value.Deviation:G6}")
                + $"{Faults.Within(whole, value.Time, value.Experiment)}, but must be positive. "
                + "Add a constant part to a proportional one, and give its parameters positive guesses."
        );
}
