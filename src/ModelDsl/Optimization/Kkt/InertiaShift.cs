using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;

namespace ModelDsl.Optimization.Kkt;

/// <summary>The multiples of the identity that are tried on a Hessian of wrong inertia (Wächter and Biegler 2006, algorithm IC).</summary>
internal static class InertiaShift
{
    public const double Largest = 1e40;

    private const double First = 1e-4;
    private const double Smallest = 1e-20;

    /// <summary>The shift to try after one has failed, given the last one that an earlier matrix needed.</summary>
    [MethodImpl(Jit.Hot)]
    public static T After<T>(T failed, T remembered) where T : unmanaged, ILanes<T>
    {
        T fresh = T.Equal(remembered, default);
        T first = T.Choose(fresh, T.Broadcast(First), T.Max(T.Broadcast(Smallest), remembered / T.Broadcast(3)));
        return T.Max(first, failed * T.Choose(fresh, T.Broadcast(100), T.Broadcast(8)));
    }

    public static double After(double failed, double remembered) => Lanes1.Sum(After(new Lanes1(failed), new Lanes1(remembered)));
}
