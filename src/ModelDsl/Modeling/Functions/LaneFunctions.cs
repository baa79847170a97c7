using System.ComponentModel;
using System.Runtime.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.CompilerServices;

/// <summary>
/// What generated code calls for <see cref="Smooth"/>, <see cref="Table1D"/> and <see cref="Table2D"/>. Nothing here allocates.
/// </summary>
/// <remarks>
/// All have one form: the table if there is one, the user's arguments, and then for each argument how often to differentiate by it.
/// The orders sum to at most 2, and all zeros give the value. So the partial derivative of a call by an argument is the same call
/// with that argument's order one higher: <c>Smooth.Step(x, w)</c> is <c>Step(x, w, 0, 0)</c>, and its slope in x is <c>Step(x, w, 1,
/// 0)</c>. A kernel takes its tables from the instance that <see cref="ModelDescriptor.CreateKernel"/> is given.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LaneFunctions
{
    /// <summary><see cref="Smooth.Step"/> or a partial derivative of it.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Step<T>(in T x, in T width, int byX, int byWidth)
        where T : unmanaged, ILanes<T>
    {
        var edge = new Edge<T>(x, width);
        T slope = edge.Rising * edge.Falling,
            bend = slope * (edge.Falling - edge.Rising),
            z = edge.Distance;
        return (byX, byWidth) switch
        {
            (0, 0) => edge.Rising,
            (1, 0) => slope / width,
            (0, 1) => -z * slope / width,
            (2, 0) => bend / width / width,
            (1, 1) => -(slope + z * bend) / width / width,
            (0, 2) => z * (slope + slope + z * bend) / width / width,
            _ => throw BadOrder(),
        };
    }

    /// <summary><see cref="Smooth.Max"/> or a partial derivative of it.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Max<T>(in T a, in T b, in T width, int byA, int byB, int byWidth)
        where T : unmanaged, ILanes<T>
    {
        var edge = new Edge<T>(a - b, width);
        return (byA, byB, byWidth) switch
        {
            (0, 0, 0) => T.Max(a, b) + width * edge.Excess(),
            (1, 0, 0) => edge.Rising,
            (0, 1, 0) => edge.Falling,
            (0, 0, 1) => edge.Excess() + T.Abs(edge.Distance) * T.Min(edge.Rising, edge.Falling),

            // The Hessian has rank one, along (1, -1, -z).
            (2, 0, 0) or (0, 2, 0) => edge.Curvature(width),
            (1, 1, 0) => -edge.Curvature(width),
            (1, 0, 1) => -edge.Distance * edge.Curvature(width),
            (0, 1, 1) => edge.Distance * edge.Curvature(width),
            (0, 0, 2) => edge.Distance * edge.Distance * edge.Curvature(width),
            _ => throw BadOrder(),
        };
    }

    /// <summary><see cref="Smooth.Min"/> or a partial derivative of it.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Min<T>(in T a, in T b, in T width, int byA, int byB, int byWidth)
        where T : unmanaged, ILanes<T>
    {
        T mirrored = Max(-a, -b, width, byA, byB, byWidth);
        return byA + byB == 1 ? mirrored : -mirrored;
    }

    /// <summary><see cref="Smooth.Abs"/> or a partial derivative of it.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Abs<T>(in T x, in T width, int byX, int byWidth)
        where T : unmanaged, ILanes<T> =>
        (byX, byWidth) switch
        {
            (0, _) => Max(x, -x, width, 0, 0, byWidth),
            (1, 0) => LaneMath.Tanh(Edge<T>.Scale(x, width)),
            (1, 1) => T.Broadcast(2) * Max(x, -x, width, 1, 0, 1),
            (2, 0) => T.Broadcast(4) * Max(x, -x, width, 2, 0, 0),
            _ => throw BadOrder(),
        };

    /// <summary><see cref="Table1D.At(double)"/> or a derivative of it.</summary>
    [MethodImpl(Jit.Hot)]
    public static T At<T>(Table1D table, T x, int byX)
        where T : unmanaged, ILanes<T>
    {
        if (byX is < 0 or > 2)
            throw BadOrder();
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref x, lane) = table.At(Lane.At(ref x, lane), byX);
        return x;
    }

    /// <summary><see cref="Table2D.At(double, double)"/> or a partial derivative of it.</summary>
    [MethodImpl(Jit.Hot)]
    public static T At<T>(Table2D table, T x, T y, int byX, int byY)
        where T : unmanaged, ILanes<T>
    {
        if (byX < 0 || byY < 0 || byX + byY > 2)
            throw BadOrder();
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref x, lane) = table.At(Lane.At(ref x, lane), Lane.At(ref y, lane), byX, byY);
        return x;
    }

    private static ArgumentException BadOrder() => new("The orders of a derivative must not be negative, and must sum to at most 2.");
}
