using static System.FormattableString;

namespace ModelDsl.Samples;

/// <summary>Biegler's real-time iteration against full solves, in a grade change of the tubular reactor.</summary>
public static class RealTimeIteration
{
    /// <summary>Coarse, as suits a plan that is made anew at each step. The plant is integrated accurately.</summary>
    public static Method Method { get; } = Method.Collocation(points: 2, elements: 1);

    /// <summary>
    /// The plant's catalyst is weaker and its recycles are slower than the controller believes. Its temperatures are disturbed, alike in
    /// every run.
    /// </summary>
    public static ClosedLoopStudy<TubularReactor> Loop(Correction correction, SolveOptions options) =>
        TubularReactor
            .GradeChange(intervals: 15, activity: 0.97, lateness: 1.25)
            .ModelNoise(TubularReactor.Vars.Temperature, 0.005)
            .RunClosedLoop(
                _ => TubularReactor.GradeChange(intervals: 10).Controller(new() { Solve = options, Correction = correction }),
                options: new() { Seed = 1, CancellationToken = options.CancellationToken }
            );

    internal static void Run(Correction[] corrections, SolveOptions options, TextWriter output)
    {
        output.WriteLine(
            $"A grade change with {2 * TubularReactor.Cells + 2} states, {TubularReactor.Sections} algebraic variables and two delays. "
                + "With a correction, most steps answer without a full solve.\n"
        );
        output.WriteLine($"{"correction",-12} {"cost",10} {"conversion",12} {"median step",14} {"longest step",14}");
        foreach (var correction in corrections)
        {
            ClosedLoopStudy<TubularReactor> study;
            try
            {
                study = Loop(correction, options);
            }
            catch (ProblemException refusal) when (correction == Correction.Linearized)
            {
                output.WriteLine($"{correction,-12} {refusal.Message}");
                continue;
            }

            output.WriteLine(
                Invariant($"{correction,-12} {study.Objectives()[0],10:F6} ")
                    + Invariant($"{study.Value(TubularReactor.Vars.Conversion.AtEnd),12:F4} ")
                    + Invariant($"{1e3 * study.StepSeconds.Quantile(0.5),11:F2} ms {1e3 * study.StepSeconds.Max(),11:F2} ms")
            );
            foreach (var fault in study.Faults)
                output.WriteLine($"  {fault}");
        }
    }
}
