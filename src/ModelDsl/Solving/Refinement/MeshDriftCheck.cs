using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>
/// Checks without allocating that an NLP instance's integration steps still suit its point: halving them must change next to nothing.
/// </summary>
internal sealed unsafe class MeshDriftCheck<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Error control aims well below this multiple of the tolerance, so that steps are seldom chosen anew.</summary>
    private const double Margin = 100;

    private readonly NlpInstance<T> nlp;
    private readonly Mesh[] own;
    private readonly Mesh[] halved;
    private readonly Slabs<T> rows;
    private readonly Slabs<T> fineRows;
    private readonly Pass<T> evaluate;

    /// <summary>Begins at a point whose steps error control has just approved.</summary>
    public MeshDriftCheck(NlpInstance<T> nlp, double tolerance)
    {
        this.nlp = nlp;
        own = nlp.Program.Meshes;
        halved = [.. nlp.Program.Meshes.Select(mesh => mesh.Halved())];
        evaluate = Evaluate;
        rows = nlp.Arena.Slabs<T>(nlp.Team.Groups, nlp.Structure.Layout.Rows + 1);
        fineRows = nlp.Arena.Slabs<T>(nlp.Team.Groups, nlp.Structure.Layout.Rows + 1);
        Allowed = Math.Max(Margin * tolerance, 3 * Difference());
    }

    /// <summary>The largest change that passes.</summary>
    public double Allowed { get; set; }

    public bool Passes() => Difference() <= Allowed;

    private double Difference()
    {
        nlp.Team.Run(evaluate, maxima: 1);
        nlp.Program.Meshes = halved;
        nlp.Team.Run(evaluate, maxima: 1);
        nlp.Program.Meshes = own;
        return nlp.Team.Maxima[0];
    }

    [MethodImpl(Jit.Hot)]
    private void Evaluate(in Group<T> group)
    {
        int count = nlp.Structure.Layout.Rows;
        T* coarse = rows[group.Index],
            values = nlp.Program.Meshes == own ? coarse : fineRows[group.Index];
        values[count] = nlp.Scaled.Evaluate(group.Worker, group.Index, nlp.Point.Variables[group.Index], values);
        if (values == coarse)
            return;
        for (int i = 0; i <= count; i++)
            values[i] = (values[i] - coarse[i]) / T.Max(T.Broadcast(i < count ? 1 : Margin), T.Abs(coarse[i]));
        group.Raise(0, Vectors.Norm(values, count + 1));
    }
}
