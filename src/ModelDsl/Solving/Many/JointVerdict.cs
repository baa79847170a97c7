using ModelDsl.Dynamics;
using ModelDsl.Nlp;

namespace ModelDsl.Solving;

/// <summary>Says when the certificate of independent scenarios, taken together, holds for one of them alone.</summary>
/// <remarks>
/// Residuals and integration errors are judged in each scenario anyway, though against common scales. What the cost may still gain is a
/// mean, so one scenario's gain is at most their number times that. Its limit follows the mean cost, and is lowered to its own.
/// </remarks>
internal static class JointVerdict
{
    /// <summary>A scenario's variables may be this much smaller than the largest of all.</summary>
    private const double MaxSpread = 10;

    /// <summary>Null if the scenario needs a certificate of its own.</summary>
    /// <param name="joint">The solve of all.</param>
    /// <param name="own">The scenario's trajectories.</param>
    /// <param name="largest">The magnitudes of all.</param>
    /// <param name="share">Its cost as a share of their mean.</param>
    public static Certificate? For(SolveResult joint, Trajectories own, double[] largest, double share)
    {
        if (joint is not { Status: SolveStatus.Optimal, Certificate: { Vanishes: false, IsOnPlateau: false } certificate })
            return null;
        double[] scales = joint.Last.Scales.Values;
        bool IsDwarfed(double size, int slot) => MaxSpread * size < largest[slot] && largest[slot] > ScaleTuning.Remnant * scales[slot];
        if (own.Magnitudes().Where(IsDwarfed).Any() || !(share > 1 / MaxSpread))
            return null;
        double limit = Math.Min(share, 1) * certificate.OwnLimit,
            gain = joint.Last.Trajectories.Count * certificate.Gain.Error;
        return gain <= limit ? certificate with { Gain = new(gain, limit, limit), OwnLimit = limit } : null;
    }
}
