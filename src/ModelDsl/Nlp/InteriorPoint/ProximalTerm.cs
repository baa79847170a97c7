namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// Where the optimum is not unique, Newton's steps wander along it: they gain nothing, and spoil what was reached.
/// A shift of the Hessian holds them, for as long as the error then falls.
/// </summary>
/// <remarks>On a singular arc the steps look alike, but are needed. So each hold that fails doubles the wait for the next.</remarks>
internal sealed class ProximalTerm
{
    private int patience = 1;
    private int setbacks;

    public double PrimalRegularization { get; private set; }

    /// <summary>Hears of a step, and of the error before and after it.</summary>
    public void Note(bool gainsNothing, double before, double after)
    {
        if (PrimalRegularization == 0)
        {
            if (gainsNothing && after > before && ++setbacks >= patience)
                PrimalRegularization = Tuning.Step.FirstProximity;
        }
        else if (after > 0.5 * before && (PrimalRegularization /= 10) < Tuning.Step.LastProximity)
        {
            Release();
            patience *= 2;
        }
    }

    public void Forget()
    {
        PrimalRegularization = 0;
        setbacks = 0;
        patience = 1;
    }

    public void Release()
    {
        PrimalRegularization = 0;
        setbacks = 0;
    }
}
