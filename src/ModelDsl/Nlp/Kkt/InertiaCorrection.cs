using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>The multiples of the identity that are tried on a Hessian of wrong inertia (Wächter and Biegler 2006, algorithm IC).</summary>
internal static class InertiaCorrection
{
    /// <summary>
    /// The share of the regularization that each variable gets. The decisions get all of it, which is enough for the inertia. On a state
    /// it would resist the step that closes a defect, and so inflate that defect's multiplier, the Hessian and the next regularization.
    /// </summary>
    /// <param name="layout">The structure of a block.</param>
    /// <param name="isElastic">Whether the defects have slacks. The states are then decisions too.</param>
    public static double[] Shares(BlockLayout layout, bool isElastic)
    {
        double[] shares = [.. Enumerable.Range(0, layout.Variables).Select(i => i < layout.FirstBorder ? 0.0 : 1)];
        double state = isElastic ? 1 : 0;
        foreach (var stage in layout.Stages)
            for (int i = 0; i < stage.Own; i++)
                shares[stage.FirstVariable + i] = i < stage.Controls ? 1 : state;
        return shares;
    }

    /// <summary>The shift to try after one has failed, given the last one that an earlier matrix needed.</summary>
    [MethodImpl(Jit.Hot)]
    public static T After<T>(T failed, T remembered)
        where T : unmanaged, ILanes<T>
    {
        T fresh = T.Equal(remembered, default);
        T first = T.Choose(
            fresh,
            T.Broadcast(Tuning.Kkt.FirstRegularization),
            T.Max(T.Broadcast(Tuning.Kkt.MinRegularization), remembered / T.Broadcast(3))
        );
        return T.Max(first, failed * T.Choose(fresh, T.Broadcast(100), T.Broadcast(Tuning.Kkt.Growth)));
    }

    public static double After(double failed, double remembered) => Lanes1.Sum(After(new Lanes1(failed), new Lanes1(remembered)));
}
