using ModelDsl.Dynamics;

namespace ModelDsl.Transcription;

/// <summary>Counts what a Gauss-Newton Hessian spares.</summary>
internal static class CurvatureWork
{
    /// <summary>
    /// The share of an iteration's operations that goes into the second derivatives of functions that the objective does not read. Those
    /// are about half of a function's work. A shot that integrates a cost needs its second derivatives in any case.
    /// </summary>
    public static double OfRows(NlpStructure structure, Func<int, Mesh> meshOf)
    {
        double spared = 0,
            all = 0;
        foreach (var (index, plan) in structure.Plans.Index())
        {
            all += Math.Pow(plan.Stage.Width, 3);
            foreach (var call in plan.Calls)
            {
                long operations = structure.Functions[call.Function].Operations(meshOf(index));
                bool isInObjective = Array.Exists(call.Uses, use => use.To == plan.Rows.Length);
                all += operations;
                spared += call.Hessian.Length == 0 || isInObjective ? 0 : operations / 2;
            }
        }

        return spared / Math.Max(all, 1);
    }
}
