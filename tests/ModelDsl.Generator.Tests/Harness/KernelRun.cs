using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>What one lane gives to a kernel.</summary>
internal sealed record Probe(double[] Inputs, double[] Weights, double[] Direction);

/// <summary>What every method of a kernel returns for one lane.</summary>
internal sealed record KernelRun(
    double[] Values,
    double[] JacobianValues,
    double[] Jacobian,
    double[] Hessian,
    double[] Forward,
    double[] Reverse,
    double[] ForwardOverReverse
)
{
    public static readonly int[] Widths = [1, 2, 4, 8];

    /// <summary>Runs a probe in each lane. Whatever a method may not read is NaN, and nothing may be written past an array's end.</summary>
    public static KernelRun[] Of(IModel model, int kernel, Probe[] probes) =>
        probes.Length switch
        {
            1 => Of<Lanes1>(model, kernel, probes),
            2 => Of<Lanes2>(model, kernel, probes),
            4 => Of<Lanes4>(model, kernel, probes),
            _ => Of<Lanes8>(model, kernel, probes),
        };

    private static KernelRun[] Of<T>(IModel model, int index, Probe[] probes)
        where T : unmanaged, ILanes<T>
    {
        var descriptor = model.Descriptor;
        var (kernel, shape) = (descriptor.CreateKernel<T>(index, model), descriptor.Kernels[index]);
        List<T[]> buffers = [];
        T[] New(int length, Func<Probe, int, double>? element = null)
        {
            var buffer = new T[length + 1];
            var numbers = MemoryMarshal.Cast<T, double>(buffer.AsSpan());
            for (int i = 0; i < numbers.Length; i++)
                numbers[i] = element is null || i / T.Count == length ? double.NaN : element(probes[i % T.Count], i / T.Count);
            buffers.Add(buffer);
            return buffer;
        }

        int count = descriptor.InputCount,
            controls = descriptor.PointLength,
            parameters = descriptor.First(QuantityKind.Parameter);
        T[] Inputs(int start, int end, double shift = 0) =>
            New(count, (probe, slot) => slot >= start && slot < end ? probe.Inputs[slot] + shift : double.NaN);
        T[] work = New(shape.WorkLength),
            point = Inputs(0, controls),
            all = Inputs(0, count);
        T[] weights = New(shape.Rows, (probe, row) => probe.Weights[row]),
            direction = New(count, (probe, slot) => probe.Direction[slot]);
        T[] values = New(shape.Rows),
            jacobianValues = New(shape.Rows),
            jacobian = New(shape.JacobianRows.Length),
            hessian = New(shape.HessianRows.Length);
        T[] forward = New(shape.Rows),
            reverse = New(count),
            second = New(count);

        kernel.SetParameters(ref Inputs(parameters, count)[0], ref work[0]);
        kernel.SetControls(ref Inputs(controls, parameters, shift: 0.3)[0], ref work[0], derivatives: true);
        kernel.SetControls(ref Inputs(controls, parameters)[0], ref work[0], derivatives: false);
        kernel.Values(ref point[0], ref work[0], ref values[0]);
        kernel.SetControls(ref Inputs(controls, parameters)[0], ref work[0], derivatives: true);
        kernel.Jacobian(ref Inputs(0, controls, shift: 0.3)[0], ref work[0], ref jacobianValues[0], ref jacobian[0]);
        kernel.Hessian(ref point[0], ref work[0], ref weights[0], ref hessian[0]);
        kernel.Jacobian(ref point[0], ref work[0], ref jacobianValues[0], ref jacobian[0]);
        kernel.Forward(ref all[0], ref New(shape.WorkLength)[0], ref direction[0], ref forward[0]);
        kernel.Reverse(ref all[0], ref New(shape.WorkLength)[0], ref weights[0], ref reverse[0]);
        kernel.ForwardOverReverse(ref all[0], ref New(shape.WorkLength)[0], ref weights[0], ref direction[0], ref second[0]);
        Assert.All(buffers, buffer => Assert.True(double.IsNaN(Lane.Get(buffer[^1], 0))));

        return
        [
            .. Enumerable
                .Range(0, T.Count)
                .Select(lane =>
                {
                    double[] Take(T[] buffer) => [.. buffer[..^1].Select(lanes => Lane.Get(lanes, lane))];
                    return new KernelRun(
                        Take(values),
                        Take(jacobianValues),
                        Take(jacobian),
                        Take(hessian),
                        Take(forward),
                        Take(reverse),
                        Take(second)
                    );
                }),
        ];
    }
}
