using System.ComponentModel;
using System.Runtime.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.CompilerServices;

/// <summary>
/// The functions of <see cref="Math"/> in every lane, with the same special values. One lane gives the same bits as <see cref="Math"/>.
/// </summary>
/// <remarks>
/// A function that states an accuracy, in units in the last place (ulps) from <see cref="Math"/>, is vector code. Lanes outside its range,
/// and the other functions, call <see cref="Math"/> lane by lane. No lane's result depends on another lane.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LaneMath
{
    /// <summary><see cref="Math.Exp(double)"/> in each lane, within 1 ulp.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Exp(T.Sum(x))) : Exponential.Exp(x);

    /// <summary><see cref="Math.Log(double)"/> in each lane, within 1 ulp.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Log<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Log(T.Sum(x))) : Logarithm.Log(x);

    /// <summary><see cref="Math.Log2(double)"/> in each lane, within 1 ulp.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Log2<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Log2(T.Sum(x))) : Logarithm.Log2(x);

    /// <summary><see cref="Math.Log10(double)"/> in each lane, within 2 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Log10<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Log10(T.Sum(x))) : Logarithm.Log10(x);

    /// <summary><see cref="Math.Cbrt(double)"/> in each lane.</summary>
    public static T Cbrt<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Cbrt);

    /// <summary><see cref="Math.Sin(double)"/> in each lane, within 2 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Sin<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Sin(T.Sum(x))) : Trigonometry.Sin(x);

    /// <summary><see cref="Math.Cos(double)"/> in each lane, within 2 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Cos<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Cos(T.Sum(x))) : Trigonometry.Cos(x);

    /// <summary><see cref="Math.Tan(double)"/> in each lane, within 4 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Tan<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Tan(T.Sum(x))) : Trigonometry.Tan(x);

    /// <summary><see cref="Math.Asin(double)"/> in each lane.</summary>
    public static T Asin<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Asin);

    /// <summary><see cref="Math.Acos(double)"/> in each lane.</summary>
    public static T Acos<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Acos);

    /// <summary><see cref="Math.Atan(double)"/> in each lane.</summary>
    public static T Atan<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Atan);

    /// <summary><see cref="Math.Sinh(double)"/> in each lane, within 4 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Sinh<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Sinh(T.Sum(x))) : Exponential.Sinh(x);

    /// <summary><see cref="Math.Cosh(double)"/> in each lane, within 2 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Cosh<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Cosh(T.Sum(x))) : Exponential.Cosh(x);

    /// <summary><see cref="Math.Tanh(double)"/> in each lane, within 4 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Tanh<T>(T x)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Tanh(T.Sum(x))) : Exponential.Tanh(x);

    /// <summary><see cref="Math.Asinh(double)"/> in each lane.</summary>
    public static T Asinh<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Asinh);

    /// <summary><see cref="Math.Acosh(double)"/> in each lane.</summary>
    public static T Acosh<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Acosh);

    /// <summary><see cref="Math.Atanh(double)"/> in each lane.</summary>
    public static T Atanh<T>(T x)
        where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Atanh);

    /// <summary><see cref="Math.Pow"/> in each lane, within 2 ulps.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Pow<T>(T x, T y)
        where T : unmanaged, ILanes<T> => T.Count == 1 ? T.Broadcast(Math.Pow(T.Sum(x), T.Sum(y))) : Exponential.Pow(x, y);

    /// <summary><see cref="Math.Atan2"/> in each lane.</summary>
    public static T Atan2<T>(T y, T x)
        where T : unmanaged, ILanes<T> => Lane.Map(y, x, Math.Atan2);
}
