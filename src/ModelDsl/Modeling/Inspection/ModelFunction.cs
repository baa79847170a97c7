using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl;

/// <summary>
/// A vector function of a model's inputs: its equations, or one output. No call allocates, and each overwrites its last argument,
/// which must not overlap another. It holds a work area, so each thread needs its own.
/// </summary>
public sealed class ModelFunction
{
    private readonly Kernel<Lanes1> kernel;
    private readonly KernelShape shape;
    private readonly int inputCount;
    private readonly double[] work;
    private readonly double[] unwantedValues;

    private ModelFunction(IModel model, ModelInfo info, int index)
    {
        var descriptor = model.Descriptor;
        kernel = descriptor.CreateKernel<Lanes1>(index, model);
        shape = descriptor.Kernels[index];
        inputCount = descriptor.InputCount;
        work = new double[shape.WorkLength];
        unwantedValues = new double[shape.Rows];
        Info = info.Functions[index];
    }

    /// <summary>The names of the rows, and the patterns of the sparse matrices.</summary>
    public FunctionInfo Info { get; }

    /// <summary>The value of each row.</summary>
    public void Values(ReadOnlySpan<double> inputs, Span<double> values)
    {
        ref var result = ref Result(values, shape.Rows, "row", inputs);
        kernel.Values(ref Prepare(inputs, derivatives: false), ref Start(work), ref result);
    }

    /// <summary>The entries of the Jacobian, in the order of <see cref="FunctionInfo.JacobianPattern"/>.</summary>
    public void Jacobian(ReadOnlySpan<double> inputs, Span<double> entries)
    {
        ref var result = ref Result(entries, shape.JacobianRows.Length, "entry of the Jacobian's pattern", inputs);
        kernel.Jacobian(ref Prepare(inputs, derivatives: true), ref Start(work), ref Start(unwantedValues), ref result);
    }

    /// <summary>
    /// The entries of the Hessian of the weighted sum of the rows, in the order of <see cref="FunctionInfo.HessianPattern"/>.
    /// </summary>
    public void Hessian(ReadOnlySpan<double> inputs, ReadOnlySpan<double> weights, Span<double> entries)
    {
        ref var result = ref Result(entries, shape.HessianRows.Length, "entry of the Hessian's pattern", inputs, weights);
        kernel.Hessian(ref Prepare(inputs, derivatives: true), ref Start(work), ref ByRow(weights), ref result);
    }

    /// <summary>The derivative of each row along a direction, which has an element for each input.</summary>
    public void JacobianTimes(ReadOnlySpan<double> inputs, ReadOnlySpan<double> direction, Span<double> product) =>
        kernel.Forward(
            ref ByInput(inputs),
            ref Start(work),
            ref ByInput(direction),
            ref Result(product, shape.Rows, "row", inputs, direction)
        );

    /// <summary>The derivative of the weighted sum of the rows by each input: the transposed Jacobian times the weights.</summary>
    public void Gradient(ReadOnlySpan<double> inputs, ReadOnlySpan<double> weights, Span<double> gradient) =>
        kernel.Reverse(
            ref ByInput(inputs),
            ref Start(work),
            ref ByRow(weights),
            ref Result(gradient, inputCount, "input", inputs, weights)
        );

    /// <summary>The derivative of <see cref="Gradient"/> along a direction, which has an element for each input.</summary>
    public void HessianTimes(
        ReadOnlySpan<double> inputs,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> direction,
        Span<double> product
    ) =>
        kernel.ForwardOverReverse(
            ref ByInput(inputs),
            ref Start(work),
            ref ByRow(weights),
            ref ByInput(direction),
            ref Result(product, inputCount, "input", inputs, weights, direction)
        );

    /// <summary>One for each kernel of a model.</summary>
    internal static ModelFunction[] All(IModel model)
    {
        var info = ModelInfo.Of(model);
        return [.. Enumerable.Range(0, info.Functions.Count).Select(index => new ModelFunction(model, info, index))];
    }

    private static ref Lanes1 Start(ReadOnlySpan<double> span) => ref Unsafe.As<double, Lanes1>(ref MemoryMarshal.GetReference(span));

    // Kernels check no index, so every span is checked here.
    private static ref Lanes1 Sized(ReadOnlySpan<double> span, int length, string each, string name)
    {
        if (span.Length != length)
            throw new ArgumentException($"The length must be {length}, one element for each {each}, but it is {span.Length}.", name);
        return ref Start(span);
    }

    private static ref Lanes1 Result(
        ReadOnlySpan<double> result,
        int length,
        string each,
        ReadOnlySpan<double> inputs,
        ReadOnlySpan<double> second = default,
        ReadOnlySpan<double> third = default,
        [CallerArgumentExpression(nameof(result))] string name = ""
    )
    {
        if (result.Overlaps(inputs) || result.Overlaps(second) || result.Overlaps(third))
            throw new ArgumentException("The result must not overlap another argument.", name);
        return ref Sized(result, length, each, name);
    }

    private ref Lanes1 ByInput(ReadOnlySpan<double> span, [CallerArgumentExpression(nameof(span))] string name = "") =>
        ref Sized(span, inputCount, "input", name);

    private ref Lanes1 ByRow(ReadOnlySpan<double> weights) => ref Sized(weights, shape.Rows, "row", nameof(weights));

    private ref Lanes1 Prepare(ReadOnlySpan<double> inputs, bool derivatives)
    {
        ref var start = ref ByInput(inputs);
        kernel.SetParameters(ref start, ref Start(work));
        kernel.SetControls(ref start, ref Start(work), derivatives);
        return ref start;
    }
}
