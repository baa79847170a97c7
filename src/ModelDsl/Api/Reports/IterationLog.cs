using ModelDsl.Nlp;
using static System.FormattableString;

namespace ModelDsl.Api;

/// <summary>
/// Writes a solve's iterations in the columns of Ipopt's log, each with the repairs that led to it. What a solver does not tell is a dash.
/// </summary>
internal sealed class IterationLog(TextWriter output)
{
    private const int LinesPerHeader = 10;

    private int lines;

    public void Write(SolveProgress progress)
    {
        static string Exponent(double value) => value > 0 ? Invariant($"{Math.Log10(value):F1}") : "-";
        static string Short(double? value) => value is null ? "-" : Invariant($"{value:0.00e+00}");
        if (lines++ % LinesPerHeader == 0)
            output.WriteLine("iter     objective   inf_pr   inf_du lg(mu)    ||d|| lg(rg) alpha_du alpha_pr  ls  repairs");
        output.WriteLine(
            Invariant($"{progress.Iteration, 4}{(progress.IsRestoring ? 'r' : ' ')}{progress.Objective, 14:0.0000000e+00} ")
                + Invariant($"{Short(progress.PrimalInfeasibility), 8} {Short(progress.DualInfeasibility), 8} ")
                + Invariant($"{Exponent(progress.Barrier), 5} ")
                + Invariant($"{Short(progress.Step?.Size), 8} {Exponent(progress.Regularization), 6} ")
                + Invariant($"{Short(progress.Step?.DualLength), 8} {Short(progress.StepLength), 8} ")
                + Invariant($"{progress.Step?.Trials as object ?? "-", 3}")
                + (progress.Repairs == Repair.None ? "" : "  " + progress.Repairs.ToString().Replace(" ", "", StringComparison.Ordinal))
        );
    }
}
