using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>Checks without allocating that a session's integration steps still suit its point: halving them must change next to nothing.</summary>
internal sealed unsafe class StepAudit<T> where T : unmanaged, ILanes<T>
{
    /// <summary>Error control aims well below this multiple of the tolerance, so that steps are seldom chosen anew.</summary>
    private const double Slack = 100;

    private readonly Session<T> session;
    private readonly Mesh[] own;
    private readonly Mesh[] halved;
    private readonly Slabs<T> rows;
    private readonly Slabs<T> fineRows;
    private readonly Pass<T> evaluate;
    private readonly double allowed;

    /// <summary>Begins at a point whose steps error control has just approved.</summary>
    public StepAudit(Session<T> session, double tolerance)
    {
        (this.session, own, halved, evaluate) = (session, session.Program.Meshes, [.. session.Program.Meshes.Select(mesh => mesh.Halved())], Evaluate);
        (rows, fineRows) = (session.Arena.Slabs<T>(session.Team.Groups, session.Transcript.Layout.Rows + 1), session.Arena.Slabs<T>(session.Team.Groups, session.Transcript.Layout.Rows + 1));
        allowed = Math.Max(Slack * tolerance, 3 * Difference());
    }

    public bool Passes() => Difference() <= allowed;

    private double Difference()
    {
        session.Team.Run(evaluate, maxima: 1);
        session.Program.Meshes = halved;
        session.Team.Run(evaluate, maxima: 1);
        session.Program.Meshes = own;
        return session.Team.Maxima[0];
    }

    [MethodImpl(Jit.Hot)]
    private void Evaluate(in Group<T> group)
    {
        int count = session.Transcript.Layout.Rows;
        T* coarse = rows[group.Index], values = session.Program.Meshes == own ? coarse : fineRows[group.Index];
        values[count] = session.Scaled.Evaluate(group.Worker, group.Index, session.Point.Variables[group.Index], values);
        if (values == coarse) return;
        for (int i = 0; i <= count; i++) values[i] = (values[i] - coarse[i]) / T.Max(T.Broadcast(i < count ? 1 : Slack), T.Abs(coarse[i]));
        group.Raise(0, Vectors.Norm(values, count + 1));
    }
}
