namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Watches a solver's iterates for what calls for other scales or other integration steps.</summary>
/// <param name="first">The errors at the first point.</param>
internal struct DivergenceMonitor(KktError first)
{
    private readonly double roomy = Tuning.Divergence.Outgrown * Math.Max(1, first.LargestPrimal);
    private readonly double steep = Tuning.Divergence.Steepened * Math.Max(1, first.LargestGradient);
    private double reviewedAt;

    /// <summary>The summed relative size of all steps.</summary>
    public double Travelled { get; set; }

    /// <summary>Why the solver must stop or pause at an iterate, if it must.</summary>
    public readonly SolverOutcome? Check(Merit merit, KktError error, SolverRun run)
    {
        if (HasOutgrown(error, run))
            return SolverOutcome.NeedsRescaling;
        return merit.Objective < -Tuning.Divergence.Objective ? new(SolveStatus.Unbounded) : null;
    }

    public readonly bool HasOutgrown(KktError error, SolverRun run) =>
        (error.LargestPrimal > roomy || error.LargestGradient > steep) && run.Outer is null && run.Allows(Repair.RescaleGrown);

    /// <summary>Whether the point has moved more than some distance since this last said so.</summary>
    public bool HasTravelled(double distance)
    {
        if (!(Travelled > reviewedAt + distance))
            return false;
        reviewedAt = Travelled;
        return true;
    }

    /// <summary>Notes a jump of unknown length.</summary>
    public void Jump() => reviewedAt = double.NegativeInfinity;
}
