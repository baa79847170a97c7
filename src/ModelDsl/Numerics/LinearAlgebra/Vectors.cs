using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Operations on arrays of lanes. Most arrays are a few elements long, so these are plain inlined loops.</summary>
internal static unsafe class Vectors
{
    [MethodImpl(Jit.Inline)]
    public static void Clear<T>(T* target, nint count)
        where T : unmanaged
    {
        if (Along.TakesRow<T>(count))
            NativeMemory.Clear(target, (nuint)count * sizeof(double));
        else
            for (nint i = 0; i < count; i++)
                target[i] = default;
    }

    [MethodImpl(Jit.Inline)]
    public static void Copy<T>(T* target, T* source, nint count)
        where T : unmanaged
    {
        if (Along.TakesRow<T>(count))
            NativeMemory.Copy(source, target, (nuint)count * sizeof(double));
        else
            for (nint i = 0; i < count; i++)
                target[i] = source[i];
    }

    /// <summary>Asks for the beginning of an array that will soon be read. The processor finds the rest of a long one by itself.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Prefetch<T>(T* values, nint count)
        where T : unmanaged
    {
        const int CacheLine = 64,
            MostBytes = 16 << 10;
        if (!Sse.IsSupported || sizeof(T) == sizeof(double))
            return;
        for (byte* line = (byte*)values, end = line + Math.Min(count * sizeof(T), MostBytes); line < end; line += CacheLine)
            Sse.Prefetch0(line);
    }

    /// <summary>target += factor * source.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddScaled<T>(T* target, T factor, T* source, nint count)
        where T : unmanaged, ILanes<T>
    {
        if (Along.TakesRow<T>(count))
            Along.AddScaled((double*)target, T.Sum(factor), (double*)source, count);
        else
            for (nint i = 0; i < count; i++)
                target[i] = T.MultiplyAdd(factor, source[i], target[i]);
    }

    /// <summary>start + left . right.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Dot<T>(T start, T* left, T* right, nint count)
        where T : unmanaged, ILanes<T>
    {
        if (Along.TakesRow<T>(count))
            return start + T.Broadcast(Along.Dot((double*)left, (double*)right, count));
        for (nint i = 0; i < count; i++)
            T.Accumulate(ref start, left[i], right[i]);
        return start;
    }

    /// <summary>The largest magnitude in each lane, or NaN where there is one or an infinity.</summary>
    [MethodImpl(Jit.Hot)]
    public static T Norm<T>(T* values, nint count)
        where T : unmanaged, ILanes<T>
    {
        if (Along.TakesRow<T>(count) && Vector256.IsHardwareAccelerated)
        {
            var last = (Lanes4*)(values + count) - 1;
            return T.Broadcast(Lane.Largest(Lanes4.Max(Norm((Lanes4*)values, count / Lanes4.Count), Norm(last, 1))));
        }

        // A maximum that passes NaN on takes several dependent instructions; a separate sum carries it instead.
        T largest = default,
            poison = default;
        if (count % 2 == 1)
        {
            largest = T.Abs(values[count - 1]);
            poison = values[count - 1] - values[count - 1];
        }
        for (T* end = values + (count & -2); values < end; values += 2)
        {
            largest = Greater(largest, Greater(T.Abs(values[0]), T.Abs(values[1])));
            poison |= T.MultiplyAdd(values[0], default, values[1] - values[1]);
        }

        return largest + poison;
    }

    /// <summary>Whether all values are zero in every lane.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool IsZero<T>(T* values, nint count)
        where T : unmanaged, ILanes<T>
    {
        nint i = 0;
        while (i < count && T.All(T.Equal(values[i], default)))
            i++;
        return i == count;
    }

    /// <summary>The greater of two; the first where either is NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Greater<T>(T first, T second)
        where T : unmanaged, ILanes<T> => T.Choose(T.LessThan(first, second), second, first);

    /// <summary>The lesser of two; the first where either is NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Lesser<T>(T first, T second)
        where T : unmanaged, ILanes<T> => T.Choose(T.LessThan(second, first), second, first);

    /// <summary>The mask of the lanes that are neither infinite nor NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static T IsFinite<T>(T value)
        where T : unmanaged, ILanes<T> => T.LessThan(T.Abs(value), T.Broadcast(double.PositiveInfinity));
}
