namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Watches a solver's iterates for what calls for other scales or other integration steps.</summary>
/// <param name="first">The errors at the first point.</param>
internal struct DivergenceMonitor(KktError first)
{
    /// <summary>A scaled objective beyond this is on its way to infinity.</summary>
    private const double Divergence = 1e20;

    /// <summary>Variables that have grown by this factor need other scales, so the solve pauses.</summary>
    private const double Outgrown = 100;

    /// <summary>So does an objective whose gradient has, as a square that was sized at zero.</summary>
    private const double Steepened = 1e6;

    private readonly double roomy = Outgrown * Math.Max(1, first.LargestPrimal);
    private readonly double steep = Steepened * Math.Max(1, first.LargestGradient);
    private double reviewedAt;

    /// <summary>The summed relative size of all steps.</summary>
    public double Travelled { get; set; }

    public readonly SolverOutcome? Runaway(Merit merit, KktError errors) =>
        merit.Objective < -Divergence ? new(SolveStatus.Unbounded)
        : errors.LargestPrimal > roomy || errors.LargestGradient > steep ? new(SolveStatus.Unbounded, IsPaused: true)
        : null;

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
