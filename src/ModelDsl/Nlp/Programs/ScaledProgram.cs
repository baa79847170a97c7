using System.Numerics;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>The sizes by which a program's variables, rows and objective are divided.</summary>
internal sealed record ProgramScales(double[] Variables, double[] Rows, double Objective);

/// <summary>A program in scaled variables.</summary>
/// <remarks>
/// Bounds that the dynamics or other constraints can make tight are widened by a margin, so that they have an interior.
/// Those of free decisions are not, since a model is often undefined beyond them.
/// </remarks>
internal sealed unsafe class ScaledProgram<T> : IBlockProgram<T>
    where T : unmanaged, ILanes<T>
{
    private readonly IBlockProgram<T> inner;
    private readonly double[] variables;
    private readonly double[] rows;

    // A factor for each value of the derivatives. As managed arrays, these would bring on a full collection every few solves.
    private readonly double* jacobian;
    private readonly double* hessian;
    private readonly double objective;
    private readonly Slabs<T> scratch;

    public ScaledProgram(IBlockProgram<T> inner, ProgramScales programScales, double margin, int workers, Arena arena)
    {
        this.inner = inner;
        Layout = inner.Layout;
        variables = programScales.Variables;
        objective = 1 / programScales.Objective;
        rows = Array.ConvertAll(programScales.Rows, scale => 1 / scale);
        jacobian = arena.Allocate<double>(Layout.Lengths.Jacobian);
        hessian = arena.Allocate<double>(Layout.Lengths.Hessian);
        foreach (var (row, column, index) in Layout.Jacobian)
            jacobian[index] = (row == BlockLayout.Objective ? objective : rows[row]) * variables[column];
        foreach (var (row, column, index) in Layout.Hessian)
            hessian[index] = variables[row] * variables[column];
        Facts = inner.Facts! with
        {
            VariableBounds = Over(inner.VariableBounds, variables),
            RowBounds = Over(inner.RowBounds, programScales.Rows),
        };
        RowBounds = Array.ConvertAll(Facts.RowBounds, bounds => bounds.Widened(bounds.IsEquality ? 0 : margin));
        VariableBounds = [.. Facts.VariableBounds];
        foreach (var stage in Layout.Stages)
            Widen(VariableBounds.AsSpan(stage.FirstVariable + stage.Controls, stage.States), margin);
        Widen(VariableBounds.AsSpan(Layout.FirstCondensed..Layout.FirstBorder), margin);
        scratch = arena.Scratch<T>(workers, Layout.Variables + Layout.Rows);
    }

    public BlockLayout Layout { get; }

    public Bounds[] VariableBounds { get; }

    public Bounds[] RowBounds { get; }

    public ProgramFacts Facts { get; }

    public bool IsGaussNewton
    {
        get => inner.IsGaussNewton;
        set => inner.IsGaussNewton = value;
    }

    public BlockPattern Pattern() => inner.Pattern();

    [MethodImpl(Jit.Hot)]
    public T Evaluate(int worker, int group, T* scaled, T* values)
    {
        T* point = scratch[worker];
        Multiply(point, scaled, variables);
        T value = inner.Evaluate(worker, group, point, values);
        Multiply(values, values, rows);
        return value * T.Broadcast(objective);
    }

    [MethodImpl(Jit.Hot)]
    public T Differentiate(int worker, int group, T* scaled, double objectiveFactor, T* multipliers, T* values, T* slopes, T* curvatures)
    {
        T* point = scratch[worker],
            weights = point + variables.Length;
        Multiply(point, scaled, variables);
        if (curvatures != null)
            Multiply(weights, multipliers, rows);
        T value = inner.Differentiate(worker, group, point, objectiveFactor * objective, weights, values, slopes, curvatures);
        Multiply(values, values, rows);
        Multiply(slopes, slopes, new(jacobian, Layout.Lengths.Jacobian));
        if (curvatures != null)
            Multiply(curvatures, curvatures, new(hessian, Layout.Lengths.Hessian));
        return value * T.Broadcast(objective);
    }

    /// <summary>target = source * factors, entry by entry.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Multiply(T* target, T* source, ReadOnlySpan<double> factors)
    {
        int i = 0;

        // A single scenario's vectors run along its values.
        for (; T.Count == 1 && i <= factors.Length - Vector<double>.Count; i += Vector<double>.Count)
            (Vector.Load((double*)source + i) * new Vector<double>(factors[i..])).Store((double*)target + i);
        for (; i < factors.Length; i++)
            target[i] = source[i] * T.Broadcast(factors[i]);
    }

    private static Bounds[] Over(Bounds[] bounds, double[] scales)
    {
        var scaled = new Bounds[bounds.Length];
        for (int i = 0; i < scaled.Length; i++)
            scaled[i] = bounds[i].Over(scales[i]);
        return scaled;
    }

    private static void Widen(Span<Bounds> all, double margin)
    {
        foreach (ref var bounds in all)
            bounds = bounds.Widened(margin);
    }
}
