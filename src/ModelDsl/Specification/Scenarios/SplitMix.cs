using MathNet.Numerics.Distributions;

namespace ModelDsl.Specification;

/// <summary>
/// The SplitMix64 generator. Its numbers for a seed are fixed here for good, which neither <see cref="Random"/> nor a package promises.
/// </summary>
internal sealed class SplitMix(ulong state)
{
    public ulong Next()
    {
        ulong mixed = state += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }

    /// <summary>Uniform between 0 and 1, and never either.</summary>
    public double NextProbability() => Math.ScaleB((Next() >> 12) + 0.5, -52);

    /// <summary>Standard normal, and cut off where its size passes a limit.</summary>
    public double NextNormal(double limit = double.PositiveInfinity)
    {
        double tail = Normal.CDF(0, 1, -limit);
        return Normal.InvCDF(0, 1, tail + (1 - 2 * tail) * NextProbability());
    }

    /// <summary>Uniform from 0 to one less than the count.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);
}
