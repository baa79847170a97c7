using ModelDsl.Solving;

namespace ModelDsl;

/// <summary>How a problem in continuous time becomes a nonlinear program. All methods solve the same problem.</summary>
public sealed class Method
{
    private Method(Discretization discretization) => Discretization = discretization;

    internal Discretization Discretization { get; }

    /// <summary>Its name, with the choices that were made.</summary>
    public override string ToString() => Discretization.ToString();

    /// <summary>The states at the nodes are variables, and an integrator joins them.</summary>
    /// <param name="integrator">Null for <see cref="Integrator.ErrorControlled"/>.</param>
    public static Method MultipleShooting(Integrator? integrator = null) => new((integrator ?? Integrator.ErrorControlled).Discretization);

    /// <summary>The states at Radau points are variables too, and the model's equations there are constraints.</summary>
    /// <param name="points">The points in an element, from 1 to 5.</param>
    /// <param name="elements">The number of equal elements in each interval, whose error is not checked; null for error control.</param>
    public static Method Collocation(int points = 3, int? elements = null) =>
        new(new(Integrator.Scheme(points), Integrator.Count(elements, nameof(elements)), Collocates: true));

    /// <summary>
    /// The same collocation, with the bounds and the path constraints at every collocation point too. Constraints that are soft, have a
    /// probability or limit a rate stay at the nodes.
    /// </summary>
    /// <exception cref="ProblemException">This method is no collocation.</exception>
    public Method WithLimitsAtPoints() =>
        Discretization.Collocates
            ? new(Discretization with { ChecksPoints = true })
            : throw new ProblemException("Only Method.Collocation has points at which limits can hold. With shooting, set PathTolerance.");
}
