namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Says when the barrier parameter is chosen anew at each step, and when it waits for its barrier problem to be solved.</summary>
/// <remarks>
/// Probing trusts the Newton model. Where the Hessian needs regularization or the line search cuts a step, it would lower the barrier long
/// before the iterates have found their valley, and they would crawl along the bounds. So it stops there, and each stop doubles the wait
/// for the next try. It also stops while the error sets no new record (Nocedal, Wächter and Waltz 2009, section 5).
/// </remarks>
internal struct BarrierPolicy()
{
    private double bestError = double.PositiveInfinity;
    private int stepsSinceBest;
    private int wait;
    private int nextWait = Tuning.Probing.FirstWait;

    public readonly bool Probes => wait == 0 && stepsSinceBest < Tuning.Probing.MaxStepsSinceBest;

    /// <summary>Hears whether a step's model was convex, and held for as far as the bounds let the step go.</summary>
    public void NoteModel(bool hasHeld)
    {
        if (hasHeld)
        {
            wait = Math.Max(0, wait - 1);
            return;
        }
        if (wait == 0)
            nextWait = Math.Min(2 * nextWait, Tuning.Probing.MaxWait);
        wait = nextWait;
    }

    /// <summary>
    /// Hears of the errors after a step. Of the complementarity the mean counts, since among many scenarios some product is always large.
    /// </summary>
    public void NoteError(KktError errors)
    {
        double error = Math.Max(errors.Primal, Math.Max(errors.Dual / errors.Terms, errors.MeanComplementarity));
        stepsSinceBest = error < Tuning.Probing.Progress * bestError ? 0 : stepsSinceBest + 1;
        if (stepsSinceBest == 0)
            bestError = error;
    }
}
