using static System.FormattableString;
using static ModelDsl.Samples.BatchDesign.Vars;

namespace ModelDsl.Samples;

/// <summary>After a first optimum: is there a better one, were the scenarios enough, and what does safety cost?</summary>
public static class DesignReview
{
    /// <param name="options">For every solve.</param>
    /// <param name="report">The file for the front and the distribution; null for none.</param>
    /// <param name="output">Gets the answers.</param>
    public static void Run(SolveOptions options, string? report, TextWriter output)
    {
        void Show(string title, Solution<BatchDesign> solution) =>
            output.WriteLine(
                Invariant($"{title,-44} volume {solution.EnsureOptimal().Value(Volume):F2}, {solution.Value(Coils)} coils, ")
                    + Invariant($"mean profit {solution.Values(Profit.AtEnd).Mean:F2}, least {solution.Values(Profit.AtEnd).Min():F2}")
            );

        var sizing = BatchDesign.Sizing();
        var problem = sizing.Under(BatchDesign.Draw(500, seed: 1).Reduce(16));
        var optima = problem.SolveFromStarts(4, options: options);
        var plan = optima.Best;
        Show(Invariant($"Best of 4 starts ({optima.Count} distinct)"), plan);
        output.WriteLine(Invariant($"  Fractions of coils would earn {plan.RelaxedBound:F2}."));
        output.WriteLine(Invariant($"  One more unit of cooling is worth {plan.Multiplier(HeatExcess.Always <= 0):F2}."));
        output.WriteLine(Invariant($"  Planning for the scenarios gains {plan.ValueOfStochasticSolution():F2}."));
        output.WriteLine(Invariant($"  Knowing them beforehand would gain {plan.ValueOfPerfectInformation():F2} more."));
        output.WriteLine($"  {sizing.EstimateGap(plan, i => BatchDesign.Draw(24, seed: 10 + i), replications: 8, options: options)}");
        Show("The same design in 200 fresh scenarios", sizing.Under(BatchDesign.Draw(200, seed: 2)).Given(plan).Solve(options));

        // A reduction drops the extremes, so questions about the tail get a plain sample.
        var sampled = sizing.Under(BatchDesign.Draw(20, seed: 3));
        Show("A sample of 20", sampled.Solve(options));
        Show("  for the mean and twice the CVaR", sampled.Maximize(Profit.AtEnd, Risk.Expected + 2 * Risk.CVaR(0.8)).Solve(options));
        var punctual = (Time.AtEnd <= 1 & Product.AtEnd >= 0.55).WithProbability(0.9);
        Show("  with 90% of the batches done in an hour", sampled.SubjectTo(punctual).Solve(options));
        Show("  with a CVaR of the batch time of 1.2", sampled.SubjectTo((Time.AtEnd <= 1.2).WithRisk(Risk.CVaR(0.8))).Solve(options));
        double[] prices = [80, 120];
        foreach (var (price, solution) in prices.Zip(sampled.Sweep(Price, prices, options)))
            Show(Invariant($"  at a price of {price}"), solution);

        var front = sampled.SolveFront(Investment, points: 6, options: options);
        output.WriteLine($"Profit against investment: {front}");
        if (report is not null)
            front.WriteReport(report);
    }
}
