using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using DenseMatrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ModelDsl.Solving;

/// <summary>What is wanted of a posterior.</summary>
internal sealed record PosteriorRequest(int Count, int Seed, int Experiment, bool WithStarts, int Threads);

/// <summary>
/// Draws scenarios from the posterior of a fit (Cao 2016, section 4.2). The chains begin at the fit, with its covariance.
/// </summary>
internal sealed class PosteriorSampler(Trajectories fitted, IntegratorSettings integration, Covariance covariance, PosteriorRequest request)
    : ILaneWork<ScenarioSet>
{
    /// <summary>The integration's error is this share of the noise of the most precise measurement.</summary>
    private const double NoiseShare = 1e-3;

    public static ScenarioSet Draw(Trajectories fitted, IntegratorSettings integration, Covariance covariance, PosteriorRequest request)
    {
        var spec = fitted.Spec;
        string? objection =
            !spec.Noise.IsEmpty ? "it has model noise, which the simulations of the chains leave out"
            : spec.Fit!.Arrival is not null ? "its window has moved on from the start. Use full information, or a longer horizon"
            : spec.Constraints.FirstOrDefault(constraint => !spec.IsBound(constraint) && !spec.DropsStateBounds) is { } constraint
                ? $"the chains cannot keep to the constraint {constraint}"
            : !covariance.Slots.Any(slot => request.WithStarts || !spec.Layout.Point.Contains(slot)) ? "it estimates no parameter"
            : !(covariance.Variance > 0) ? "its residuals do not tell the size of the noise. Give standard deviations"
            : null;
        return objection is null
            ? new PosteriorSampler(fitted, integration, covariance, request).RunOn(LaneWidth.Widest)
            : throw new ProblemException($"No posterior can be drawn from this fit: {objection}.");
    }

    public ScenarioSet Run<T>()
        where T : unmanaged, ILanes<T>
    {
        var spec = fitted.Spec;
        var isOwn = covariance.Slots.ToLookup(spec.IsOwn);
        Unknown[] Of(int? experiment) => [.. isOwn[experiment is not null].Select(slot => new Unknown(slot, experiment))];
        Unknown[] unknowns = [.. Of(null), .. Enumerable.Range(0, fitted.Count).SelectMany(experiment => Of(experiment))];

        // Given the shared unknowns, the experiments are independent, so each one's root gives its rows of the whole.
        var root = DenseMatrix.Build.Dense(unknowns.Length, unknowns.Length);
        int[] Places(int experiment) =>
            [.. Enumerable.Range(0, unknowns.Length).Where(i => (unknowns[i].Experiment ?? experiment) == experiment)];
        for (int experiment = 0; experiment < fitted.Count; experiment++)
        {
            int[] places = Places(experiment),
                ranks = [.. places.Select(i => Array.IndexOf(covariance.Slots, unknowns[i].Slot))];
            var own = DenseMatrix
                .Build.Dense(places.Length, places.Length, (i, j) => covariance.Between(experiment, ranks[i], ranks[j]))
                .Cholesky()
                .Factor;
            foreach (var (i, j, value) in own.EnumerateIndexed())
                root[places[i], places[j]] = value;
        }

        using var misfit = new SimulatedMisfit<T>(fitted, integration.ErrorScales, Tolerance(), unknowns, Chains.Count, request.Threads);
        double LogDensity(double[] point, double squares) =>
            double.IsFinite(squares) ? LogPrior(unknowns, point) - squares / (2 * covariance.Variance) : double.NegativeInfinity;
        var chains = new Chains(
            points => [.. points.Zip(misfit.At(points), LogDensity)],
            [.. unknowns.Select(unknown => fitted[unknown.Experiment ?? 0][fitted.Place(0, unknown.Slot)])],
            root,
            request.Seed
        );
        int[] wanted = [.. Places(request.Experiment).Where(i => request.WithStarts || !spec.Layout.Point.Contains(unknowns[i].Slot))];
        return new(
            spec.Model,
            [.. wanted.Select(i => unknowns[i].Slot)],
            [.. chains.Draws().Take(request.Count).SelectMany(draw => wanted.Select(i => draw[i]))],
            ScenarioRules.EqualWeights(request.Count)
        );
    }

    private double LogPrior(Unknown[] unknowns, double[] point) =>
        unknowns.Zip(point, (unknown, value) => LogPrior(unknown.Slot, value)).Sum();

    /// <summary>Without a prior, the density is flat in the parameter, or on a log scale in its logarithm.</summary>
    private double LogPrior(int slot, double value) =>
        fitted.Spec.Priors.GetValueOrDefault(slot)?.DensityLn(value) ?? (fitted.Spec.Fit!.LogScaled.Contains(slot) ? -Math.Log(value) : 0);

    private double Tolerance()
    {
        double precision = fitted
            .Spec.Fit!.Measurements.SelectMany(misfit =>
                Enumerable.Range(0, fitted.Count).Select(s => misfit.Deviation(s) / Math.Abs(misfit.Value(s)))
            )
            .Append(1)
            .Aggregate(double.MinNumber);
        return Math.Clamp(NoiseShare * precision * Math.Sqrt(covariance.Variance), 1e-10, 1e-4);
    }
}
