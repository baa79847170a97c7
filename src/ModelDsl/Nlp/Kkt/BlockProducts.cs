using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

/// <summary>Products with one group's Jacobian and Hessian. For dense stages, a scratch holds twice the widest.</summary>
internal static unsafe class BlockProducts
{
    /// <summary>Sets the gradient of the objective.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Gradient<T>(BlockLayout layout, T* jacobian, T* gradient)
        where T : unmanaged, ILanes<T>
    {
        Vectors.Clear(gradient, layout.Variables);
        if (layout.IsSparse)
        {
            foreach (var entry in layout.Jacobian)
                if (entry.Row == BlockLayout.Objective)
                    gradient[entry.Column] += jacobian[entry.Index];
            return;
        }

        foreach (var stage in layout.Stages)
        {
            int[] columns = stage.Columns;
            T* row = jacobian + stage.Offsets.Jacobian + stage.Rows * columns.Length;
            for (int j = 0; j < columns.Length; j++)
                gradient[columns[j]] += row[j];
        }
    }

    /// <summary>target += J' y.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddTransposed<T>(BlockLayout layout, T* jacobian, T* y, T* target)
        where T : unmanaged, ILanes<T>
    {
        foreach (var entry in layout.IsSparse ? layout.Jacobian : [])
            if (entry.Row != BlockLayout.Objective)
                target[entry.Column] = T.MultiplyAdd(jacobian[entry.Index], y[entry.Row], target[entry.Column]);
        foreach (var stage in layout.Stages)
        {
            int[] columns = layout.IsSparse ? [] : stage.Columns;
            nint rows = stage.Rows;
            T* entries = jacobian + stage.Offsets.Jacobian,
                weights = y + stage.FirstRow,
                next = target + stage.FirstNext;
            for (int j = 0; j < columns.Length; j++)
            {
                T sum = target[columns[j]];
                for (nint i = 0; i < rows; i++)
                    sum = T.MultiplyAdd(entries[i * columns.Length + j], weights[i], sum);
                target[columns[j]] = sum;
            }

            for (nint i = 0; i < stage.Defects; i++)
                next[i] -= weights[i];
        }
    }

    /// <summary>primal += H dx, unless the Hessian is null, and dual += J dx.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddDirect<T>(BlockLayout layout, T* jacobian, T* hessian, T* dx, T* primal, T* dual, T* scratch)
        where T : unmanaged, ILanes<T>
    {
        if (layout.IsSparse)
        {
            AddSparse(layout, jacobian, hessian, dx, primal, dual);
            return;
        }

        T* step = scratch,
            sum = scratch + layout.Widest;
        foreach (var stage in layout.Stages)
        {
            int[] columns = stage.Columns;
            nint width = columns.Length;
            T* rows = dual + stage.FirstRow;
            for (int j = 0; j < columns.Length; j++)
                step[j] = dx[columns[j]];
            for (nint i = 0; i < stage.Rows; i++)
                rows[i] = Vectors.Dot(rows[i], jacobian + stage.Offsets.Jacobian + i * width, step, width);
            for (nint i = 0; i < stage.Defects; i++)
                rows[i] -= dx[stage.FirstNext + i];
            if (hessian == null)
                continue;

            T* row = hessian + stage.Offsets.Hessian;
            for (nint i = 0; i < width; row += ++i)
            {
                sum[i] = Vectors.Dot(default, row, step, i + 1);
                Vectors.AddScaled(sum, step[i], row, i);
            }

            for (int j = 0; j < columns.Length; j++)
                primal[columns[j]] += sum[j];
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void AddSparse<T>(BlockLayout layout, T* jacobian, T* hessian, T* dx, T* primal, T* dual)
        where T : unmanaged, ILanes<T>
    {
        foreach (var entry in layout.Jacobian)
            if (entry.Row != BlockLayout.Objective)
                dual[entry.Row] = T.MultiplyAdd(jacobian[entry.Index], dx[entry.Column], dual[entry.Row]);
        foreach (var stage in layout.Stages)
            for (nint i = 0; i < stage.Defects; i++)
                dual[stage.FirstRow + i] -= dx[stage.FirstNext + i];
        foreach (var (row, column, index) in hessian == null ? [] : layout.Hessian)
        {
            primal[row] = T.MultiplyAdd(hessian[index], dx[column], primal[row]);
            if (row != column)
                primal[column] = T.MultiplyAdd(hessian[index], dx[row], primal[column]);
        }
    }
}
