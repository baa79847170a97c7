using System.ComponentModel;
using System.Runtime.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.CompilerServices;

/// <summary>The operations of generated code that neither <see cref="ILanes{T}"/> nor <see cref="LaneMath"/> has. None allocates.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LaneExtras
{
    /// <summary>
    /// x to a power, given x to the next higher power: by a division, except where that power is zero, tiny, infinite or NaN.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static T PowBelow<T>(T x, T exponent, T above)
        where T : unmanaged, ILanes<T>
    {
        T size = T.Abs(above),
            isNormal = T.LessThan(T.Broadcast(1e-300), size) & T.LessThan(size, T.Broadcast(1e300));
        return T.All(isNormal) ? above / x : PowWhere(isNormal, above / x, x, exponent);
    }

    /// <summary>-1, 0 or 1; NaN for NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Sign<T>(T x)
        where T : unmanaged, ILanes<T> => T.Choose(T.LessThan(default, T.Abs(x)), (x & T.Broadcast(-0.0)) | T.Broadcast(1), T.Abs(x));

    /// <summary><see cref="Math.CopySign"/> in each lane.</summary>
    [MethodImpl(Jit.Inline)]
    public static T CopySign<T>(T x, T y)
        where T : unmanaged, ILanes<T> => T.Abs(x) | (y & T.Broadcast(-0.0));

    /// <summary><see cref="Math.Floor(double)"/> in each lane.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Floor<T>(T x)
        where T : unmanaged, ILanes<T> => Rounded(x, MidpointRounding.ToNegativeInfinity);

    /// <summary><see cref="Math.Ceiling(double)"/> in each lane.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Ceiling<T>(T x)
        where T : unmanaged, ILanes<T> => Rounded(x, MidpointRounding.ToPositiveInfinity);

    /// <summary><see cref="Math.Truncate(double)"/> in each lane.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Truncate<T>(T x)
        where T : unmanaged, ILanes<T> => Rounded(x, MidpointRounding.ToZero);

    /// <summary>The nearest integer in each lane, the even one at a tie.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Round<T>(T x)
        where T : unmanaged, ILanes<T> => Rounded(x, MidpointRounding.ToEven);

    /// <summary>The nearest integer in each lane, the one further from zero at a tie.</summary>
    [MethodImpl(Jit.Hot)]
    public static T RoundAway<T>(T x)
        where T : unmanaged, ILanes<T> => Rounded(x, MidpointRounding.AwayFromZero);

    /// <summary>x % y in each lane.</summary>
    public static T Remainder<T>(T x, T y)
        where T : unmanaged, ILanes<T> => Lane.Map(x, y, static (a, b) => a % b);

    /// <summary><see cref="double.SinPi"/> in each lane.</summary>
    public static T SinPi<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, double.SinPi);

    /// <summary><see cref="double.CosPi"/> in each lane.</summary>
    public static T CosPi<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, double.CosPi);

    /// <summary><see cref="double.TanPi"/> in each lane.</summary>
    public static T TanPi<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, double.TanPi);

    /// <summary><see cref="double.Hypot"/> in each lane.</summary>
    public static T Hypot<T>(T x, T y)
        where T : unmanaged, ILanes<T> => Lane.Map(x, y, double.Hypot);

    /// <summary><see cref="double.RootN"/> in each lane.</summary>
    public static T RootN<T>(T x, T n)
        where T : unmanaged, ILanes<T> => Lane.Map(x, n, static (a, b) => double.RootN(a, (int)b));

    /// <summary>
    /// An external function in each lane, differentiated by the arguments <paramref name="first"/> and <paramref name="second"/>, of
    /// which -1 is none.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static T Invoke<T>(ExternalFunction function, int first, int second, ReadOnlySpan<T> arguments)
        where T : unmanaged, ILanes<T>
    {
        Span<double> point = stackalloc double[arguments.Length];
        T result = default;
        for (int lane = 0; lane < T.Count; lane++)
        {
            for (int i = 0; i < point.Length; i++)
                point[i] = Lane.Get(arguments[i], lane);
            Lane.At(ref result, lane) = function.Evaluate(point, first, second);
        }

        return result;
    }

    // A lane's result must not depend on its neighbours, so the ordinary ones keep their quotient.
    [MethodImpl(Jit.Hot)]
    private static T PowWhere<T>(T isNormal, T quotient, T x, T exponent)
        where T : unmanaged, ILanes<T> => T.Choose(isNormal, quotient, LaneMath.Pow(x, exponent));

    [MethodImpl(Jit.Inline)]
    private static T Rounded<T>(T x, MidpointRounding mode)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref x, lane) = Math.Round(Lane.At(ref x, lane), mode);
        return x;
    }
}
