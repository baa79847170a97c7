using ModelDsl.Api;
using ModelDsl.Dynamics;

namespace ModelDsl.Control;

/// <summary>One plan of a study's controller, as far as the report draws it over what the plant then did.</summary>
internal sealed class Prediction
{
    // These keep a study's memory and its report small, whatever the runs, the steps, the model and the horizon.
    public const int MaxRuns = 32;
    private const int MaxPlans = 8;
    private const int MaxCharts = 12;
    private const int MaxTimes = 40;

    private readonly double[] times;

    /// <summary>By the plant's quantity, the values at those times in the plan's likeliest scenario.</summary>
    private readonly OrderedDictionary<int, double[]> values = [];

    /// <param name="begun">The time at which the plan begins.</param>
    /// <param name="plan">The plan, which is copied.</param>
    /// <param name="sources">For each of the plant's quantities, the one of the plan's model with its name, or -1.</param>
    public Prediction(double begun, Trajectories plan, int[] sources)
    {
        int[] nodes = RunSections.Thinned([.. Enumerable.Range(0, plan.Times.Length)], MaxTimes);
        times = [.. nodes.Select(node => begun + plan.Times[node])];
        double[] row = plan[plan.Spec.Scenarios.Weights.Index().MaxBy(weight => weight.Item).Index];
        var layout = plan.Spec.Layout;
        var shared = sources.Index().Where(pair => layout.Unknowns.Contains(pair.Item) || layout.Controls.Contains(pair.Item));
        foreach (var (quantity, slot) in RunSections.Thinned([.. shared], MaxCharts))
            values[quantity] = [.. nodes.Select(node => row[plan.Place(node, slot)])];
    }

    /// <summary>Whether the plan of a step is among the few that are kept, which are evenly spread.</summary>
    public static bool IsKept(int run, int step, int steps) => run < MaxRuns && step % ((steps + MaxPlans - 1) / MaxPlans) == 0;

    public static void Report(Page page, RunTable table, int run, Prediction[] predictions)
    {
        if (predictions.Length == 0)
            return;
        page.Section("Predictions and what happened");
        page.Text(
            $"The thick line is what the plant did in scenario {RunSections.Scenario(table, run)}, and the thin ones are some of its "
                + "controller's plans. They part where the model or the estimate is off, or where a later plan sees further."
        );
        double[] times = RunSections.Thinned(table.Times);
        foreach (int quantity in predictions[0].values.Keys)
        {
            bool isHeld = table.Model.Layout.Controls.Contains(quantity);
            var chart = new Chart("time").Line(Points(times, table.Profile(quantity, run, times), isHeld));
            foreach (var prediction in predictions)
                chart.Plan(Points(prediction.times, prediction.values[quantity], isHeld));
            page.Figure($"{RunSections.Title(table, quantity)}, with plans", chart);
        }
    }

    private static IEnumerable<(double X, double Y)> Points(double[] times, double[] values, bool isHeld)
    {
        for (int node = 0; node < times.Length; node++)
        {
            yield return (times[node], values[node]);
            if (isHeld && node + 1 < times.Length)
                yield return (times[node + 1], values[node]);
        }
    }
}
