using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Sqp;

/// <summary>
/// Keeps an iterate's Hessian up to date from gradients alone, for each stage of each scenario by itself, so that it is as
/// sparse as the exact one. A dense stage gets Powell's damped BFGS update (Washington 2016, equations 4.17 to 4.23).
/// A sparse stage, which that would fill, gets the least symmetric change within its pattern that meets the secant equation.
/// </summary>
internal sealed unsafe class QuasiNewton<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Each sweep meets the secant equation row by row and then restores the symmetry, which halves what is left at worst.
    /// </summary>
    private const int Sweeps = 8;

    /// <summary>The change of a gradient along a shorter step is mostly rounding.</summary>
    private const double ShortestStep = 1e-10;

    /// <summary>
    /// A stage's own Hessian is often indefinite, and damped updates then swell its block until no step is left.
    /// So a block starts afresh once its mean diagonal is this many times the largest curvature that a step has shown.
    /// </summary>
    private const double Swollen = 30;

    private readonly Iterate<T> iterate;
    private readonly BlockLayout layout;
    private readonly Slabs<T> primals;
    private readonly Slabs<T> jacobian;
    private readonly Slabs<T> scratch;

    /// <summary>For each stage, the largest change of the gradient so far, relative to its step.</summary>
    private readonly Slabs<T> steepest;

    /// <summary>For each stage, whether any second derivative involves a column.</summary>
    private readonly bool[][] isCurved;
    private readonly Entry[][] slopes;
    private readonly int largest;

    /// <summary>Begins with the Hessian zero, so that the solver's own shift stands for it until a step has shown its size.</summary>
    public QuasiNewton(Iterate<T> iterate, Arena arena)
    {
        this.iterate = iterate;
        layout = iterate.Layout;
        largest = iterate.Layout.Stages.Max(stage => stage.Width + stage.Condensed);
        primals = arena.Slabs<T>(iterate.Team.Groups, layout.Variables);
        jacobian = arena.Slabs<T>(iterate.Team.Groups, layout.Lengths.Jacobian);
        scratch = arena.Scratch<T>(iterate.Team.Workers, 4 * largest);
        steepest = arena.Slabs<T>(iterate.Team.Groups, layout.Stages.Length);
        var pattern = iterate.Program.Pattern();
        slopes =
        [
            .. layout.Stages.Select(stage =>
                stage.JacobianEntries.Where(entry => pattern.Jacobian[stage.Offsets.Jacobian + entry.Index]).ToArray()
            ),
        ];
        isCurved = [.. layout.Stages.Select(stage => new bool[stage.Width + stage.Condensed])];
        foreach (var (stage, curved) in layout.Stages.Zip(isCurved))
        foreach (var entry in stage.HessianEntries.Where(entry => pattern.Hessian[stage.Offsets.Hessian + entry.Index]))
            curved[entry.Row] = curved[entry.Column] = true;
    }

    /// <summary>Keeps the point that a step is about to leave.</summary>
    public void Remember() =>
        iterate.Team.Run(
            (in group) =>
            {
                Vectors.Copy(primals[group.Index], iterate.Primals[group.Index], layout.Variables);
                Vectors.Copy(jacobian[group.Index], iterate.Jacobian[group.Index], layout.Lengths.Jacobian);
            }
        );

    public void Update() => iterate.Team.Run(Update);

    [MethodImpl(Jit.Hot)]
    private static void DampedBfgs(T* hessian, T* step, T* change, T* product, bool[] curved, T moves, ref T steepest)
    {
        nint size = curved.Length;
        T trace = default,
            sizing = T.Sqrt(Vectors.Dot(default, change, change, size) / Vectors.Dot(default, step, step, size));
        for (int i = 0; i < size; i++)
            trace += hessian[Stage.Triangle(i) + i];
        steepest = Vectors.Greater(steepest, sizing & moves);
        T starts = moves & (T.Equal(trace, default) | T.LessThan(T.Broadcast(Swollen * size) * steepest, trace));
        for (int i = 0; i < Stage.Triangle(curved.Length); i++)
            hessian[i] &= ~starts;
        for (int i = 0; i < size; i++)
            if (curved[i])
                hessian[Stage.Triangle(i) + i] += sizing & starts;

        T* row = hessian;
        for (nint i = 0; i < size; row += ++i)
        {
            product[i] = Vectors.Dot(default, row, step, i + 1);
            Vectors.AddScaled(product, step[i], row, i);
        }

        T old = Vectors.Dot(default, step, product, size),
            seen = Vectors.Dot(default, step, change, size);
        T share = T.Choose(T.LessThan(seen, T.Broadcast(0.2) * old), T.Broadcast(0.8) * old / (old - seen), T.Broadcast(1));
        for (nint i = 0; i < size; i++)
            change[i] = product[i] + share * (change[i] - product[i]);
        T gained = T.Broadcast(1) / (old + share * (seen - old)),
            lost = T.Broadcast(1) / old;
        moves &= T.LessThan(T.Broadcast(1e-100), old);
        for (nint i = 0; i < size; i++)
        for (nint j = 0; j <= i; j++)
            *hessian++ += (gained * change[i] * change[j] - lost * product[i] * product[j]) & moves;
    }

    [MethodImpl(Jit.Hot)]
    private static void SparseSecant(T* hessian, Entry[] entries, T* step, T* change, T* weights, T* pull, int size)
    {
        Vectors.Clear(weights, size);
        foreach (var (i, j, index) in entries)
        {
            weights[i] = weights[i] + step[j] * step[j];
            change[i] = change[i] - hessian[index] * step[j];
            if (i != j)
            {
                weights[j] = weights[j] + step[i] * step[i];
                change[j] = change[j] - hessian[index] * step[i];
            }
        }

        for (int i = 0; i < size; i++)
            weights[i] = (T.Broadcast(0.5) / weights[i]) & T.LessThan(T.Broadcast(ShortestStep * ShortestStep), weights[i]);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = 0; i < size; i++)
                pull[i] = change[i] * weights[i];
            foreach (var (i, j, index) in entries)
            {
                T added = pull[i] * step[j] + pull[j] * step[i];
                hessian[index] = hessian[index] + added;
                change[i] = change[i] - added * step[j];
                if (i != j)
                    change[j] -= added * step[i];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Update(in Group<T> group)
    {
        int g = group.Index;
        T* step = scratch[group.Worker],
            change = step + largest,
            spare = change + largest;
        for (int k = 0; k < slopes.Length; k++)
        {
            var stage = layout.Stages[k];
            var curved = isCurved[k];
            for (int i = 0; i < curved.Length; i++)
            {
                step[i] = curved[i] ? iterate.Primals[g][stage.VariableOf(i)] - primals[g][stage.VariableOf(i)] : default;
                change[i] = default;
            }
            foreach (var (row, column, index) in slopes[k])
            {
                T weight = row == stage.ObjectiveRow ? T.Broadcast(1) : iterate.Multipliers[g][stage.RowOf(row)];
                if (curved[column])
                    change[column] +=
                        weight * (iterate.Jacobian[g][stage.Offsets.Jacobian + index] - jacobian[g][stage.Offsets.Jacobian + index]);
            }

            T* hessian = iterate.Hessian[g] + stage.Offsets.Hessian;
            if (stage.Sparse is { } sparse)
                SparseSecant(hessian, sparse.Hessian, step, change, spare, spare + largest, curved.Length);
            else
                DampedBfgs(
                    hessian,
                    step,
                    change,
                    spare,
                    curved,
                    T.LessThan(T.Broadcast(ShortestStep), Vectors.Norm(step, curved.Length)),
                    ref steepest[g][k]
                );
        }
    }
}
