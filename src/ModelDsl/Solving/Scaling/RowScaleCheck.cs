using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>A constraint or a residual whose size is too large for some of its rows.</summary>
/// <param name="ScaleGroup">Which one.</param>
/// <param name="Error">The worst row's violation, over the size that this row has by itself.</param>
/// <param name="Ceiling">A size that suits such rows, as far as the rounding of the others allows.</param>
/// <param name="Scenario">The worst row's scenario, counted over all ranks.</param>
/// <param name="Time">Its place on the given horizon.</param>
internal readonly record struct CoarseRows(int ScaleGroup, double Error, double Ceiling, int Scenario, double Time);

/// <summary>
/// Judges each row of the constraints and residuals by its own size. All rows of a unit share the scale of the largest, so one that is
/// far smaller, at another time or in another scenario, can be broken outright and still be within the tolerance.
/// </summary>
/// <remarks>It reads the derivatives that <see cref="Scales.WithRows"/> computes anyway.</remarks>
internal sealed unsafe class RowScaleCheck<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A few roundings, relative to a row's terms.</summary>
    private const double Rounding = 4e-15;

    /// <summary>Less than this share of a row's terms is no constant of its own, but the remains of their curvature.</summary>
    private const double MinOffset = 1e-3;

    private readonly NlpStructure structure;
    private readonly ProgramScales programScales;
    private readonly Scales scales;
    private readonly Team<T> team;
    private readonly PrimalDual<T> point;
    private readonly double tolerance;
    private readonly RowDraft[] audited;
    private readonly List<Entry>?[] entries;

    /// <summary>By variable, its slot if it is an algebraic variable, and otherwise 0.</summary>
    private readonly int[] algebraic;

    /// <summary>By worker and unit: the largest term of a row or, for an algebraic variable, its worth.</summary>
    private readonly T[][] largest;

    /// <summary>
    /// By worker and unit: the worst error, its scenario and row as one number, and the least size of a row with an error.
    /// </summary>
    private readonly (double Error, double Place, double Size)[][] worst;

    private RowScaleCheck(
        NlpStructure structure,
        ProgramScales programScales,
        Scales scales,
        Team<T> team,
        PrimalDual<T> point,
        double tolerance,
        RowDraft[] audited
    )
    {
        this.structure = structure;
        this.programScales = programScales;
        this.scales = scales;
        this.team = team;
        this.point = point;
        this.tolerance = tolerance;
        this.audited = audited;
        entries = new List<Entry>?[structure.Rows.Length];
        foreach (var row in audited)
            entries[row.Index] = [];
        foreach (var entry in structure.Layout.Jacobian)
            if (entry.Row != BlockLayout.Objective)
                entries[entry.Row]?.Add(entry);
        var quantities = structure.Spec.Model.Quantities;
        algebraic = Array.ConvertAll(structure.Decisions, decision =>
            decision.Key.ScaleGroup is var scaleGroup
            && scaleGroup < structure.Spec.Model.PointLength
            && quantities[scaleGroup].Kind == QuantityKind.Algebraic
                ? scaleGroup
                : 0
        );
        largest = new T[team.Workers][];
        worst = new (double, double, double)[team.Workers][];
        for (int worker = 0; worker < team.Workers; worker++)
        {
            largest[worker] = new T[scales.Values.Length];
            worst[worker] = new (double, double, double)[scales.Values.Length];
        }
    }

    /// <summary>Null if the program has no constraints and no residuals.</summary>
    public static RowScaleCheck<T>? Of(
        NlpStructure structure,
        ProgramScales programScales,
        Scales scales,
        Team<T> team,
        PrimalDual<T> point,
        double tolerance
    )
    {
        int cost = new ScaleGroups(structure.Spec).Cost;
        var audited = Array.FindAll(structure.Rows, row => row.Key.ScaleGroup > cost && row.Defines is null);
        return audited.Length == 0 ? null : new(structure, programScales, scales, team, point, tolerance, audited);
    }

    /// <summary>Takes in one group's variables, rows and Jacobian, in the user's units.</summary>
    [MethodImpl(Jit.Hot)]
    public void Note(in Group<T> group, T* variables, T* rows, T* jacobian)
    {
        T[] most = largest[group.Worker];
        double allowed = SensitiveVariableCheck.Disproportion * tolerance;
        foreach (var row in audited)
        {
            var (lower, upper) = row.Bounds;
            T value = rows[row.Index],
                excess = value - Vectors.Greater(Vectors.Lesser(value, T.Broadcast(upper)), T.Broadcast(lower));
            T multiplier = T.Abs(point.Multipliers[group.Index][row.Index]) * T.Broadcast(1 / programScales.Rows[row.Index]);
            T slope = default,
                terms = T.Abs(value),
                offset = excess;
            foreach (var (_, column, index) in entries[row.Index]!)
            {
                T size = T.Broadcast(programScales.Variables[column]),
                    effect = T.Abs(jacobian[index]) * size,
                    term = jacobian[index] * variables[column];
                T isSmall = T.LessThan(T.Abs(variables[column]), T.Broadcast(SensitiveVariableCheck.Small) * size);
                slope = Vectors.Greater(slope, effect);
                terms = Vectors.Greater(terms, T.Abs(term));
                offset = offset - (term & isSmall);
                if (algebraic[column] > 0)
                    most[algebraic[column]] = Vectors.Greater(most[algebraic[column]], (effect * multiplier) & isSmall);
            }

            // A row that would hold if its small variables were zero, as 2 X >= 0 does at X = -1e-9, is as accurate as those are.
            int scaleGroup = row.Key.ScaleGroup;
            T violation = T.Abs(excess),
                isCoarse = T.LessThan(T.Broadcast(allowed), violation),
                isReal = T.LessThan(T.Broadcast(Rounding * scales.Values[scaleGroup]), violation);
            T hasOffset =
                T.LessThan(T.Broadcast(MinOffset) * terms, T.Abs(offset))
                & (row.Key.Kind == KeyKind.Constraint ? isCoarse | isReal : isCoarse);
            T own = T.Choose(hasOffset, Vectors.Lesser(slope, Vectors.Greater(terms, T.Abs(offset))), slope);
            T isDwarfed =
                T.LessThan(default, own)
                & T.LessThan(Vectors.Greater(own, violation), T.Broadcast(programScales.Rows[row.Index] / Scales.Margin));
            T fails = isDwarfed & T.LessThan(T.Broadcast(allowed) * own, violation) & (isCoarse | isReal);
            most[scaleGroup] = Vectors.Greater(most[scaleGroup], terms);
            if (!T.All(~fails))
                Record(group, row, (violation / own) & fails, own);
        }
    }

    /// <summary>After all groups, over all ranks.</summary>
    /// <returns>
    /// By slot, what a change of an algebraic variable by its size is worth to the scaled cost where it is small; and the units with
    /// errors.
    /// </returns>
    public (double[] Worths, CoarseRows[] Coarse) Conclude()
    {
        int groupCount = scales.Values.Length;
        var maxima = new double[3 * groupCount];
        for (int worker = 0; worker < team.Workers; worker++)
        {
            for (int scaleGroup = 0; scaleGroup < groupCount; scaleGroup++)
            {
                var (error, _, size) = worst[worker][scaleGroup];
                maxima[scaleGroup] = Math.Max(maxima[scaleGroup], Lane.Largest(largest[worker][scaleGroup]));
                if (error > 0)
                    (maxima[groupCount + scaleGroup], maxima[2 * groupCount + scaleGroup]) = (
                        Math.Max(maxima[groupCount + scaleGroup], error),
                        Math.Max(maxima[2 * groupCount + scaleGroup], 1 / size)
                    );
            }
        }

        structure.Spec.Cluster?.Reduce([], maxima);
        List<CoarseRows> coarse = [];
        for (int scaleGroup = 0; scaleGroup < groupCount; scaleGroup++)
        {
            double error = maxima[groupCount + scaleGroup];
            if (error == 0)
                continue;
            double[] place = [worst.Max(own => own[scaleGroup].Error == error ? own[scaleGroup].Place : 0)];
            structure.Spec.Cluster?.Reduce([], place);
            var (scenario, row) = Math.DivRem((long)place[0], structure.Rows.Length);
            double finest = Rounding / tolerance * Math.Max(maxima[scaleGroup], Math.Min(scales.Values[scaleGroup], 1));
            coarse.Add(
                new(
                    scaleGroup,
                    error,
                    Scales.Round(Math.Max(1 / maxima[2 * groupCount + scaleGroup], finest)),
                    (int)scenario,
                    structure.Rows[row].Key.Time
                )
            );
        }

        return (maxima[..structure.Spec.Model.PointLength], [.. coarse]);
    }

    private void Record(in Group<T> group, RowDraft row, T errors, T own)
    {
        ref var known = ref worst[group.Worker][row.Key.ScaleGroup];
        for (int lane = 0; lane < T.Count; lane++)
        {
            double error = Lane.Get(errors, lane),
                place = (double)(structure.Spec.FirstScenario + team.ScenarioOf(group.Index, lane)) * structure.Rows.Length + row.Index;
            if (!(error > 0))
                continue;
            known.Size = Math.Min(known.Error > 0 ? known.Size : double.PositiveInfinity, Lane.Get(own, lane));
            if ((error, place).CompareTo((known.Error, known.Place)) > 0)
            {
                known.Error = error;
                known.Place = place;
            }
        }
    }
}
