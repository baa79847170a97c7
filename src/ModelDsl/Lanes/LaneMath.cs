using System.ComponentModel;
using ModelDsl.Lanes;

namespace ModelDsl.CompilerServices;

/// <summary>The functions of <see cref="Math"/> in every lane, with the same special values. One lane gives the same bits as <see cref="Math"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LaneMath
{
    /// <summary><see cref="Math.Exp(double)"/> in each lane.</summary>
    public static T Exp<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Exp);

    /// <summary><see cref="Math.Log(double)"/> in each lane.</summary>
    public static T Log<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Log);

    /// <summary><see cref="Math.Log2(double)"/> in each lane.</summary>
    public static T Log2<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Log2);

    /// <summary><see cref="Math.Log10(double)"/> in each lane.</summary>
    public static T Log10<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Log10);

    /// <summary><see cref="Math.Cbrt(double)"/> in each lane.</summary>
    public static T Cbrt<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Cbrt);

    /// <summary><see cref="Math.Sin(double)"/> in each lane.</summary>
    public static T Sin<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Sin);

    /// <summary><see cref="Math.Cos(double)"/> in each lane.</summary>
    public static T Cos<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Cos);

    /// <summary><see cref="Math.Tan(double)"/> in each lane.</summary>
    public static T Tan<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Tan);

    /// <summary><see cref="Math.Asin(double)"/> in each lane.</summary>
    public static T Asin<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Asin);

    /// <summary><see cref="Math.Acos(double)"/> in each lane.</summary>
    public static T Acos<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Acos);

    /// <summary><see cref="Math.Atan(double)"/> in each lane.</summary>
    public static T Atan<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Atan);

    /// <summary><see cref="Math.Sinh(double)"/> in each lane.</summary>
    public static T Sinh<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Sinh);

    /// <summary><see cref="Math.Cosh(double)"/> in each lane.</summary>
    public static T Cosh<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Cosh);

    /// <summary><see cref="Math.Tanh(double)"/> in each lane.</summary>
    public static T Tanh<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Tanh);

    /// <summary><see cref="Math.Asinh(double)"/> in each lane.</summary>
    public static T Asinh<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Asinh);

    /// <summary><see cref="Math.Acosh(double)"/> in each lane.</summary>
    public static T Acosh<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Acosh);

    /// <summary><see cref="Math.Atanh(double)"/> in each lane.</summary>
    public static T Atanh<T>(T x) where T : unmanaged, ILanes<T> => Lane.Map(x, Math.Atanh);

    /// <summary><see cref="Math.Pow"/> in each lane.</summary>
    public static T Pow<T>(T x, T y) where T : unmanaged, ILanes<T> => Lane.Map(x, y, Math.Pow);

    /// <summary><see cref="Math.Atan2"/> in each lane.</summary>
    public static T Atan2<T>(T y, T x) where T : unmanaged, ILanes<T> => Lane.Map(y, x, Math.Atan2);
}
