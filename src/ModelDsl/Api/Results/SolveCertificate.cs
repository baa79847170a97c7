namespace ModelDsl;

/// <summary>
/// What was checked of a solve's last point. No change of units, guesses or scales affects these measures. They are those of the
/// discretized problem.
/// </summary>
public sealed class SolveCertificate
{
    internal SolveCertificate(Nlp.Certificate certificate)
    {
        Holds = certificate.Passes;
        Violation = certificate.Violation;
        Improvement = certificate.Gain.Error;
        CurvesDown = certificate.CurvesDown;
    }

    /// <summary>
    /// Whether the point has passed all checks: as a local optimum or, if the status is Infeasible, as a least violation.
    /// </summary>
    public bool Holds { get; }

    /// <summary>
    /// The largest error in a constraint or an equation of the model, as a share of the terms in it. If the status is Infeasible, it is a
    /// share of the variables' typical sizes.
    /// </summary>
    public double Violation { get; }

    /// <summary>
    /// By how much the objective may still differ from the local optimum, to second order, in its own units. If the status is
    /// Infeasible, it is the share of the squared violation that a further step promises to remove.
    /// </summary>
    public double Improvement { get; }

    /// <summary>Whether a feasible direction was found in which the point is a maximum, as at a saddle.</summary>
    public bool CurvesDown { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        FormattableString.Invariant($"{(Holds ? "Holds" : "Fails")}: violation {Violation:G2}, improvement {Improvement:G2}")
        + (CurvesDown ? ", curves down" : "");
}
