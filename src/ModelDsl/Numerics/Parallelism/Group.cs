using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Work that is done for every group of scenarios.</summary>
internal delegate void Pass<T>(in Group<T> group)
    where T : unmanaged, ILanes<T>;

/// <summary>The scenarios that share one vector, as a pass sees them, and where their contributions to the totals go.</summary>
internal readonly unsafe struct Group<T>(int worker, int index, T live, double* sums, double* maxima)
    where T : unmanaged, ILanes<T>
{
    public int Worker => worker;

    public int Index => index;

    /// <summary>The same group for a second piece of work in one pass, whose totals follow those of the first.</summary>
    [MethodImpl(Jit.Inline)]
    public Group<T> After(int firstSums, int firstMaxima) => new(worker, index, live, sums + firstSums, maxima + firstMaxima);

    /// <summary>Adds the scenarios' values to a sum. Lanes that only pad the last group count for nothing.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(int sum, T values) => sums[sum] += T.Sum(values & live);

    /// <summary>Raises a maximum to the scenarios' values. NaN sticks.</summary>
    [MethodImpl(Jit.Inline)]
    public void Raise(int maximum, T values) => maxima[maximum] = Math.Max(maxima[maximum], Lane.Largest(values));
}
