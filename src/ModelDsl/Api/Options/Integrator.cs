using ModelDsl.Dynamics;
using ModelDsl.Solving;

namespace ModelDsl;

/// <summary>How multiple shooting integrates an interval. The derivatives are always those of the discrete scheme, exactly.</summary>
public sealed class Integrator
{
    private const int MaxSteps = 100_000;

    private Integrator(Discretization discretization) => Discretization = discretization;

    /// <summary>Steps by error control, with an explicit scheme or, for a stiff or differential-algebraic model, Radau IIA.</summary>
    public static Integrator ErrorControlled { get; } = new(new(null, null));

    internal Discretization Discretization { get; }

    /// <summary>The classical Runge-Kutta scheme, with equal steps in each interval. Its error is not checked.</summary>
    public static Integrator RungeKutta4(int steps) => new(new(ExplicitScheme.Classical, Count(steps, nameof(steps))));

    /// <summary>Radau IIA, for stiff and differential-algebraic models.</summary>
    /// <param name="points">From 1 to 5. The order is 2 points - 1.</param>
    /// <param name="steps">The number of equal steps in each interval, whose error is not checked; null for error control.</param>
    public static Integrator Radau(int points = 3, int? steps = null) => new(new(Scheme(points), Count(steps, nameof(steps))));

    /// <summary>Its name, with the choices that were made.</summary>
    public override string ToString() => Discretization.Stepping;

    internal static RadauScheme Scheme(int points) =>
        points is >= 1 and <= RadauScheme.MaxPoints
            ? RadauScheme.With(points)
            : throw new ProblemException($"The number of Radau points must be from 1 to {RadauScheme.MaxPoints}, but is {points}.");

    internal static int? Count(int? count, string name) =>
        count is null or (>= 1 and <= MaxSteps)
            ? count
            : throw new ProblemException($"The number of {name} in an interval must be from 1 to {MaxSteps}, but is {count}.");
}
