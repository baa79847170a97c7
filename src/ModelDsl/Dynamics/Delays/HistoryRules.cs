using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>What the polynomials of a history are judged by.</summary>
/// <param name="Knots">Where they meet the sources.</param>
/// <param name="Tolerance">The error that they may have, relative to the source's size.</param>
/// <param name="Floor">A source's size counts as at least this share of its largest value.</param>
/// <param name="Plan">A solver's plan. Null for a simulation, whose stored polynomials are judged too.</param>
internal sealed record HistoryRules(Knots Knots, double Tolerance, double Floor, DelayPlan? Plan = null)
{
    /// <summary>The <see cref="Floor"/> of a simulation.</summary>
    public const double SimulationFloor = 1e-3;

    /// <summary>The sources are sampled to the tolerance, so their polynomials cannot be held to less than some times that.</summary>
    public const double Allowance = 10;

    private const double MinTolerance = 1e-12;

    /// <summary>A segment below this share of the horizon is not cut. What happens within it has an effect that is as small.</summary>
    public const double MinShare = 1e-9;

    private static readonly double[] BetweenKnots = [0.06, 0.33, 0.86];

    /// <summary>The fractions at which a source is compared with its polynomial.</summary>
    public double[] SourceChecks => Knots.Fractions[0] == 0 ? BetweenKnots : DelayedChecks;

    /// <summary>Those for a delayed variable. Its knots are inner ones, so it misses most near the ends.</summary>
    public static double[] DelayedChecks { get; } = [0.001, 0.35, 0.65, 0.999];

    public static HistoryRules ForSimulation(ModelDescriptor model, IntegratorSettings integration) =>
        new(SourceEvents.KnotsOf(model), Math.Max(Allowance * integration.Tolerance, MinTolerance), SimulationFloor);

    /// <summary>As in the rest of a solve, errors count against a variable's largest value.</summary>
    public static HistoryRules ForSolve(Knots knots, double tolerance, DelayPlan plan) =>
        new(knots, Math.Max(Allowance * tolerance, MinTolerance), Floor: 1, plan);

    public static double SizeOf(ReadOnlySpan<double> terms) =>
        Math.Max(Math.Max(Math.Abs(terms[0]), Math.Abs(Knots.Evaluate(terms, 0.5))), Math.Abs(Knots.Evaluate(terms, 1)));
}
