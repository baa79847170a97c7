using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Lanes;
using ModelDsl.LinearAlgebra;

namespace ModelDsl.Optimization.Kkt;

/// <summary>Products with one group's Jacobian and Hessian. The scratch holds twice the widest stage.</summary>
internal static unsafe class BlockProducts
{
    /// <summary>Sets the gradient of the objective.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Gradient<T>(BlockLayout layout, T* jacobian, T* gradient) where T : unmanaged, ILanes<T>
    {
        Vectors.Clear(gradient, layout.Variables);
        foreach (var stage in layout.Stages)
        {
            int[] columns = stage.Columns;
            T* row = jacobian + stage.JacobianOffset + stage.Rows * columns.Length;
            for (int j = 0; j < columns.Length; j++) gradient[columns[j]] += row[j];
        }
    }

    /// <summary>target += J' y.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddTransposed<T>(BlockLayout layout, T* jacobian, T* y, T* target) where T : unmanaged, ILanes<T>
    {
        foreach (var stage in layout.Stages)
        {
            int[] columns = stage.Columns;
            nint rows = stage.Rows;
            T* entries = jacobian + stage.JacobianOffset, weights = y + stage.FirstRow, next = target + stage.FirstNext;
            for (int j = 0; j < columns.Length; j++)
            {
                T sum = target[columns[j]];
                for (nint i = 0; i < rows; i++) sum = T.MultiplyAdd(entries[i * columns.Length + j], weights[i], sum);
                target[columns[j]] = sum;
            }

            for (nint i = 0; i < stage.Defects; i++) next[i] -= weights[i];
        }
    }

    /// <summary>primal += H dx, unless the Hessian is null, and dual += J dx.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddDirect<T>(BlockLayout layout, T* jacobian, T* hessian, T* dx, T* primal, T* dual, T* scratch) where T : unmanaged, ILanes<T>
    {
        T* step = scratch, sum = scratch + layout.Widest;
        foreach (var stage in layout.Stages)
        {
            int[] columns = stage.Columns;
            nint width = columns.Length;
            T* rows = dual + stage.FirstRow;
            for (int j = 0; j < columns.Length; j++) step[j] = dx[columns[j]];
            for (nint i = 0; i < stage.Rows; i++) rows[i] = Vectors.Dot(rows[i], jacobian + stage.JacobianOffset + i * width, step, width);
            for (nint i = 0; i < stage.Defects; i++) rows[i] -= dx[stage.FirstNext + i];
            if (hessian == null) continue;

            T* row = hessian + stage.HessianOffset;
            for (nint i = 0; i < width; row += ++i)
            {
                sum[i] = Vectors.Dot(default, row, step, i + 1);
                Vectors.AddScaled(sum, step[i], row, i);
            }

            for (int j = 0; j < columns.Length; j++) primal[columns[j]] += sum[j];
        }
    }
}
