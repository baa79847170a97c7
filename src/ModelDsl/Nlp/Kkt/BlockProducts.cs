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
            T* weights = y + stage.FirstRow,
                next = target + stage.FirstNext;
            if (!layout.IsSparse)
                AddTransposed(stage, new(jacobian + stage.Offsets.Jacobian, stage.Width), weights, target);
            for (nint i = 0; i < stage.Defects; i++)
                next[i] -= weights[i];
        }
    }

    /// <summary>The same for the stored entries of one dense stage, given the weights of its rows.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddTransposed<T>(Stage stage, Matrix<T> entries, T* weights, T* target)
        where T : unmanaged, ILanes<T>
    {
        // The stage's own variables lie side by side, and those of the border do not.
        entries.AddTransposedProductTo(target + stage.FirstVariable, weights, stage.Rows, stage.Own);
        int[] columns = stage.Columns;
        for (int j = stage.Own; j < columns.Length; j++)
            entries.From(0, j).AddTransposedProductTo(target + columns[j], weights, stage.Rows, 1);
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
            new Matrix<T>(jacobian + stage.Offsets.Jacobian, width).AddProductTo(rows, step, stage.Rows, width);
            for (nint i = 0; i < stage.Defects; i++)
                rows[i] -= dx[stage.FirstNext + i];
            if (hessian == null)
                continue;

            SetSymmetricProduct(sum, hessian + stage.Offsets.Hessian, step, width);
            for (int j = 0; j < columns.Length; j++)
                primal[columns[j]] += sum[j];
        }
    }

    /// <inheritdoc cref="Along.SetSymmetricProduct"/>
    [MethodImpl(Jit.Inline)]
    private static void SetSymmetricProduct<T>(T* product, T* triangle, T* operand, nint size)
        where T : unmanaged, ILanes<T>
    {
        if (Along.TakesRow<T>(size))
        {
            Along.SetSymmetricProduct((double*)product, (double*)triangle, (double*)operand, size);
            return;
        }

        T* row = triangle;
        for (nint i = 0; i < size; row += ++i)
        {
            T own = operand[i],
                sum = row[i] * own;
            for (nint j = 0; j < i; j++)
            {
                sum = T.MultiplyAdd(row[j], operand[j], sum);
                product[j] = T.MultiplyAdd(row[j], own, product[j]);
            }

            product[i] = sum;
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
