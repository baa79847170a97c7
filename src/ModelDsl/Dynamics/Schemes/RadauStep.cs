using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// The equations of one Radau step: at each point, f - (slope of the states' polynomial) = 0 and the residuals are zero.
/// The algebraic variables at the start are only a guess, so they need not be consistent.
/// </summary>
internal sealed unsafe class RadauStep<T> : NewtonSystem<T>
    where T : unmanaged, ILanes<T>
{
    private const int MaxIterations = 30;

    /// <summary>A state that leaves a saturation at zero only doubles in each iteration, and begins at 1e-8 of its scale.</summary>
    private const int MaxSteepIterations = 90;

    private readonly RadauShotShape shape;
    private readonly RadauScheme scheme;
    private readonly PointFunction<T> model;
    private readonly T* start;
    private readonly T* point;
    private readonly T* residual;
    private readonly T* ownValues;
    private readonly Matrix<T> rows;
    private T* values;
    private double from;
    private double width;
    private T inverseStep;

    public RadauStep(RadauShotShape shape, PointFunction<T> model, Workspace<T> workspace)
        : base(
            shape.Matrix,
            [
                .. Enumerable
                    .Range(0, shape.Matrix.Size)
                    .Select(i => workspace.ErrorScales[shape.Arguments.Layout.Unknowns[i % shape.Unknowns]]),
            ],
            workspace
        )
    {
        this.shape = shape;
        scheme = (RadauScheme)shape.Scheme;
        this.model = model;
        Positive =
        [
            .. Enumerable
                .Range(0, Size)
                .Where(i => shape.Arguments.Model.Quantities[shape.Arguments.Layout.Unknowns[i % shape.Unknowns]].Min == 0),
        ];
        IsSteepAtZero = shape.Arguments.Model.Resolutions.Length > 0;
        ValueCount = scheme.Stages * (shape.PointValues + scheme.Stages);
        start = workspace.Allocate(shape.States);
        point = workspace.Allocate(1 + shape.Unknowns);
        residual = workspace.Allocate(Size);
        Unknowns = workspace.Allocate(Size);
        ownValues = workspace.Allocate(ValueCount);
        rows = new(workspace.Allocate(scheme.Stages * shape.Point.Rows), shape.Point.Rows);
    }

    public int ValueCount { get; }

    /// <summary>The states and algebraic variables at each point of the last step; NaN in a lane that did not converge.</summary>
    public T* Unknowns { get; }

    /// <summary>Takes a step. Given room for them, it leaves the step's values and factors at the solution.</summary>
    [MethodImpl(Jit.Hot)]
    public void Take(double from, double to, T* current, T* integrals, T* keptValues = null, SparseLu<T>? keptFactors = null)
    {
        T step = Workspace.Values[shape.Arguments.Length] * T.Broadcast(to - from);
        this.from = from;
        width = to - from;
        inverseStep = T.Broadcast(1) / step;
        Vectors.Copy(start, current + Arguments.FirstState, shape.States);
        for (int j = 0; j < scheme.Stages; j++)
            Vectors.Copy(Unknowns + j * shape.Unknowns, current + Arguments.FirstState, shape.Unknowns);
        values = ownValues;
        T failed = ~Solve(Unknowns, IsSteepAtZero ? MaxSteepIterations : MaxIterations);
        for (nint i = 0; i < Size; i++)
            Unknowns[i] |= failed;
        if (keptFactors is not null)
        {
            values = keptValues;
            keptFactors.Factor(Workspace.History, Linearize(Unknowns, residual), Scratch);
        }
        else if (shape.Integrals > 0)
        {
            Residual(Unknowns, residual);
        }

        for (int j = 0; j < scheme.Stages; j++)
            Vectors.AddScaled(integrals, step * T.Broadcast(scheme.Weights[j]), rows[j] + shape.Unknowns, shape.Integrals);
        Vectors.Copy(current, Locate(to, Unknowns + Size - shape.Unknowns), 1 + shape.Unknowns);
    }

    /// <summary>The point with these unknowns at a fraction of the segment. It lasts until the next call.</summary>
    [MethodImpl(Jit.Inline)]
    public T* Locate(double fraction, T* unknowns)
    {
        point[Arguments.Time] = T.MultiplyAdd(
            Workspace.Values[shape.Arguments.Length],
            T.Broadcast(fraction),
            Workspace.Values[Arguments.Time]
        );
        Vectors.Copy(point + Arguments.FirstState, unknowns, shape.Unknowns);
        return point;
    }

    /// <summary>The states halfway through the last step, by its polynomial.</summary>
    [MethodImpl(Jit.Hot)]
    public void Interpolate(T* states)
    {
        Span<double> factors = stackalloc double[scheme.Stages];
        scheme.Interpolation(0.5, factors);
        Vectors.Copy(states, start, shape.States);
        for (int j = 0; j < scheme.Stages; j++)
        for (nint i = 0; i < shape.States; i++)
            states[i] = T.MultiplyAdd(T.Broadcast(factors[j]), Unknowns[j * shape.Unknowns + i] - start[i], states[i]);
    }

    /// <summary>For each state, the size of a transient that the last step passed over. It lasts until the next step.</summary>
    /// <param name="origin">The point at which that step began.</param>
    /// <remarks>
    /// The scheme damps a mode whose rate z, per step, is large, even one that explodes. So a step and its halves agree although
    /// neither has seen it. But the model's rate at the start has it, and differs from the polynomial's slope by a defect d.
    /// We force the linearized step with d times <see cref="RadauScheme.Oscillation"/>. For large z, the response at the end is the
    /// mode's amplitude. For small z, it has the order of the step's own error, since the forcing cancels in the lower orders.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public T* SkippedTransient(T* origin)
    {
        nint stride = shape.Unknowns;
        T* defects = rows[0];
        model.Values(from, origin, defects);
        for (int k = 0; k < scheme.Stages; k++)
        {
            T factor = T.Broadcast(-scheme.StartSlopes[k]) * inverseStep;
            for (nint i = 0; i < shape.States; i++)
                defects[i] = T.MultiplyAdd(factor, Unknowns[k * stride + i] - start[i], defects[i]);
        }

        // The algebraic variables at the start are only a guess, at which the model need not be finite.
        for (int j = 0; j < scheme.Stages; j++)
        for (nint i = 0; i < stride; i++)
            residual[j * stride + i] = T.Broadcast(scheme.Oscillation[j]) * (defects[i] & Vectors.IsFinite(defects[i]));
        Factors.Cancel(residual, Scratch);
        return residual + Size - stride;
    }

    [MethodImpl(Jit.Hot)]
    protected override void Residual(T* unknowns, T* residual)
    {
        for (int j = 0; j < scheme.Stages; j++)
        {
            double fraction = from + scheme.Nodes[j] * width;
            model.Values(fraction, Locate(fraction, unknowns + j * shape.Unknowns), rows[j]);
        }

        SubtractSlopes(unknowns, residual);
    }

    [MethodImpl(Jit.Hot)]
    protected override T* Linearize(T* unknowns, T* residual)
    {
        int points = scheme.Stages;
        for (int j = 0; j < points; j++)
        {
            double fraction = from + scheme.Nodes[j] * width;
            model.Jacobian(fraction, Locate(fraction, unknowns + j * shape.Unknowns), rows[j], values + j * shape.PointValues);
            for (int k = 0; k < points; k++)
                values[points * shape.PointValues + j * points + k] = T.Broadcast(-scheme.Slopes[j][k + 1]) * inverseStep;
        }

        SubtractSlopes(unknowns, residual);
        return values;
    }

    [MethodImpl(Jit.Hot)]
    private void SubtractSlopes(T* unknowns, T* residual)
    {
        nint states = shape.States,
            stride = shape.Unknowns;
        for (int j = 0; j < scheme.Stages; j++, residual += stride)
        {
            Vectors.Copy(residual, rows[j], stride);
            for (int k = 0; k < scheme.Stages; k++)
            {
                T factor = T.Broadcast(-scheme.Slopes[j][k + 1]) * inverseStep;
                for (nint i = 0; i < states; i++)
                    residual[i] = T.MultiplyAdd(factor, unknowns[k * stride + i] - start[i], residual[i]);
            }
        }
    }
}
