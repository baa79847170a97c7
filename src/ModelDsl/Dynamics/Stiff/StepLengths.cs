namespace ModelDsl.Dynamics;

/// <summary>Chooses the length of the next stiff step from the errors of the last two, and from Newton's contraction.</summary>
/// <remarks>Lengths are times, so that they carry over from one segment to the next.</remarks>
internal sealed class StepLengths
{
    /// <summary>The error estimate grows with this power of the length.</summary>
    private const double Power = RadauBasis.Points + 1;

    /// <summary>The share of the allowed error that a step aims at.</summary>
    private const double Aim = 0.3;

    private const double MaxGrowth = 8;
    private const double MaxCut = 1 / 8.0;

    /// <summary>The contraction grows with the length, and a step does not grow beyond where it would reach this.</summary>
    private const double SlowContraction = 0.25;

    /// <summary>Factors that gave a contraction below this serve the next step too, if that is as long.</summary>
    private const double FastContraction = 0.05;

    /// <summary>A gain in length below this factor is not worth new factors.</summary>
    private const double WorthwhileGrowth = 1.2;

    /// <summary>Lengths that differ by less than this share count as the same.</summary>
    private const double Sameness = 1e-6;

    /// <summary>Errors below this are too uncertain to show a trend.</summary>
    private const double MinError = 1e-2;

    private (double Length, double Error) accepted;
    private int rejections;
    private double next;

    public static bool Reuses(double length, double factored, double contraction) =>
        contraction <= FastContraction && Math.Abs(length - factored) <= Sameness * length;

    public void Restart() => (next, accepted, rejections) = (double.PositiveInfinity, default, 0);

    /// <summary>An error is in units of what is allowed, and NaN if the step's equations were not solved.</summary>
    public void Reject(double length, double error)
    {
        // A second rejection shows that the error does not follow its power, as in a transient or at a jump.
        double cut = double.IsFinite(error) ? Math.Pow(Aim / error, 1 / Power) : 0.5;
        next = length * Math.Max(MaxCut, Math.ScaleB(cut, -rejections++));
    }

    public void Accept(double length, double error, double contraction, double minGrowth)
    {
        next = length * Math.Max(minGrowth, Growth(length, error, contraction));
        (accepted, rejections) = ((length, error), 0);
    }

    /// <summary>The next width, as the rest of a part divided evenly into steps that are short enough.</summary>
    /// <param name="rest">The share of the part that is left.</param>
    /// <param name="duration">The whole part's length.</param>
    public double Fitted(double rest, double duration) => rest / Math.Max(1, Math.Ceiling(rest * duration / next - Sameness));

    private double Growth(double length, double error, double contraction)
    {
        double growth = Math.Pow(Aim / error, 1 / Power);

        // Where the error at a given length is rising, it is expected to rise as much again (Gustafsson 1994).
        if (accepted.Length > 0 && error > MinError)
            growth *= Math.Min(1, length / accepted.Length * Math.Pow(Math.Max(accepted.Error, MinError) / error, 1 / Power));
        growth = Math.Min(growth, Math.Max(1, SlowContraction / contraction));
        growth = Math.Clamp(growth, MaxCut, rejections > 0 ? 1 : MaxGrowth);
        return growth is > 1 and < WorthwhileGrowth && contraction <= FastContraction ? 1 : growth;
    }
}
