using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>A solver that is bound to one program and one point.</summary>
internal interface INlpSolver
{
    /// <summary>Solves from the point, and leaves the last iterate in it.</summary>
    /// <param name="isStale">Looks at the point whenever it has moved far or is in trouble. True pauses the solve.</param>
    SolverOutcome Solve(Func<bool>? isStale = null);
}

/// <summary>What a solver works on and with.</summary>
/// <param name="Program">The scaled program.</param>
/// <param name="Team">Runs the passes.</param>
/// <param name="Point">The start of each solve, and its result.</param>
/// <param name="Run">The caller's limits.</param>
/// <param name="Arena">Holds the memory.</param>
internal sealed record SolverContext<T>(IBlockProgram<T> Program, Team<T> Team, PrimalDual<T> Point, SolverRun Run, Arena Arena)
    where T : unmanaged, ILanes<T>;

/// <summary>A solver with its settings, before it has a program.</summary>
internal abstract record NlpAlgorithm
{
    public static NlpAlgorithm InteriorPoint { get; } = new InteriorPointAlgorithm();

    public abstract INlpSolver Create<T>(SolverContext<T> context)
        where T : unmanaged, ILanes<T>;

    private sealed record InteriorPointAlgorithm : NlpAlgorithm
    {
        public override INlpSolver Create<T>(SolverContext<T> context) => new InteriorPointSolver<T>(context);
    }
}
