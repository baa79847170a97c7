using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Sqp;

/// <summary>
/// The quadratic model of a program at an iterate. It is written in the program's own variables, not in their steps, so that
/// it has the same structure and the same bounds, and the interior-point method solves it as it would the program.
/// </summary>
internal sealed unsafe class QuadraticProgram<T>(Iterate<T> at, Arena arena) : IBlockProgram<T>
    where T : unmanaged, ILanes<T>
{
    private readonly double[] shares = InertiaCorrection.Shares(at.Layout, isElastic: true);
    private readonly Slabs<T> scratch = arena.Scratch<T>(at.Team.Workers, 2 * at.Layout.Variables + 2 * at.Layout.Widest);

    public BlockLayout Layout => at.Layout;

    public Bounds[] VariableBounds => at.Program.VariableBounds;

    public Bounds[] RowBounds => at.Program.RowBounds;

    /// <summary>The multiple of the identity that is added to the Hessian, which makes the model convex and its step short.</summary>
    public double PrimalRegularization { get; set; }

    /// <summary>Whether it stands for the program itself, so that the same solver can find the first point.</summary>
    public bool IsExact { get; set; }

    public BlockPattern Pattern() => at.Program.Pattern();

    [MethodImpl(Jit.Hot)]
    public T Evaluate(int worker, int group, T* variables, T* rows)
    {
        if (IsExact)
            return at.Program.Evaluate(worker, group, variables, rows);
        var form = at.Form;
        for (nint row = 0; row < Layout.Rows; row++)
            rows[row] = at.Residuals[group][row] + T.Broadcast(form.Targets[row]);
        for (int j = 0; j < form.Slacks.Length; j++)
            rows[form.Slacks[j].Row] -= T.Broadcast(form.Slacks[j].Sign) * at.Primals[group][Layout.Variables + j];
        T* step = Bend(worker, group, variables, rows),
            bent = step + Layout.Variables;
        return Vectors.Dot(
            T.Broadcast(0.5) * Vectors.Dot(T.Broadcast(2 * at.Merit.Objective), step, bent, Layout.Variables),
            at.Gradient[group],
            step,
            Layout.Variables
        );
    }

    public T Differentiate(int worker, int group, T* variables, double objectiveFactor, T* multipliers, T* rows, T* jacobian, T* hessian)
    {
        if (IsExact)
            return at.Program.Differentiate(worker, group, variables, objectiveFactor, multipliers, rows, jacobian, hessian);
        new Span<T>(at.Jacobian[group], Layout.Lengths.Jacobian).CopyTo(new(jacobian, Layout.Lengths.Jacobian));
        var curvatures = new Span<T>(hessian, hessian == null ? 0 : Layout.Lengths.Hessian);
        if (objectiveFactor == 0)
            curvatures.Clear();
        else
            new Span<T>(at.Hessian[group], curvatures.Length).CopyTo(curvatures);
        return Evaluate(worker, group, variables, rows);
    }

    /// <summary>The gradient follows a call of <see cref="Differentiate"/> at once, whose product with the Hessian it takes.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRemainder(int worker, int group, T* variables, T* gradient, T* diagonal)
    {
        if (IsExact)
            return;
        if (gradient != null)
            Vectors.AddScaled(gradient, T.Broadcast(1), scratch[worker] + Layout.Variables, Layout.Variables);
        for (nint i = 0; diagonal != null && i < Layout.Variables; i++)
            diagonal[i] += T.Broadcast(PrimalRegularization * shares[i]);
    }

    /// <summary>Adds the Jacobian times the step to the rows. Returns the step, which the shifted Hessian times it follows.</summary>
    [MethodImpl(Jit.Hot)]
    private T* Bend(int worker, int group, T* variables, T* rows)
    {
        T* step = scratch[worker],
            bent = step + Layout.Variables;
        for (nint i = 0; i < Layout.Variables; i++)
            bent[i] = T.Broadcast(PrimalRegularization * shares[i]) * (step[i] = variables[i] - at.Primals[group][i]);
        BlockProducts.AddDirect(Layout, at.Jacobian[group], at.Hessian[group], step, bent, rows, bent + Layout.Variables);
        return step;
    }
}
