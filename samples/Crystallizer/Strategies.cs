using MathNet.Numerics.Distributions;
using static ModelDsl.Samples.Crystallizer.Vars;

namespace ModelDsl.Samples;

/// <summary>
/// The closed-loop study of Cao (2016, section 4.2): each strategy runs a batch for every test scenario, from noisy measurements.
/// </summary>
public static class Strategies
{
    private static readonly (Quantity<Crystallizer>, IUnivariateDistribution)[] Kinetics =
    [
        Around(Kb, 4.494e6, 1e6),
        Around(B, 2.04, 0.01),
        Around(Kg1, 0.07326, 0.006),
        Around(G1, 1.48, 0.01),
        Around(Kg2, 0.6045, 0.06),
        Around(G2, 1.74, 0.01),
    ];

    /// <summary>Collocation, as in the paper. The runs of a study share the cores among them, so each has one thread.</summary>
    private static readonly ControllerOptions Batchwise = new()
    {
        Shrinking = true,
        Adapts = false,
        Solve = new() { Method = Method.Collocation(points: 3, elements: 2), Threads = 1 },
    };

    public static void Run(bool paperSize, TextWriter output, Func<string, bool> wanted, CancellationToken cancellation = default)
    {
        var tests = Scenarios.MonteCarlo(paperSize ? 100 : 4, seed: 1, Kinetics);
        var all = All(
                tests,
                paperSize ? [25, 50, 75, 100] : [8],
                paperSize ? [12, 25, 50] : [8],
                new() { CancellationToken = cancellation }
            )
            .ToArray();
        if (!all.Any(row => wanted(row.Name)))
            throw new FormatException($"There is no such strategy. There are: {string.Join("; ", all.Select(row => row.Name))}.");
        output.WriteLine($"{tests.Count} test scenarios.");
        output.WriteLine(
            $"{"Strategy",-24} {"Nominal",8} {"Average",8} {"SD",8} {"Worst",8} {"Yield missed",13} {"by at most",11} "
                + $"{"Relaxed",8} {"Failed",7} {"Step, ms",9}"
        );
        foreach (var (name, strategy) in all.Where(row => wanted(row.Name)))
        {
            var (nominal, runs) = (strategy(Watched()), strategy(Watched().Under(tests)));
            var (costs, yield) = (runs.Values(Cost.AtEnd), runs.CheckConstraints()[^1]);
            var study = runs as ClosedLoopStudy<Crystallizer>;
            int? Count(StepStatus status) => study?.Faults.Count(fault => fault.Status == status);
            output.WriteLine(
                FormattableString.Invariant(
                    $"{name,-24} {nominal.Value(Cost.AtEnd),8:F1} {costs.Mean,8:F0} {costs.StandardDeviation,8:F0} "
                )
                    + FormattableString.Invariant($"{costs.Max(),8:F0} {yield.Probability(),13:P0} {yield.Excess,11:F5} ")
                    + FormattableString.Invariant($"{Count(StepStatus.Relaxed),8} {Count(StepStatus.Failed),7} ")
                    + FormattableString.Invariant($"{1e3 * study?.StepSeconds.Mean,9:F1}")
            );
        }
    }

    private static IEnumerable<(string Name, Func<Problem<Crystallizer>, ModelRun<Crystallizer>> Run)> All(
        Scenarios<Crystallizer> tests,
        int[] sampled,
        int[] bayesian,
        StudyOptions options
    )
    {
        yield return ("Ideal", plants => plants.RunClosedLoop(truth => truth.Controller(Batchwise), options: options));
        yield return ("Open loop", OpenLoop);
        yield return ("Nominal", plants => Feedback(plants, Watched(), options));
        (string Name, Risk Risk)[] risks = [("min-max", Risk.WorstCase), ("expected", Risk.Expected)];
        foreach (var (name, risk) in risks)
            yield return ($"Exact {name}", plants => Feedback(plants, Robust(tests, risk), options));
        foreach (var (name, risk) in risks)
            foreach (int count in sampled)
                yield return ($"Sampled {name}, {count}", plants => Feedback(plants, Sampled(count, risk), options));
        foreach (var (name, risk) in risks)
            foreach (int count in bayesian)
                yield return ($"Bayesian {name}, {count}", plants =>
                    Feedback(plants, Sampled(count, risk), options with { PosteriorScenarios = count })
                );
    }

    private static (Quantity<Crystallizer>, IUnivariateDistribution) Around(
        Quantity<Crystallizer> parameter,
        double nominal,
        double reach
    ) => (parameter, new ContinuousUniform(nominal - reach, nominal + reach));

    /// <summary>The batch with its sensors, and with the kinetics as unknowns for an estimator.</summary>
    private static Problem<Crystallizer> Watched() =>
        Kinetics.Aggregate(
            Crystallizer
                .Batch()
                .Measure(MeanLength, 6, limit: 12)
                .Measure(AspectRatio, 0.1, limit: 0.2)
                .Measure(Concentration, 0.004, limit: 0.008),
            (problem, prior) => problem.Prior(prior.Item1, (IContinuousDistribution)prior.Item2)
        );

    private static Problem<Crystallizer> Robust(Scenarios<Crystallizer> scenarios, Risk risk) =>
        Watched().Under(scenarios).Minimize(Cost.AtEnd, risk);

    private static Problem<Crystallizer> Sampled(int count, Risk risk) => Robust(Scenarios.MonteCarlo(count, seed: 2, Kinetics), risk);

    /// <summary>Every batch begins alike, so its first plan is solved once.</summary>
    private static ClosedLoopStudy<Crystallizer> Feedback(Problem<Crystallizer> plants, Problem<Crystallizer> planned, StudyOptions options)
    {
        var plan = planned.Solve(Batchwise.Solve with { CancellationToken = options.CancellationToken });
        options.CancellationToken.ThrowIfCancellationRequested();
        var first = planned.Guess(plan);
        return plants.RunClosedLoop(
            _ => first.Controller(Batchwise),
            () => Watched().Estimator(new() { FullInformation = true, Solve = Batchwise.Solve }),
            options
        );
    }

    private static Simulation<Crystallizer> OpenLoop(Problem<Crystallizer> plants)
    {
        var plan = Crystallizer.Batch().Solve().EnsureOptimal();
        return plants.Given(TemperatureRate, InputProfile.Steps(plan.Times, plan.Trajectory(TemperatureRate))).Simulate();
    }
}
