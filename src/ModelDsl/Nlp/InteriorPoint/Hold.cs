namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>
/// Where the optimum is not unique, Newton's steps wander along it: they gain nothing, and spoil what was reached.
/// A shift of the Hessian holds them, for as long as the error then falls.
/// </summary>
/// <remarks>On a singular arc the steps look alike, but are needed. So each hold that fails doubles the wait for the next.</remarks>
internal sealed class Hold
{
    private const double FirstShift = 0.1;
    private const double LastShift = 0.005;

    private int patience = 1;
    private int setbacks;

    public double Shift { get; private set; }

    /// <summary>Hears of a step, and of the error before and after it.</summary>
    public void Note(bool gainsNothing, double before, double after)
    {
        if (Shift == 0)
        {
            if (gainsNothing && after > before && ++setbacks >= patience) Shift = FirstShift;
        }
        else if (after > 0.5 * before && (Shift /= 10) < LastShift)
        {
            Release();
            patience *= 2;
        }
    }

    public void Forget() => (Shift, setbacks, patience) = (0, 0, 1);

    public void Release() => (Shift, setbacks) = (0, 0);
}
