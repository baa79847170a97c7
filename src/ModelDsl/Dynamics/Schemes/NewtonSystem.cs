using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// A square sparse system of equations, solved in every lane by Newton's method. Steps are damped until the next
/// correction is smaller (Deuflhard 2004), and a factorization is kept while the corrections shrink fast.
/// </summary>
internal abstract unsafe class NewtonSystem<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The last correction is applied too, which leaves an error near rounding: a solver must see a smooth function.</summary>
    private const double Converged = 1e-12;

    /// <summary>A correction this small that does not shrink is rounding noise.</summary>
    public const double Noise = 1e-9;

    /// <summary>The factors are kept while each correction is at most this share of the one before.</summary>
    private const double FastContraction = 0.05;

    /// <summary>A step must shrink the correction by this share of its length.</summary>
    private const double SufficientDecrease = 0.25;

    /// <summary>A residual below this share of the sum of its terms is their rounding.</summary>
    private const double Rounding = 1e-15;

    private const int MaxHalvings = 12;

    /// <summary>The share of a positive unknown that one of the first steps may take away.</summary>
    private const double MaxFall = 0.95;

    /// <summary>How many steps that holds for.</summary>
    private const int PositiveIterations = 12;

    private readonly double[] errorScales;
    private readonly T* step;
    private readonly T* next;
    private readonly T* trial;
    private readonly T* weights;

    /// <param name="pattern">The pattern of the Jacobian.</param>
    /// <param name="errorScales">For each unknown, the size below which its error counts absolutely.</param>
    /// <param name="workspace">The worker's.</param>
    protected NewtonSystem(SquarePattern pattern, double[] errorScales, Workspace<T> workspace)
    {
        Pattern = pattern;
        this.errorScales = errorScales;
        Workspace = workspace;
        Size = pattern.Size;
        Factors = new(pattern, workspace.Arena);
        step = workspace.Allocate(6L * Size);
        next = step + Size;
        trial = next + Size;
        weights = trial + Size;
        Scratch = weights + Size;
    }

    public int Size { get; }

    /// <summary>The unknowns that cannot be negative.</summary>
    protected int[] Positive { get; init; } = [];

    /// <summary>Unless it is empty, the bounds of each unknown, which every step then stays inside.</summary>
    protected Bounds[] Box { get; set; } = [];

    /// <summary>Whether rates are continued through zero as odd functions, which a step from either side would leap across.</summary>
    protected bool IsSteepAtZero { get; init; }

    protected SquarePattern Pattern { get; }

    protected Workspace<T> Workspace { get; }

    protected SparseLu<T> Factors { get; }

    /// <summary>Two elements for each unknown.</summary>
    protected T* Scratch { get; }

    /// <summary>
    /// Improves the unknowns in place, and returns the mask of the lanes that converged. The others keep their last finite values.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    protected T Solve(T* unknowns, int maxIterations)
    {
        T done = default,
            lost = default,
            one = T.Broadcast(1);
        T* jacobian = null;
        bool fresh = true;
        for (int iteration = 0; iteration < maxIterations; iteration++)
        {
            if (fresh)
            {
                jacobian = Linearize(unknowns, step);
                Factors.Factor(Workspace.History, jacobian, Scratch);
                if (iteration > 1)
                    done |= IsRounding(jacobian, unknowns) & ~lost;
                Factors.Cancel(step, Scratch);
            }

            for (nint i = 0; i < Size; i++)
                weights[i] = one / (T.Broadcast(errorScales[i]) + Vectors.Greater(T.Abs(unknowns[i]), T.Abs(unknowns[i] + step[i])));
            T size = Norm(step),
                active = ~(done | lost);
            lost |= active & ~Vectors.IsFinite(size);
            T last = active & T.LessThanOrEqual(size, T.Broadcast(Converged));
            for (nint i = 0; i < Size; i++)
                unknowns[i] += step[i] & last;
            done |= last;
            active = ~(done | lost);
            if (T.All(~active))
                break;

            T length = Box.Length > 0 ? LongestInside(unknowns)
                : iteration < PositiveIterations || IsSteepAtZero ? LongestPositive(unknowns)
                : one,
                nextSize,
                good;
            for (int halvings = 0; ; halvings++)
            {
                for (nint i = 0; i < Size; i++)
                    trial[i] = unknowns[i] + ((length * step[i]) & active);
                Residual(trial, next);
                Factors.Cancel(next, Scratch);
                nextSize = Norm(next);
                T allowed = Vectors.Greater(T.Broadcast(Noise), (one - T.Broadcast(SufficientDecrease) * length) * size);
                good = ~active | T.LessThanOrEqual(nextSize, allowed);
                if (T.All(good) || halvings == MaxHalvings)
                    break;
                length = T.Choose(good, length, T.Broadcast(0.5) * length);
            }

            lost |= ~good;
            for (nint i = 0; i < Size; i++)
                unknowns[i] = T.Choose(good, trial[i], unknowns[i]);
            T slow = active & good & ~T.LessThanOrEqual(nextSize, T.Broadcast(FastContraction) * size);
            if (fresh)
                done |= slow & T.LessThanOrEqual(size, T.Broadcast(Noise));
            fresh = !T.All(~slow | done);
            if (!fresh)
                Vectors.Copy(step, next, Size);
        }

        return done;
    }

    protected abstract void Residual(T* unknowns, T* residual);

    /// <summary>Fills the residual, and returns the values that the pattern's entries index.</summary>
    protected abstract T* Linearize(T* unknowns, T* residual);

    /// <summary>
    /// A rate such as S / (K + S) has a pole just below zero. A whole step can leap over it, to a root that the model does not mean, and
    /// the solver then meets a jump. So the first steps only approach zero. The later ones may cross it, since the true root may lie
    /// beyond.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private T LongestPositive(T* unknowns)
    {
        T fall = T.Broadcast(1);
        foreach (int i in Positive)
            fall = Vectors.Greater(
                fall,
                (-step[i] / (T.Broadcast(MaxFall) * unknowns[i]))
                    & T.LessThan(T.Broadcast(Noise * errorScales[i]), IsSteepAtZero ? T.Abs(unknowns[i]) : unknowns[i])
            );
        return T.Broadcast(1) / fall;
    }

    private T LongestInside(T* unknowns)
    {
        T reach = T.Broadcast(1);
        for (int i = 0; i < Size; i++)
        {
            T room = T.Choose(T.LessThan(step[i], default), T.Broadcast(Box[i].Lower), T.Broadcast(Box[i].Upper)) - unknowns[i];
            reach = Vectors.Greater(reach, step[i] / (T.Broadcast(MaxFall) * room));
        }

        return T.Broadcast(1) / reach;
    }

    [MethodImpl(Jit.Hot)]
    private T Norm(T* correction)
    {
        for (nint i = 0; i < Size; i++)
            Scratch[i] = correction[i] * weights[i];
        return Vectors.Norm(Scratch, Size);
    }

    /// <summary>The lanes in which every residual is as small as the rounding of its terms allows.</summary>
    [MethodImpl(Jit.Hot)]
    private T IsRounding(T* jacobian, T* unknowns)
    {
        Vectors.Clear(Scratch, Size);
        foreach (var entry in Pattern.Entries)
            Scratch[entry.Row] += T.Abs(jacobian[entry.Index] * unknowns[entry.Column]);
        T small = ~default(T);
        for (nint i = 0; i < Size; i++)
            small &= T.LessThanOrEqual(T.Abs(step[i]), T.Broadcast(Rounding) * Scratch[i]) & Vectors.IsFinite(Scratch[i]);
        return small;
    }
}
