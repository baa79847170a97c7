using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>The jumps that the experiments of a fit give.</summary>
internal static class Doses
{
    private static readonly LinearForm One = new([], 1);

    /// <summary>
    /// Experiments that dose one state at one time share a jump, whose amount is 0 in the others. No measurement shows one that comes
    /// after the final time.
    /// </summary>
    public static IEnumerable<JumpSpec> Of(Experiment[] experiments, double finalTime, TimeWarp? warp)
    {
        var cells =
            from experiment in experiments.Index()
            from dose in experiment.Item.Doses
            where dose.Time < finalTime || Timeline.Coincide(dose.Time, finalTime)
            group (Scenario: experiment.Index, dose.Amount) by (dose.State, Time: warp?.Nominal(experiment.Index, dose.Time) ?? dose.Time);
        foreach (var cell in cells)
        {
            var amounts = new double[experiments.Length];
            foreach (var (scenario, amount) in cell)
                amounts[scenario] += amount;

            yield return new(cell.Key.State, cell.Key.Time, One) { Factor = scenario => amounts[scenario] };
        }
    }
}
