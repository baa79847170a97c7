using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Benchmarks.Generation;

/// <summary>Times the equations of a model at one lane width.</summary>
internal sealed class KernelTimer(int lanes, int operations, Action<int> call)
{
    public int Lanes => lanes;

    /// <summary>The nanoseconds for each operation in the fastest round.</summary>
    public double Best { get; private set; } = double.PositiveInfinity;

    public static KernelTimer[] AtEachWidth(IModel model) =>
        Vector512.IsHardwareAccelerated ? [Of<Lanes1>(model), Of<Lanes4>(model), Of<Lanes8>(model)]
        : Vector256.IsHardwareAccelerated ? [Of<Lanes1>(model), Of<Lanes4>(model)]
        : [Of<Lanes1>(model), Of<Lanes2>(model)];

    public void Round()
    {
        int calls = 1 + (1_000_000 / operations);
        long start = Stopwatch.GetTimestamp();
        call(calls);
        Best = Math.Min(Best, Stopwatch.GetElapsedTime(start).TotalNanoseconds / calls / operations);
    }

    private static KernelTimer Of<T>(IModel model)
        where T : unmanaged, ILanes<T>
    {
        var descriptor = model.Descriptor;
        var (shape, kernel) = (descriptor.Kernels[ModelDescriptor.Equations], descriptor.CreateKernel<T>(ModelDescriptor.Equations, model));
        ArraySegment<double> inputs = Aligned<T>(descriptor.InputCount),
            work = Aligned<T>(shape.WorkLength),
            weights = Aligned<T>(shape.Rows),
            values = Aligned<T>(shape.Rows);
        var matrix = Aligned<T>(Math.Max(shape.JacobianRows.Length, shape.HessianRows.Length));
        kernel.SetParameters(ref First<T>(inputs), ref First<T>(work));
        kernel.SetControls(ref First<T>(inputs), ref First<T>(work), derivatives: true);
        return new(T.Count, shape.ValueOperations + shape.JacobianOperations + shape.HessianOperations, calls =>
            Call(kernel, calls, ref First<T>(inputs), ref First<T>(work), ref First<T>(weights), ref First<T>(values), ref First<T>(matrix))
        );
    }

    [MethodImpl(Jit.Hot)]
    private static void Call<T>(Kernel<T> kernel, int calls, ref T point, ref T work, ref T weights, ref T values, ref T matrix)
        where T : unmanaged, ILanes<T>
    {
        for (int call = 0; call < calls; call++)
        {
            kernel.Values(ref point, ref work, ref values);
            kernel.Jacobian(ref point, ref work, ref values, ref matrix);
            kernel.Hessian(ref point, ref work, ref weights, ref matrix);
        }
    }

    private static ref T First<T>(ArraySegment<double> numbers) => ref Unsafe.As<double, T>(ref numbers.AsSpan()[0]);

    private static ArraySegment<double> Aligned<T>(int length)
        where T : unmanaged, ILanes<T>
    {
        double[] numbers = GC.AllocateArray<double>((length * T.Count) + 16, pinned: true);
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = 0.5 + (i % 17 * 0.03);
        return new ArraySegment<double>(numbers).Slice((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(numbers, 0) & 63) / sizeof(double));
    }
}
