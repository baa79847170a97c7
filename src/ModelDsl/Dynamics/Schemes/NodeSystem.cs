using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Solves a <see cref="NodeShape"/> at the workspace's point: consistent algebraic values, and steady states.</summary>
internal sealed unsafe class NodeSystem<T> : NewtonSystem<T>
    where T : unmanaged, ILanes<T>
{
    private const int MaxIterations = 100;
    private const int MaxPseudoSteps = 300;

    /// <summary>Each step may come twenty times as near to a bound, so this many find a root that is far below its guess.</summary>
    private const int MaxIterationsInside = 50;

    /// <summary>The fastest rate of the dynamics counts as at least this, so that the first pseudo-step is finite.</summary>
    private const double MinRate = 1e-8;

    // The states are at rest once a step whose inertia is this share of the fastest rate changes them by no more than that share.
    private const double RestingInertia = 1e-10;
    private const double RestingChange = 1e-9;

    /// <summary>The steady equations may be singular, so the inertia stays above this share of the fastest rate.</summary>
    private const double MinInertia = 1e-11;

    private readonly NodeShape shape;
    private readonly PointFunction<T> model;
    private readonly T* unknowns;
    private readonly T* before;
    private readonly T* found;
    private readonly T* rows;
    private readonly T* values;

    /// <summary>1 / h of an implicit Euler step on the resting states; zero for the steady state itself.</summary>
    private T inertia;

    public NodeSystem(NodeShape shape, Workspace<T> workspace)
        : base(shape.Matrix, [.. shape.Slots.Select(slot => workspace.ErrorScales[slot])], workspace)
    {
        this.shape = shape;

        // A rate that is continued below zero leads Newton's method to states of rest that the model does not mean.
        int[] continued = [.. workspace.Arguments.Model.Resolutions.Select(resolution => resolution.State)];
        Positive = [.. Enumerable.Range(0, shape.Resting).Where(i => continued.Contains(shape.Slots[i]))];
        model = new PointFunction<T>(shape.Point, workspace);
        unknowns = workspace.Allocate(3 * Size);
        before = unknowns + Size;
        found = before + Size;
        rows = workspace.Allocate(shape.Point.Rows);
        values = workspace.Allocate(shape.Point.JacobianLength + 2);
    }

    public void SetParameters()
    {
        if (Size > 0)
            model.SetParameters();
    }

    /// <summary>Solves in place, and returns the mask of the lanes that converged. The others keep their guess.</summary>
    [MethodImpl(Jit.Hot)]
    public T InitializeConsistently()
    {
        if (Size == 0)
            return ~default(T);
        model.SetControls(derivatives: true);
        T usable = ~default(T);
        for (int i = 0; i < Size; i++)
            usable &= Vectors.IsFinite(before[i] = unknowns[i] = Workspace.Values[shape.Slots[i]]);
        inertia = default;
        T done = Solve(unknowns, MaxIterations);
        if (shape.Bounds.Length > 0 && !T.All((done & IsInside()) | ~usable))
            done = SeekInside(done, usable);
        if (shape.Resting > 0 && !T.All(done | ~usable))
            done = Relax(done, usable);
        for (int i = 0; i < Size; i++)
            Workspace.Values[shape.Slots[i]] = T.Choose(done, unknowns[i], before[i]);
        return done;
    }

    /// <summary>At a solution, sets the changes of the unknowns that go with given changes of the other arguments.</summary>
    public void Follow(T* changes)
    {
        if (Size == 0)
            return;
        model.SetParameters();
        model.SetControls(derivatives: true);
        for (int i = 0; i < Size; i++)
        {
            unknowns[i] = Workspace.Values[shape.Slots[i]];
            changes[shape.Slots[i]] = default;
        }
        inertia = default;
        Factors.Factor(Workspace.History, Linearize(unknowns, Scratch), Scratch);
        Vectors.Clear(rows, shape.Point.Rows);
        foreach (var (row, argument, index) in shape.Point.Jacobian)
            rows[row] += values[index] * changes[argument];
        for (int i = 0; i < Size; i++)
            unknowns[i] = rows[shape.Rows[i]];
        Factors.Cancel(unknowns, Scratch);
        for (int i = 0; i < Size; i++)
            changes[shape.Slots[i]] = unknowns[i];
    }

    /// <summary>
    /// After a failure: the equation and the unknown to blame in a lane, as a row and a slot, and whether the matrix is singular there.
    /// </summary>
    public (int Row, int Slot, bool IsSingular) Blame(int lane)
    {
        T* residual = Workspace.Allocate(Size);
        inertia = default;
        Factors.Factor(Workspace.History, Linearize(unknowns, residual), Scratch);
        for (int i = 0; i < Size; i++)
            Workspace.Values[shape.Slots[i]] = before[i];
        double Severity(int equation)
        {
            double size = Math.Abs(Lane.Get(residual[equation], lane));
            return double.IsNaN(size) ? double.PositiveInfinity : size;
        }

        var all = Workspace.Arguments.Layout.Unknowns;
        int worst = Enumerable.Range(0, Size).MaxBy(Severity);
        if (double.IsFinite(Lane.Get(residual[worst], lane)) && Factors.Singularity(lane) is var (row, column))
            return (all.IndexOf(shape.Slots[row]), shape.Slots[column], true);
        int partner = Pattern
            .Entries.Where(entry => entry.Row == worst)
            .OrderByDescending(entry => Math.Abs(Lane.Get(values[entry.Index], lane)))
            .Select(entry => entry.Column)
            .FirstOrDefault(worst);
        return (all.IndexOf(shape.Slots[worst]), shape.Slots[partner], false);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Residual(T* at, T* residual)
    {
        model.Values(0, Place(at), rows);
        Collect(at, residual);
    }

    [MethodImpl(Jit.Hot)]
    protected override T* Linearize(T* at, T* residual)
    {
        model.Jacobian(0, Place(at), rows, values);
        values[shape.Point.JacobianLength] = -inertia;
        values[shape.Point.JacobianLength + 1] = -inertia - T.Broadcast(1);
        Collect(at, residual);
        return values;
    }

    /// <summary>The lanes in which the unknowns are within their bounds, or beyond them by no more than noise.</summary>
    [MethodImpl(Jit.Hot)]
    private T IsInside()
    {
        T inside = ~default(T);
        for (int i = 0; i < Size; i++)
        {
            var (lower, upper) = shape.Bounds[i];
            T slack = T.Broadcast(Noise) * (T.Abs(unknowns[i]) + T.Broadcast(Noise * Workspace.ErrorScales[shape.Slots[i]]));
            inside &=
                T.LessThanOrEqual(T.Broadcast(lower), unknowns[i] + slack) & T.LessThanOrEqual(unknowns[i] - slack, T.Broadcast(upper));
        }

        return inside;
    }

    /// <summary>
    /// Residuals may have several roots, and the bounds tell which is meant. So steps that stay inside them are tried, from the guess and
    /// from places across each range. If they find none, a root outside stands: the bound is then a limit that is broken.
    /// </summary>
    private T SeekInside(T done, T usable)
    {
        T settled = (done & IsInside()) | ~usable;
        Vectors.Copy(found, unknowns, Size);
        Box = shape.Bounds;
        foreach (double share in (ReadOnlySpan<double>)[double.NaN, 0.5, 0.9, 0.1])
        {
            for (int i = 0; i < Size; i++)
                unknowns[i] = T.Choose(settled, found[i], StartInside(i, share));
            T better = Solve(unknowns, MaxIterationsInside) & IsInside() & ~settled;
            for (int i = 0; i < Size; i++)
                found[i] = T.Choose(better, unknowns[i], found[i]);
            done |= better;
            if (T.All(settled |= better))
                break;
        }

        Box = [];
        Vectors.Copy(unknowns, found, Size);
        return done;
    }

    /// <summary>
    /// A share of the way across a range. With one bound, the share is that of the guess's distance from it; NaN is the guess.
    /// </summary>
    private T StartInside(int i, double share)
    {
        var (lower, upper) = shape.Bounds[i];
        T guess = before[i];
        if (shape.Bounds[i] == Bounds.None)
            return guess;
        T bound = T.Broadcast(double.IsFinite(lower) ? lower : upper),
            distance = T.Max(T.Abs(guess - bound), T.Broadcast(Workspace.ErrorScales[shape.Slots[i]]));
        double across = double.IsNaN(share) ? 0.25 : share;
        T other = double.IsFinite(upper - lower)
            ? T.Broadcast(double.Lerp(lower, upper, across))
            : bound + distance * T.Broadcast((double.IsFinite(lower) ? 1 : -1) * Math.Pow(10, 8 * (across - 0.25)));
        return double.IsNaN(share)
            ? T.Choose(T.LessThan(T.Broadcast(lower), guess) & T.LessThan(guess, T.Broadcast(upper)), guess, other)
            : other;
    }

    /// <summary>
    /// Follows the dynamics towards rest by implicit Euler steps that grow while they succeed (Kelley and Keyes 1998).
    /// This finds a stable state from afar, and one that keeps the conserved quantities where the steady equations are singular.
    /// </summary>
    private T Relax(T done, T usable)
    {
        for (int i = 0; i < Size; i++)
            before[i] = unknowns[i] = T.Choose(done, unknowns[i], before[i]);
        Linearize(unknowns, Scratch);
        T fastest = T.Broadcast(MinRate);
        foreach (var entry in Pattern.Entries)
            if (entry.Row < shape.Resting)
                fastest = Vectors.Greater(fastest, T.Abs(values[entry.Index]));
        inertia = fastest;
        for (int step = 0; step < MaxPseudoSteps && !T.All(done | ~usable); step++)
        {
            T good = Solve(unknowns, MaxIterations / 10) & ~done,
                still = good & T.LessThan(inertia, T.Broadcast(RestingInertia) * fastest);
            for (int i = 0; i < Size; i++)
            {
                still &= T.LessThanOrEqual(
                    T.Abs(unknowns[i] - before[i]),
                    T.Broadcast(RestingChange) * (T.Broadcast(Workspace.ErrorScales[shape.Slots[i]]) + T.Abs(before[i]))
                );
                before[i] = unknowns[i] = T.Choose(good, unknowns[i], before[i]);
            }

            done |= still;
            inertia = T.Max(T.Broadcast(MinInertia) * fastest, inertia * T.Choose(good | done, T.Broadcast(0.5), T.Broadcast(4)));
        }

        return done;
    }

    [MethodImpl(Jit.Inline)]
    private T* Place(T* at)
    {
        int[] slots = shape.Slots;
        for (int i = 0; i < slots.Length; i++)
            Workspace.Values[slots[i]] = at[i];
        return Workspace.Values;
    }

    [MethodImpl(Jit.Inline)]
    private void Collect(T* at, T* residual)
    {
        int[] own = shape.Rows;
        for (int i = 0; i < own.Length; i++)
            residual[i] = rows[own[i]];
        foreach (int i in shape.Discrete)
            residual[i] -= at[i];
        for (int i = 0; i < shape.Resting; i++)
            residual[i] -= inertia * (at[i] - before[i]);
    }
}
