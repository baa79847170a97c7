using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Sqp;

/// <summary>
/// Solves the quadratic model at an iterate by the primal-dual active-set method. It solves with some bounds held, then holds those
/// that the step passes and frees those that pull, until none is left of either.
/// </summary>
/// <remarks>
/// A bound is held by a stiff spring on the diagonal, so the Newton system keeps its structure, and bounds that depend on each other
/// do no harm. From a good guess one back-solve is enough, where a barrier needs several factorizations. The method can cycle, so its
/// caller needs another to fall back on. The system's solution is the step and the rows' new multipliers, not their change.
/// </remarks>
internal sealed unsafe class ActiveSetSolver<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Iterate<T> iterate;
    private readonly KktSystem<T> system;
    private readonly PrimalDual<T> point;
    private readonly SolverRun run;
    private readonly Bound[] bounds;

    /// <summary>For each bound, the mask of the scenarios in which it is held.</summary>
    private readonly Slabs<T> held;
    private readonly Pass<T> guess;
    private readonly Pass<T> poseRightSide;
    private readonly Pass<T> exchange;
    private readonly Pass<T> leave;
    private readonly (Pass<T> Pass, int Sums, int Maxima) review;

    public ActiveSetSolver(SolverContext<T> context, Iterate<T> iterate, KktSystem<T> system)
    {
        this.iterate = iterate;
        this.system = system;
        point = context.Point;
        run = context.Run;
        bounds = iterate.Form.Bounds;
        held = context.Arena.Slabs<T>(iterate.Team.Groups, bounds.Length);
        guess = Guess;
        poseRightSide = PoseRightSide;
        exchange = Exchange;
        leave = Leave;
        review = (Review, 0, Max.Count);
    }

    /// <summary>Factors for the first guess: the bounds whose multipliers in the point exceed their distances.</summary>
    public bool Factor()
    {
        iterate.Team.Run(guess);
        return system.Factor(Tuning.RealTime.Regularization);
    }

    /// <summary>Solves with the residuals as they are now. Returns whether there is a solution, and leaves that in the point.</summary>
    public bool Solve()
    {
        var team = iterate.Team;
        for (int round = 0; round < Tuning.RealTime.MaxRounds && run.Interruption is null; round++)
        {
            if (round > 0 && !system.Factor(Tuning.RealTime.Regularization))
                return false;
            run.Iterations++;
            if (!(system.SolveFor(poseRightSide, Tuning.Step.UsableResidual, review) <= Tuning.Step.UsableResidual))
                return false;
            bool passes = team.Maxima[Max.Passed] > Tuning.RealTime.NegligibleExcess;
            bool pulls = team.Maxima[Max.Pull] > Tuning.RealTime.NegligiblePull;
            if (!passes && !pulls)
                return Conclude();
            team.Run(exchange);
        }

        return false;
    }

    private bool Conclude()
    {
        // Springs that stay stretched hold bounds that cannot all be met.
        if (!(iterate.Team.Maxima[Max.Stretch] <= Tuning.RealTime.MaxStretch))
            return false;
        iterate.Team.Run(leave);
        return true;
    }

    /// <summary>Unlike <see cref="Bound.Distance"/>, this is negative beyond the bound.</summary>
    [MethodImpl(Jit.Inline)]
    private T Room(int group, in Bound bound) => T.Broadcast(bound.Sign) * (iterate.Primals[group][bound.Index] - T.Broadcast(bound.Value));

    /// <summary>How far the step ends beyond a bound.</summary>
    [MethodImpl(Jit.Inline)]
    private T Excess(int group, int j)
    {
        ref readonly var bound = ref bounds[j];
        return -(Room(group, bound) + T.Broadcast(bound.Sign) * system.Solution[group][bound.Index]);
    }

    [MethodImpl(Jit.Hot)]
    private void Guess(in Group<T> group)
    {
        int g = group.Index;
        for (int j = 0; j < bounds.Length; j++)
            held[g][j] = T.LessThan(Room(g, bounds[j]), iterate.MultiplierIn(point, g, bounds[j]));
        PoseDiagonal(group);
    }

    [MethodImpl(Jit.Hot)]
    private void Exchange(in Group<T> group)
    {
        int g = group.Index;
        T passed = T.Broadcast(Tuning.RealTime.NegligibleExcess),
            pull = T.Broadcast(Tuning.RealTime.NegligiblePull / Tuning.RealTime.Stiffness);
        for (int j = 0; j < bounds.Length; j++)
            held[g][j] = T.LessThan(T.Choose(held[g][j], -pull, passed), Excess(g, j));
        PoseDiagonal(group);
    }

    [MethodImpl(Jit.Hot)]
    private void PoseDiagonal(in Group<T> group)
    {
        int g = group.Index;
        T* diagonal = system.Diagonal[g];
        Vectors.Clear(diagonal, iterate.Layout.Variables);
        for (nint i = iterate.Layout.Variables; i < iterate.Form.Primals; i++)
            diagonal[i] = T.Broadcast(Tuning.RealTime.FreeSlack);
        for (int j = 0; j < bounds.Length; j++)
            diagonal[bounds[j].Index] += held[g][j] & T.Broadcast(Tuning.RealTime.Stiffness);
    }

    [MethodImpl(Jit.Hot)]
    private void PoseRightSide(in Group<T> group)
    {
        int g = group.Index;
        nint primals = iterate.Form.Primals,
            rows = iterate.Layout.Rows;
        T* side = system.RightSide[g];
        Vectors.Clear(side, primals + rows);
        Vectors.AddScaled(side, T.Broadcast(-1), iterate.Gradient[g], iterate.Layout.Variables);
        Vectors.AddScaled(side + primals, T.Broadcast(-1), iterate.Residuals[g], rows);
        for (int j = 0; j < bounds.Length; j++)
            side[bounds[j].Index] -= held[g][j] & (T.Broadcast(bounds[j].Sign * Tuning.RealTime.Stiffness) * Room(g, bounds[j]));
    }

    [MethodImpl(Jit.Hot)]
    private void Review(in Group<T> group)
    {
        int g = group.Index;
        T passed = default,
            stretch = default,
            pull = default;
        for (int j = 0; j < bounds.Length; j++)
        {
            T excess = Excess(g, j);
            passed = Vectors.Greater(passed, excess & ~held[g][j]);
            stretch = Vectors.Greater(stretch, excess & held[g][j]);
            pull = Vectors.Greater(pull, -excess & held[g][j]);
        }

        group.Raise(Max.Passed, passed);
        group.Raise(Max.Stretch, stretch);
        group.Raise(Max.Pull, T.Broadcast(Tuning.RealTime.Stiffness) * pull);
    }

    [MethodImpl(Jit.Hot)]
    private void Leave(in Group<T> group)
    {
        int g = group.Index,
            variables = iterate.Layout.Variables;
        T* x = point.Variables[g],
            net = point.BoundMultipliers[g];
        Vectors.AddScaled(x, T.Broadcast(1), system.Solution[g], variables);
        Vectors.Copy(point.Multipliers[g], system.Solution[g] + iterate.Form.Primals, iterate.Layout.Rows);
        Vectors.Clear(net, variables);
        for (int j = 0; j < bounds.Length && bounds[j].Index < variables; j++)
        {
            ref readonly var bound = ref bounds[j];
            net[bound.Index] += held[g][j] & (T.Broadcast(bound.Sign * Tuning.RealTime.Stiffness) * Excess(g, j));

            // A model is often undefined beyond a bound, and has no derivatives on it.
            T inside = T.Broadcast(bound.Value + bound.Sign * Math.Min(bound.Margin, Tuning.RealTime.Inset));
            x[bound.Index] = bound.Sign > 0 ? Vectors.Greater(x[bound.Index], inside) : Vectors.Lesser(x[bound.Index], inside);
        }
    }

    /// <summary>The maxima of a solution.</summary>
    private static class Max
    {
        /// <summary>How far a free bound is passed.</summary>
        public const int Passed = 0;

        /// <summary>How far a held one is.</summary>
        public const int Stretch = 1;

        /// <summary>The size of a multiplier of the wrong sign.</summary>
        public const int Pull = 2;
        public const int Count = 3;
    }
}
