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
    private readonly double[] jacobian;
    private readonly double[] hessian;
    private readonly double objective;
    private readonly Slabs<T> scratch;

    public ScaledProgram(IBlockProgram<T> inner, ProgramScales programScales, double margin, int workers, Arena arena)
    {
        this.inner = inner;
        Layout = inner.Layout;
        variables = programScales.Variables;
        objective = 1 / programScales.Objective;
        rows = [.. programScales.Rows.Select(scale => 1 / scale)];
        jacobian =
        [
            .. Layout.Jacobian.Select(entry =>
                (entry.Row == BlockLayout.Objective ? objective : rows[entry.Row]) * variables[entry.Column]
            ),
        ];
        hessian = [.. Layout.Hessian.Select(entry => variables[entry.Row] * variables[entry.Column])];
        RowBounds =
        [
            .. inner.RowBounds.Select((bounds, row) => bounds.Over(programScales.Rows[row]).Widened(bounds.IsEquality ? 0 : margin)),
        ];
        VariableBounds = [.. inner.VariableBounds.Select((bounds, i) => bounds.Over(variables[i]))];
        var states = Layout.Stages.SelectMany(stage => Enumerable.Range(stage.FirstVariable + stage.Controls, stage.States));
        foreach (int i in states.Concat(Enumerable.Range(Layout.FirstCondensed, Layout.FirstBorder - Layout.FirstCondensed)))
            VariableBounds[i] = VariableBounds[i].Widened(margin);
        Facts = inner.Facts! with
        {
            VariableBounds = [.. inner.VariableBounds.Select((bounds, i) => bounds.Over(variables[i]))],
            RowBounds = [.. inner.RowBounds.Select((bounds, row) => bounds.Over(programScales.Rows[row]))],
        };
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
        Multiply(slopes, slopes, jacobian);
        if (curvatures != null)
            Multiply(curvatures, curvatures, hessian);
        return value * T.Broadcast(objective);
    }

    /// <summary>target = source * factors, entry by entry.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Multiply(T* target, T* source, double[] factors)
    {
        int i = 0;

        // A single scenario's vectors run along its values.
        for (; T.Count == 1 && i <= factors.Length - Vector<double>.Count; i += Vector<double>.Count)
            (Vector.Load((double*)source + i) * new Vector<double>(factors, i)).Store((double*)target + i);
        for (; i < factors.Length; i++)
            target[i] = source[i] * T.Broadcast(factors[i]);
    }
}
