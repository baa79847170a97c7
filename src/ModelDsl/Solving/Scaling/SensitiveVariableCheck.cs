using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// Finds states and algebraic variables that matter where they are far below their size, as under a logarithm or in a scenario of
/// another magnitude. Their multipliers are then far larger than anything that the decisions can do to the cost. An error that is small
/// beside such a variable's size is not small, and the cost's gradient by it says nothing of the cost's own size.
/// </summary>
internal static unsafe class SensitiveVariableCheck
{
    /// <summary>A variable is small below this share of its size.</summary>
    public const double Small = 0.01;

    /// <summary>It matters if a change by its size would be worth this many times what the decisions are.</summary>
    public const double Disproportion = 300;

    /// <summary>Less than this share of the cost's size may be the noise of multipliers that are zero.</summary>
    private const double Noise = 1e-3;

    /// <summary>A nominal value that is off by more than this factor is a mistake.</summary>
    private const double WrongNominal = 1e6;

    /// <summary>
    /// Whether a variable has a nominal value that its magnitude does not refute. A small result may be an exact zero, so its given
    /// value must be as small.
    /// </summary>
    public static bool KeepsNominal(ProblemSpec spec, int slot, double magnitude) =>
        Math.Abs(spec.Model.Quantities[slot].Nominal) is var nominal
        && Math.Abs(spec.Scenarios.Common[slot]) is var given
        && magnitude <= WrongNominal * nominal
        && (given == 0 || WrongNominal * Math.Max(magnitude, given) >= nominal);

    /// <summary>The sizes with ceilings for constraints and residuals that were too coarsely scaled.</summary>
    public static Scales CappedBy(this Scales scales, CoarseRows[] coarse)
    {
        if (coarse.Length == 0)
            return scales;
        double[] ceilings = CeilingsOf(scales);
        foreach (var row in coarse)
            ceilings[row.ScaleGroup] = Math.Min(ceilings[row.ScaleGroup], row.Ceiling);
        return scales with { Ceilings = ceilings };
    }

    /// <summary>The sizes with ceilings for such variables' error scales and for the cost, if there are any at a point.</summary>
    /// <param name="scales">The sizes that the point suggests.</param>
    /// <param name="structure">The structure.</param>
    /// <param name="scaled">The program that was solved.</param>
    /// <param name="programScales">Its scales.</param>
    /// <param name="team">Runs the passes.</param>
    /// <param name="point">Its solution.</param>
    /// <param name="objective">The objective there, in the user's units.</param>
    /// <param name="algebraic">The worths that <see cref="RowScaleCheck{T}"/> has found, by slot, if any.</param>
    public static Scales Resolve<T>(
        Scales scales,
        NlpStructure structure,
        IBlockProgram<T> scaled,
        ProgramScales programScales,
        Team<T> team,
        PrimalDual<T> point,
        double objective,
        double[] algebraic
    )
        where T : unmanaged, ILanes<T>
    {
        int slots = structure.Table.Arguments.FirstAlgebraic,
            cost = new ScaleGroups(structure.Spec).Cost;
        (int Row, int Variable, int Slot)[] defects =
        [
            .. structure
                .Rows.Where(row => row.Defines?.Key.Kind == KeyKind.Input)
                .Select(row => (row.Index, row.Defines!.Index, row.Key.ScaleGroup)),
        ];
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                foreach (var (row, variable, slot) in defects)
                    group.Raise(
                        slot,
                        T.Abs(point.Multipliers[group.Index][row])
                            & T.LessThan(T.Abs(point.Variables[group.Index][variable]), T.Broadcast(Small))
                    );
            },
            maxima: slots
        );
        double[] worths =
        [
            .. team.Maxima.ToArray().Concat(algebraic.Skip(slots)).Select(multiplier => multiplier * programScales.Objective),
        ];
        double least = Math.Max(Disproportion * Math.Abs(objective), Noise * Math.Min(1, scales.Values[cost]));
        if (!(worths.Max() > least))
            return scales;

        double reach = Math.Max(Math.Abs(objective), LargestDecisionTerm(structure, scaled, team, point) * programScales.Objective);
        if (!(worths.Max() > Disproportion * reach && reach > 0))
            return scales;
        double[] ceilings = CeilingsOf(scales);
        foreach (int slot in Enumerable.Range(0, worths.Length).Where(slot => worths[slot] > Disproportion * reach))
            ceilings[slot] = Math.Min(
                ceilings[slot],
                Scales.Round(programScales.Variables[structure.Table.Point(structure.Timeline.Segments, slot).Index] * reach / worths[slot])
            );
        ceilings[cost] = Math.Min(ceilings[cost], Scales.Round(Math.Max(reach, Math.Min(1, scales.Values[cost]))));
        return scales with { Ceilings = ceilings };
    }

    private static double[] CeilingsOf(Scales scales) =>
        scales.Ceilings?.ToArray() ?? [.. scales.Values.Select(_ => double.PositiveInfinity)];

    /// <summary>The largest of the terms that cancel in the Lagrangian's gradient by the controls, parameters and times.</summary>
    private static double LargestDecisionTerm<T>(NlpStructure structure, IBlockProgram<T> scaled, Team<T> team, PrimalDual<T> point)
        where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        var layout = structure.Layout;
        var decided = structure.Table.Free.Select(decision => decision.Index).ToHashSet();
        Entry[] entries = [.. layout.Jacobian.Where(entry => decided.Contains(entry.Column))];
        var scratch = arena.Scratch<T>(team.Workers, layout.Rows + layout.Lengths.Jacobian);
        team.Run(
            (in group) =>
            {
                T* rows = scratch[group.Worker],
                    jacobian = rows + layout.Rows;
                scaled.Differentiate(group.Worker, group.Index, point.Variables[group.Index], 1, null, rows, jacobian, null);
                group.Raise(0, default);
                foreach (var (row, _, index) in entries)
                    group.Raise(
                        0,
                        T.Abs(row == BlockLayout.Objective ? jacobian[index] : jacobian[index] * point.Multipliers[group.Index][row])
                    );
            },
            maxima: 1
        );
        return team.Maxima[0];
    }
}
