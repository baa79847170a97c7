using ModelDsl.Samples;
using static System.FormattableString;

// One batch time for 800 kinetics, and an operating profile for each.
var solution = BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(800)).Recourse(BatchReactor.Vars.Rate).Solve();
Console.WriteLine(solution.Message);
Console.WriteLine(Invariant($"The mean profit is {solution.Objective:F3}, after {solution.FinalTime:F3}."));
