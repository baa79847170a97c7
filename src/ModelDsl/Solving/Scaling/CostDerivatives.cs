using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The rows and the Jacobian of a program at one point, and the Hessian of its cost, for one group at a time.</summary>
/// <remarks>A lone group's stay in the scratch, so they are computed only once however many passes read them.</remarks>
internal sealed unsafe class CostDerivatives<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly TranscribedProgram<T> program;
    private readonly Slabs<T> rows;
    private readonly Slabs<T> jacobian;
    private readonly Slabs<T> hessian;
    private readonly T* multipliers;
    private T? loneObjective;

    /// <param name="program">In the user's units.</param>
    /// <param name="team">Runs the passes.</param>
    /// <param name="variables">The point.</param>
    /// <param name="withHessian">Whether the Hessian is wanted.</param>
    public CostDerivatives(TranscribedProgram<T> program, Team<T> team, Slabs<T> variables, bool withHessian = true)
    {
        this.program = program;
        Team = team;
        Variables = variables;
        HasHessian = withHessian;
        var layout = program.Layout;
        rows = Arena.Scratch<T>(team.Workers, layout.Rows);
        jacobian = Arena.Scratch<T>(team.Workers, layout.Lengths.Jacobian);
        if (!withHessian)
            return;

        // With these multipliers the Hessian is the cost's, wherever a risk measure or a sum has put its terms.
        hessian = Arena.Scratch<T>(team.Workers, layout.Lengths.Hessian);
        multipliers = Arena.Allocate<T>(layout.Rows);
        foreach (int row in RowPattern.Of(program.Structure).CostRows)
            multipliers[row] = T.Broadcast(1);
    }

    /// <summary>Also for the scratch of the passes.</summary>
    public Arena Arena { get; } = new();

    public Team<T> Team { get; }

    public Slabs<T> Variables { get; }

    public bool HasHessian { get; }

    /// <summary>The functions that the passes need from here on; null for all. Later passes may need fewer, but not more.</summary>
    public bool[]? Functions { get; set; }

    /// <summary>They last until the worker asks for another group's.</summary>
    [MethodImpl(Jit.Hot)]
    public Values Of(in Group<T> group)
    {
        int worker = group.Worker;
        var request = new Request<T>
        {
            Variables = Variables[group.Index],
            ObjectiveFactor = 1,
            Multipliers = multipliers,
            Rows = rows[worker],
            Jacobian = jacobian[worker],
            Hessian = HasHessian ? hessian[worker] : null,
            Functions = Functions,
        };
        T objective = loneObjective ?? program.Run(worker, group.Index, request);
        if (Team.Groups == 1)
            loneObjective = objective;
        return new(objective, request.Rows, request.Jacobian, request.Hessian);
    }

    public void Dispose() => Arena.Dispose();

    public readonly struct Values(T objective, T* rows, T* jacobian, T* hessian)
    {
        public readonly T Objective = objective;
        public readonly T* Rows = rows;
        public readonly T* Jacobian = jacobian;
        public readonly T* Hessian = hessian;
    }
}
