using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>
/// A point of a program, by group: what a solver starts from and what it leaves.
/// At an optimum, gradient + Jacobian' * Multipliers = BoundMultipliers.
/// </summary>
internal sealed class PrimalDual<T>(BlockLayout layout, int groups, Arena arena)
    where T : unmanaged, ILanes<T>
{
    public Slabs<T> Variables { get; } = arena.Slabs<T>(groups, layout.Variables);

    public Slabs<T> Multipliers { get; } = arena.Slabs<T>(groups, layout.Rows);

    /// <summary>For each variable: positive at its lower bound, negative at its upper.</summary>
    public Slabs<T> BoundMultipliers { get; } = arena.Slabs<T>(groups, layout.Variables);

    /// <summary>Whether it solves a program close to this one, so that its multipliers are worth starting from.</summary>
    public bool IsWarm { get; set; }

    /// <summary>The barrier parameter to go on with, after a pause or a pilot; otherwise 0.</summary>
    public double Barrier { get; set; }

    /// <summary>Whether a solver only paused at this point, so that its barrier still suits it.</summary>
    public bool IsPaused { get; set; }

    /// <summary>The largest scaled residual of a solve that was paused at this point.</summary>
    public double Infeasibility { get; set; }

    /// <summary>Whether a warm point has new rows, whose multipliers are not known.</summary>
    public bool LacksMultipliers { get; set; }
}
