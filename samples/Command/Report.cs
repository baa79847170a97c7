using System.Diagnostics;
using static System.FormattableString;

namespace ModelDsl.Samples.Command;

/// <summary>Solves a sample, and prints its progress and its result.</summary>
internal static class Report
{
    public static bool Run<TModel>(Problem<TModel> problem, Request request, params Term<TModel>[] shown)
        where TModel : IModel
    {
        var clock = Stopwatch.StartNew();

        // A terminal gets one line that keeps up with the solve, and a pipe gets the whole log.
        var solution = problem.Solve(
            Console.IsOutputRedirected
                ? request.Options with
                {
                    Log = Console.Out,
                }
                : request.Options with
                {
                    Progress = progress =>
                        Console.Write(
                            Invariant($"\r{clock.Elapsed.TotalSeconds,6:F1} s  iteration {progress.Iteration,-5} objective ")
                                + Invariant($"{progress.Objective,-16:G10} error ")
                                + Invariant($"{Math.Max(progress.PrimalInfeasibility, progress.DualInfeasibility):0.0e+00} ")
                        ),
                }
        );
        Console.WriteLine(
            Invariant(
                $"""

                Sample      {request.Sample}
                Scenarios   {solution.ScenarioCount}
                Status      {solution.Status}. {solution.Message}
                Objective   {solution.Objective:F6}
                Final time  {solution.FinalTime:F6}
                Solved in   {clock.Elapsed.TotalSeconds:F3} s, with any compilation
                """
            )
        );
        if (solution.PathExcess is { Excess: > 0 } excess)
            Console.WriteLine($"Between the nodes, {excess}");
        Console.WriteLine($"\n{"",-24} {"mean",14} {"least",14} {"greatest",14}");
        foreach (var term in shown)
        {
            var values = solution.Values(term);
            Console.WriteLine(Invariant($"{term,-24} {values.Mean,14:G7} {values.Min(),14:G7} {values.Max(),14:G7}"));
        }

        if (request.Output is { } name)
        {
            solution.WriteReport($"{name}.html");
            solution.WriteCsv($"{name}.csv");
            solution.WriteJson($"{name}.json");
        }

        return solution.Status == SolveStatus.Optimal;
    }
}
