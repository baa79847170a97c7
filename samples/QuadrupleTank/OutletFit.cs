using static System.FormattableString;

namespace ModelDsl.Samples;

/// <summary>Fits the outlet areas of the four tanks, and prints them with their standard errors.</summary>
internal static class OutletFit
{
    private const double SquareCentimetre = 1e-4;
    private static readonly double[] TrueAreas = [2.6e-6, 2.7e-6, 3.1e-6, 2.9e-6];

    /// <param name="file">Has the columns t, u1, u2 and y1 to y4. Without one, the data are simulated from known areas.</param>
    public static bool Run(string? file, SolveOptions options, TextWriter output)
    {
        var problem = file is null
            ? QuadrupleTank.Experiment().Fit(QuadrupleTank.Simulated(TrueAreas, seed: 1))
            : Problem.For(new QuadrupleTank()).Fit(Measurements.FromCsv(file));
        var fit = problem.Solve(options);
        output.WriteLine(
            Invariant(
                $"""
                Data            {file ?? "simulated"}
                Status          {fit.Status}. {fit.Message}
                Sum of squares  {fit.Objective:0.000000e+00} m2
                """
            )
        );
        if (fit.Status != SolveStatus.Optimal)
            return false;

        output.WriteLine($"\n{"in cm2",-8} {"estimate",12} {"standard error",16}{(file is null ? $" {"true",12}" : "")}");
        foreach (var (tank, truth) in TrueAreas.Index())
        {
            var area = QuadrupleTank.Vars.Area[tank];
            output.Write(
                Invariant(
                    $"{area.Name,-8} {fit.Value(area) / SquareCentimetre,12:F6} {fit.StandardError(area) / SquareCentimetre,16:F6}"
                )
            );
            output.WriteLine(file is null ? Invariant($" {truth / SquareCentimetre,12:F6}") : "");
        }

        return true;
    }
}
