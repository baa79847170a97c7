using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Sizes for decisions of which the user has said nothing: no nominal value, a guess of zero, and no bound on one side.</summary>
internal static unsafe class DecisionScales
{
    /// <summary>A decision of its own size should move some state by at least this share of that state's, over the horizon.</summary>
    private const double MinEffect = 0.01;

    /// <summary>A smaller effect may be the rounding of none.</summary>
    private const double NoEffect = 1e-13;

    /// <summary>Enlarges those that would hardly move any state, as a heat flow in watts that warms a ton of water.</summary>
    public static Scales Enlarge<T>(Scales scales, NlpStructure structure, IBlockProgram<T> program, Team<T> team, Slabs<T> variables)
        where T : unmanaged, ILanes<T>
    {
        var spec = structure.Spec;
        var layout = structure.Layout;
        int[] slots =
        [
            .. spec.Decided.Where(slot =>
                double.IsNaN(spec.Model.Quantities[slot].Nominal)
                && spec.Scenarios.Common[slot] == 0
                && !spec.Guesses.ContainsKey(slot)
                && double.IsInfinity(spec.BoundsOf(slot).Upper - spec.BoundsOf(slot).Lower)
            ),
        ];
        if (slots.Length == 0)
            return scales;
        int ScaleGroupOf(int row) => row == BlockLayout.Objective ? int.MaxValue : structure.Rows[row].Key.ScaleGroup;
        Link[] effects =
        [
            .. layout
                .Jacobian.Where(entry => ScaleGroupOf(entry.Row) < structure.Table.Arguments.FirstAlgebraic && ScaleGroupOf(entry.Row) > 0)
                .Select(entry => new Link(
                    Array.IndexOf(slots, structure.Decisions[entry.Column].Key.ScaleGroup),
                    entry.Index,
                    1 / scales.Values[ScaleGroupOf(entry.Row)]
                ))
                .Where(link => link.To >= 0),
        ];

        using var arena = new Arena();
        var scratch = arena.Scratch<T>(team.Workers, layout.Rows + layout.Lengths.Jacobian + slots.Length);
        team.Run(
            (in group) =>
            {
                T* rows = scratch[group.Worker],
                    jacobian = rows + layout.Rows,
                    largest = jacobian + layout.Lengths.Jacobian;
                program.Differentiate(group.Worker, group.Index, variables[group.Index], 1, null, rows, jacobian, null);
                Vectors.Clear(largest, slots.Length);
                Scales.Raise(effects, jacobian, largest);
                for (int i = 0; i < slots.Length; i++)
                    group.Raise(i, largest[i]);
            },
            maxima: slots.Length
        );

        double[] values = [.. scales.Values];
        foreach (var (i, slot) in slots.Index())
            if (team.Maxima[i] * structure.Timeline.Segments is > NoEffect and var effect)
                values[slot] = Math.Max(values[slot], Scales.Round(MinEffect / effect));
        return scales with { Values = values };
    }
}
