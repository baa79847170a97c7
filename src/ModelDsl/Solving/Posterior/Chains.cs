using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>
/// Metropolis-Hastings chains that step together. Proposals alternate between a random walk and a step that leaves a Gaussian
/// approximation invariant, which gives independent draws where that is exact. The approximation and both step lengths adapt
/// during the burn-in and are fixed after it.
/// </summary>
/// <remarks>
/// Where logarithms straighten the density, both kinds are made with them too. The plain ones stay, since only they cross zero.
/// </remarks>
internal sealed class Chains
{
    public const int Count = 32;

    private const int MinRounds = 3;
    private const int MinSweeps = 12;
    private const int MaxSweeps = 2000;
    private const double WantedAcceptance = 0.3;

    /// <summary>
    /// Chains whose places before and after a round are more correlated than this have not forgotten them. Chance gives about 0.18.
    /// </summary>
    private const double MaxMemory = 0.6;

    private readonly Func<double[][], double[]> logDensity;
    private readonly SplitMix random;
    private readonly int size;
    private readonly double[][] points;
    private readonly double[] densities;

    /// <summary>The straightest is last.</summary>
    private readonly Coordinates[] systems;

    /// <summary>For each system: of the invariant step, at most 1, and of the random walk.</summary>
    private readonly double[] lengths;
    private int sweeps;

    /// <param name="logDensity">Takes a point for each chain.</param>
    /// <param name="mode">A point of high density.</param>
    /// <param name="root">The lower triangular root of an approximate covariance.</param>
    /// <param name="seed">Decides the draws.</param>
    public Chains(Func<double[][], double[]> logDensity, double[] mode, Matrix<double> root, int seed)
    {
        this.logDensity = logDensity;
        random = new((ulong)seed);
        size = mode.Length;
        points = [.. Enumerable.Repeat(mode, Count)];
        densities = logDensity(points);
        if (!double.IsFinite(densities[0]))
            throw new InvalidOperationException("The posterior density is not finite at the fit itself.");
        systems = Coordinates.Straightest(logDensity, mode, densities[0], root, Count) is { } straight
            ? [new(mode, root), straight]
            : [new(mode, root)];
        lengths = [.. systems.SelectMany(_ => (double[])[1, 2.4 / Math.Sqrt(size)])];
    }

    /// <summary>Draws that are so many sweeps apart that they are nearly independent.</summary>
    public IEnumerable<double[]> Draws()
    {
        int apart = BurnIn();
        while (true)
        {
            for (int sweep = 0; sweep < apart; sweep++)
                Sweep(adapts: false);
            foreach (double[] point in points)
                yield return point;
        }
    }

    /// <summary>
    /// Returns how many sweeps a chain needs to forget where it was. Short jumps can understate that, so a round that is remembered is
    /// repeated at twice the length.
    /// </summary>
    private int BurnIn()
    {
        for (int round = 1, apart = 0, shortest = 0; ; round++)
        {
            double[][] before = [.. points];
            int count = Math.Max(apart, MinSweeps * systems.Length);
            apart = Math.Max(Adapt(count), shortest);
            Matrix<double> from = systems[^1].Of(before),
                to = systems[^1].Of(points);
            bool remembers = round > 1 && Enumerable.Range(0, size).Any(i => Correlation.Spearman(from.Row(i), to.Row(i)) > MaxMemory);
            if (remembers)
                apart = shortest = Math.Min(Math.Max(apart, 2 * count), MaxSweeps);
            if (round >= MinRounds && apart == MaxSweeps)
                throw new InvalidOperationException(
                    "The Markov chains hardly move, so their draws would not be the posterior. Tighter priors, or fewer unknowns, may help."
                );
            if (round >= MinRounds && !remembers)
                return apart;
        }
    }

    /// <summary>Sweeps, fits the Gaussians to what was seen, and returns the sweeps to forget that the jumps suggest.</summary>
    private int Adapt(int count)
    {
        var seen = new List<double[]>();
        for (int sweep = 0; sweep < count; sweep++)
        {
            Sweep(adapts: true);
            if (sweep >= count / 2)
                seen.AddRange(points);
        }

        double slowest = 0;
        foreach (var system in systems)
        {
            var white = system.Of(seen);
            var centre = white.RowSums() / seen.Count;
            var centred = white.MapIndexed((i, _, value) => value - centre[i]);
            var spread = centred.TransposeAndMultiply(centred) / seen.Count;
            var jumps =
                (white.SubMatrix(0, size, Count, seen.Count - Count) - white.SubMatrix(0, size, 0, seen.Count - Count))
                    .PointwisePower(2)
                    .RowSums() / (seen.Count - Count);

            // The old covariance keeps a weight that grows with the dimension, since few chains cannot tell a large one.
            double trust = Count / (Count + (double)size);
            system.Refit(centre, trust * spread + (1 - trust) * Matrix<double>.Build.DenseIdentity(size));
            slowest = (spread.Diagonal() / jumps).Maximum();
        }

        // With a correlation of 1 - jump / (2 variance) from one sweep to the next, this many leave a twentieth of it.
        return 6 * slowest < MaxSweeps ? (int)Math.Ceiling(6 * slowest) : MaxSweeps;
    }

    private void Sweep(bool adapts)
    {
        int kind = sweeps++ % lengths.Length,
            accepted = 0;
        var system = systems[kind / 2];
        bool walks = kind % 2 == 1;
        double length = lengths[kind];
        var from = system.Of(points);
        var to =
            (walks ? 1 : Math.Sqrt(1 - length * length)) * from
            + Matrix<double>.Build.Dense(size, Count, [.. Enumerable.Range(0, size * Count).Select(_ => length * random.NextNormal())]);
        double[][] proposals = system.Points(to);
        double[] proposed = logDensity(proposals);
        var bias = (to.PointwisePower(2) - from.PointwisePower(2)).ColumnSums() * (walks ? 0 : 0.5);
        for (int chain = 0; chain < Count; chain++)
        {
            double gain =
                proposed[chain] - densities[chain] + bias[chain] + system.LogVolume(proposals[chain]) - system.LogVolume(points[chain]);
            if (Math.Log(random.NextProbability()) < gain)
            {
                points[chain] = proposals[chain];
                densities[chain] = proposed[chain];
                accepted = accepted + 1;
            }
        }

        if (adapts)
            lengths[kind] = Math.Min(walks ? 10 : 1, length * Math.Exp(2 * ((double)accepted / Count - WantedAcceptance)));
    }
}
