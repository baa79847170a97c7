using ModelDsl.CompilerServices;
using ModelDsl.Nlp;

namespace ModelDsl.Solving;

/// <summary>An NLP instance that serves step after step of a loop, with the forms of the review's checks that do not allocate.</summary>
internal sealed class KeptNlp<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly ScaleDriftCheck<T> scales;
    private readonly MeshDriftCheck<T>? mesh;

    /// <param name="nlp">At an optimum that the whole review has approved.</param>
    /// <param name="settings">The options.</param>
    /// <param name="period">The time from one step to the next.</param>
    public KeptNlp(NlpInstance<T> nlp, SolveSettings settings, double period)
    {
        Nlp = nlp;
        Shift = new(nlp, period);
        scales = new(nlp);
        mesh = settings.Discretization is { Collocates: false, Steps: null } ? new(nlp, settings.Tolerance) : null;
        Shift.Keep();
    }

    public NlpInstance<T> Nlp { get; }

    public PointShift<T> Shift { get; }

    /// <summary>Of the last step.</summary>
    public SolverOutcome Outcome { get; private set; }

    /// <summary>
    /// Solves with the present data, from the last good point some periods later. Returns the repair that the result needs.
    /// </summary>
    public Repair Step(int periods)
    {
        Nlp.Program.ReadData();
        Shift.Restore(periods);
        var repair = Review(Outcome = Nlp.Solve());
        if (repair == Repair.None)
            Shift.Keep();
        return repair;
    }

    public void Dispose() => Nlp.Dispose();

    private Repair Review(SolverOutcome outcome)
    {
        if (outcome.Status != SolveStatus.Optimal)
            return Repair.ColdStart;
        if (!scales.Passes())
            return Repair.Rescale;
        return mesh?.Passes() == false ? Repair.RefineMesh : Repair.None;
    }
}
