namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>The second-order terms of the Lagrangian along a step, as the values at its end show them.</summary>
/// <param name="Cost">What the objective differs by from its linearization.</param>
/// <param name="Rows">The same for the rows, weighted by their multipliers. A Gauss-Newton Hessian leaves this out.</param>
internal readonly record struct StepCurvature(double Cost, double Rows);

/// <summary>Says when a program's Hessian leaves out the curvature of its rows, and when it is exact.</summary>
/// <remarks>
/// A Gauss-Newton step leaves a share of its error: the curvature that it ignores over the one that it has. Every step shows that rate,
/// whichever Hessian it used. A linear cost has no curvature of its own, so it always gets the exact one.
/// </remarks>
/// <param name="facts">Of the program; null for a model of one, whose Hessian is given.</param>
/// <param name="run">Says whether the user has asked for Gauss-Newton steps.</param>
/// <param name="maxRate">The rate up to which they are taken unasked.</param>
internal sealed class HessianPolicy(ProgramFacts? facts, SolverRun run, double maxRate)
{
    public bool IsForFit => facts?.IsLeastSquares == true;

    /// <summary>Whether the choice rests on the curvature along steps. If not, that need not be measured.</summary>
    public bool WatchesSteps =>
        facts is { IsLeastSquares: false } && (run.PrefersGaussNewton || facts.RowCurvatureWork >= Tuning.GaussNewton.MinSaving);

    /// <summary>Whether a solve begins with a Gauss-Newton step. A warm one is within its last steps from the start.</summary>
    public bool AtStart(bool isWarm) => !isWarm && (IsForFit || (WatchesSteps && run.PrefersGaussNewton)) && run.Use(Repair.GaussNewton);

    /// <summary>Whether a Gauss-Newton Hessian would have served a step well.</summary>
    public bool Suits(StepCurvature curvature) =>
        WatchesSteps && Math.Abs(curvature.Rows) <= (run.PrefersGaussNewton ? Tuning.GaussNewton.AskedRate : maxRate) * curvature.Cost;

    /// <summary>The last steps are exact: they converge quadratically, and the certificate needs their Hessian.</summary>
    /// <param name="move">The relative size of a step.</param>
    public bool IsFarFromEnd(double move) => move > Tuning.GaussNewton.LongMove * Math.Sqrt(run.Tolerance);

    /// <summary>
    /// For a fit, Gauss-Newton steps find their way from afar, but end slowly where the residuals stay large. So the exact Hessian takes
    /// over when a step gains little (Fletcher and Xu 1987), for as long as it is that of a minimum.
    /// </summary>
    /// <param name="gain">What the step promised.</param>
    /// <param name="squares">The objective before it.</param>
    /// <param name="isExactIndefinite">Whether it used the exact Hessian, which needed regularization.</param>
    public bool AfterStepOfFit(double gain, double squares, bool isExactIndefinite) =>
        (gain > Tuning.GaussNewton.FitGain * squares || isExactIndefinite) && run.Use(Repair.GaussNewton);
}
