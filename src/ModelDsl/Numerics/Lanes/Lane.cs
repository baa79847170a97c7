using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Access to single lanes.</summary>
internal static class Lane
{
    [MethodImpl(Jit.Inline)]
    public static ref double At<T>(ref T lanes, int lane)
        where T : unmanaged, ILanes<T> => ref Unsafe.Add(ref Unsafe.As<T, double>(ref lanes), lane);

    [MethodImpl(Jit.Inline)]
    public static double Get<T>(T lanes, int lane)
        where T : unmanaged, ILanes<T> => At(ref lanes, lane);

    /// <summary>The largest lane, or NaN if there is one.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Largest<T>(T lanes)
        where T : unmanaged, ILanes<T>
    {
        double largest = At(ref lanes, 0);
        for (int lane = 1; lane < T.Count; lane++)
            largest = Math.Max(largest, At(ref lanes, lane));
        return largest;
    }

    [MethodImpl(Jit.Hot)]
    public static T Map<T>(T x, Func<double, double> function)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count; lane++)
            At(ref x, lane) = function(At(ref x, lane));
        return x;
    }

    [MethodImpl(Jit.Hot)]
    public static T Map<T>(T x, T y, Func<double, double, double> function)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count; lane++)
            At(ref x, lane) = function(At(ref x, lane), At(ref y, lane));
        return x;
    }
}
