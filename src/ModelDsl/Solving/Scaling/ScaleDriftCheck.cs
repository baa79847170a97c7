using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// Checks without allocating that an NLP instance's scales still suit its point. A plant that has come down from far away, or one wild
/// measurement, would otherwise leave every later step with a tolerance that is far too loose.
/// </summary>
internal sealed unsafe class ScaleDriftCheck<T>
    where T : unmanaged, ILanes<T>
{
    private readonly NlpInstance<T> nlp;
    private readonly (int Variable, int Slot)[] variables;
    private readonly Pass<T> measure;

    /// <summary>No scale shrinks below that of the first guess, so only larger ones are watched for that.</summary>
    private readonly bool[] isLarge;

    /// <summary>Begins at an optimum whose scales the driver has just approved.</summary>
    public ScaleDriftCheck(NlpInstance<T> nlp)
    {
        this.nlp = nlp;
        measure = Measure;
        isLarge = new bool[nlp.Structure.Spec.Model.InputCount];
        variables =
        [
            .. nlp
                .Structure.Decisions.Where(decision => decision.Key.Kind == KeyKind.Input)
                .Select(decision => (decision.Index, decision.Key.ScaleGroup)),
        ];
        bool HasGrown(int group) => nlp.Scales.Values[group] > ScaleTuning.Margin * nlp.Scales.First?[group];
        foreach (var (_, slot) in variables)
            isLarge[slot] = HasGrown(slot);
        isLarge[0] = HasGrown(new ScaleGroups(nlp.Structure.Spec).Cost);
        nlp.Team.Run(measure, maxima: isLarge.Length);
        First = nlp.Team.Maxima.ToArray();
    }

    /// <summary>By slot, the largest scaled value at the first point; in place of the time's, the cost's largest derivative.</summary>
    public double[] First { get; set; }

    public bool Passes()
    {
        nlp.Team.Run(measure, maxima: isLarge.Length);
        var now = nlp.Team.Maxima;
        for (int slot = 0; slot < First.Length; slot++)
            if (
                (isLarge[slot] && now[slot] < First[slot] / ScaleTuning.Margin)
                || (slot > 0 && now[slot] > ScaleTuning.Margin * Math.Max(1, First[slot]))
            )
                return false;
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Measure(in Group<T> group)
    {
        var iterate = nlp.Solver.Iterate;
        int g = group.Index;
        foreach (var (variable, slot) in variables)
            group.Raise(slot, T.Abs(iterate.Primals[g][variable]));
        group.Raise(
            0,
            T.Max(
                Vectors.Norm(iterate.Gradient[g], iterate.Layout.Variables),
                Vectors.Norm(iterate.Hessian[g], iterate.Layout.Lengths.Hessian)
            )
        );
    }
}
