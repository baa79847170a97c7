using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Finds a jump or a kink in time within a Radau step. The scheme has no point near a step's start, so a whole step and
/// its halves can agree while both miss one. The sixth difference of the equations over the step, at a frozen state, cannot.
/// </summary>
internal sealed unsafe class ForcingProbe<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A jump at the very end of a step is no fault of that step.</summary>
    private const double Inset = 1e-9;

    /// <summary>A jump anywhere gives a difference of 1 to 10 times its height, and spoils less than this share of the step.</summary>
    private const double Spoiled = 0.1;

    private readonly ShotShape shape;
    private readonly Workspace<T> workspace;
    private readonly PointFunction<T> model;
    private readonly T* point;
    private readonly T* values;
    private readonly T* differences;
    private readonly T* jacobian;

    public ForcingProbe(ShotShape shape, PointFunction<T> model, Workspace<T> workspace)
    {
        this.shape = shape;
        this.model = model;
        this.workspace = workspace;
        point = workspace.Allocate(1 + shape.Unknowns);
        values = workspace.Allocate(shape.Point.Rows);
        differences = workspace.Allocate(shape.Point.Rows);
        jacobian = workspace.Allocate(shape.Point.JacobianLength);
    }

    private static ReadOnlySpan<double> Binomials => [1, -6, 15, -20, 15, -6, 1];

    /// <summary>The largest relative error that the step may have from this cause.</summary>
    /// <param name="from">Where the step begins.</param>
    /// <param name="to">Where it ends.</param>
    /// <param name="frozen">A point of the step, followed by the integrals.</param>
    /// <param name="integralErrorScales">The error scales of the integrals.</param>
    [MethodImpl(Jit.Hot)]
    public T Error(double from, double to, T* frozen, double[] integralErrorScales)
    {
        T length = workspace.Values[shape.Arguments.Length];
        int rows = shape.Point.Rows;
        Vectors.Copy(point, frozen, 1 + shape.Unknowns);
        Vectors.Clear(differences, rows);
        for (int k = 0; k < Binomials.Length; k++)
        {
            double fraction = from + (to - from) * (Inset + (1 - 2 * Inset) * k / (Binomials.Length - 1));
            point[Arguments.Time] = T.MultiplyAdd(length, T.Broadcast(fraction), workspace.Values[Arguments.Time]);
            if (k == 0)
                model.Jacobian(fraction, point, values, jacobian);
            else
                model.Values(fraction, point, values);
            Vectors.AddScaled(differences, T.Broadcast(Binomials[k]), values, rows);
        }

        // A row's change counts against the change that its own unknowns would make at their full size. That is the size of
        // a state over the length for a slow state, and more for a fast one, which forgets.
        for (int row = 0; row < rows; row++)
        {
            T errorScale = T.Broadcast(
                row < shape.Unknowns ? workspace.ErrorScales[Arguments.FirstState + row] : integralErrorScales[row - shape.Unknowns]
            );
            values[row] =
                row >= shape.States && row < shape.Unknowns ? default : (errorScale + T.Abs(frozen[Arguments.FirstState + row])) / length;
        }

        foreach (var (row, slot, index) in shape.Point.Jacobian)
        {
            bool isOwnState = row < shape.States && slot == Arguments.FirstState + row;
            bool isResidual = row >= shape.States && row < shape.Unknowns;
            if (isOwnState || (isResidual && shape.Arguments.Layout.Algebraics.Contains(slot)))
                values[row] = Vectors.Greater(
                    values[row],
                    T.Abs(jacobian[index]) * (T.Broadcast(workspace.ErrorScales[slot]) + T.Abs(frozen[slot]))
                );
        }

        T largest = default;
        for (int row = 0; row < rows; row++)
            largest = Vectors.Greater(largest, T.Abs(differences[row]) / values[row]);
        return largest * T.Broadcast(Spoiled * (to - from));
    }
}
