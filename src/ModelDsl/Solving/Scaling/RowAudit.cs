using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>A constraint or a residual whose size is too large for some of its rows.</summary>
/// <param name="Unit">Which one.</param>
/// <param name="Error">The worst row's violation, over the size that this row has by itself.</param>
/// <param name="Ceiling">A size that suits such rows, as far as the rounding of the others allows.</param>
/// <param name="Scenario">The worst row's scenario, counted over all ranks.</param>
/// <param name="Time">Its place on the given horizon.</param>
internal readonly record struct CoarseUnit(int Unit, double Error, double Ceiling, int Scenario, double Time);

/// <summary>
/// Judges each row of the constraints and residuals by its own size. All rows of a unit share the scale of the largest, so one that is
/// far smaller, at another time or in another scenario, can be broken outright and still be within the tolerance.
/// </summary>
/// <remarks>It reads the derivatives that <see cref="Sizes.WithRows"/> computes anyway.</remarks>
internal sealed unsafe class RowAudit<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A few roundings, relative to a row's terms.</summary>
    private const double Rounding = 4e-15;

    /// <summary>Less than this share of a row's terms is no constant of its own, but the remains of their curvature.</summary>
    private const double LeastOffset = 1e-3;

    private readonly Transcript transcript;
    private readonly ProgramScales scales;
    private readonly Sizes sizes;
    private readonly Team<T> team;
    private readonly PrimalDual<T> point;
    private readonly double tolerance;
    private readonly RowDraft[] audited;
    private readonly List<Entry>?[] entries;

    /// <summary>By variable, its slot if it is an algebraic variable, and otherwise 0.</summary>
    private readonly int[] algebraic;

    /// <summary>By worker and unit: the largest term of a row or, for an algebraic variable, its worth.</summary>
    private readonly T[][] largest;

    /// <summary>By worker and unit: the worst error, its scenario and row as one number, and the least size of a row with an error.</summary>
    private readonly (double Error, double Place, double Size)[][] worst;

    private RowAudit(Transcript transcript, ProgramScales scales, Sizes sizes, Team<T> team, PrimalDual<T> point, double tolerance, RowDraft[] audited)
    {
        (this.transcript, this.scales, this.sizes, this.team, this.point, this.tolerance, this.audited) = (transcript, scales, sizes, team, point, tolerance, audited);
        entries = new List<Entry>?[transcript.Rows.Length];
        foreach (var row in audited) entries[row.Index] = [];
        foreach (var entry in transcript.Layout.Jacobian)
            if (entry.Row != BlockLayout.Objective) entries[entry.Row]?.Add(entry);
        var quantities = transcript.Spec.Model.Quantities;
        algebraic = Array.ConvertAll(transcript.Decisions, decision => decision.Key.Unit is var unit && unit < transcript.Spec.Model.PointLength && quantities[unit].Kind == QuantityKind.Algebraic ? unit : 0);
        (largest, worst) = (new T[team.Workers][], new (double, double, double)[team.Workers][]);
        for (int worker = 0; worker < team.Workers; worker++) (largest[worker], worst[worker]) = (new T[sizes.Values.Length], new (double, double, double)[sizes.Values.Length]);
    }

    /// <summary>Null if the program has no constraints and no residuals.</summary>
    public static RowAudit<T>? Of(Transcript transcript, ProgramScales scales, Sizes sizes, Team<T> team, PrimalDual<T> point, double tolerance)
    {
        int cost = new Units(transcript.Spec).Cost;
        var audited = Array.FindAll(transcript.Rows, row => row.Key.Unit > cost && row.Defines is null);
        return audited.Length == 0 ? null : new(transcript, scales, sizes, team, point, tolerance, audited);
    }

    /// <summary>Takes in one group's variables, rows and Jacobian, in the user's units.</summary>
    [MethodImpl(Jit.Hot)]
    public void Note(in Group<T> group, T* variables, T* rows, T* jacobian)
    {
        T[] most = largest[group.Worker];
        double allowed = SmallEnds.Disproportion * tolerance;
        foreach (var row in audited)
        {
            var (lower, upper) = row.Limits;
            T value = rows[row.Index], excess = value - Vectors.Greater(Vectors.Lesser(value, T.Broadcast(upper)), T.Broadcast(lower));
            T multiplier = T.Abs(point.Multipliers[group.Index][row.Index]) * T.Broadcast(1 / scales.Rows[row.Index]);
            T slope = default, terms = T.Abs(value), offset = excess;
            foreach (var (_, column, index) in entries[row.Index]!)
            {
                T size = T.Broadcast(scales.Variables[column]), effect = T.Abs(jacobian[index]) * size, term = jacobian[index] * variables[column];
                T isSmall = T.LessThan(T.Abs(variables[column]), T.Broadcast(SmallEnds.Small) * size);
                (slope, terms, offset) = (Vectors.Greater(slope, effect), Vectors.Greater(terms, T.Abs(term)), offset - (term & isSmall));
                if (algebraic[column] > 0) most[algebraic[column]] = Vectors.Greater(most[algebraic[column]], (effect * multiplier) & isSmall);
            }

            // A row that would hold if its small variables were zero, as 2 X >= 0 does at X = -1e-9, is as accurate as those are.
            int unit = row.Key.Unit;
            T violation = T.Abs(excess), isCoarse = T.LessThan(T.Broadcast(allowed), violation), isReal = T.LessThan(T.Broadcast(Rounding * sizes.Values[unit]), violation);
            T hasOffset = T.LessThan(T.Broadcast(LeastOffset) * terms, T.Abs(offset)) & (row.Key.Kind == KeyKind.Constraint ? isCoarse | isReal : isCoarse);
            T own = T.Choose(hasOffset, Vectors.Lesser(slope, Vectors.Greater(terms, T.Abs(offset))), slope);
            T isDwarfed = T.LessThan(default, own) & T.LessThan(Vectors.Greater(own, violation), T.Broadcast(scales.Rows[row.Index] / Sizes.Slack));
            T fails = isDwarfed & T.LessThan(T.Broadcast(allowed) * own, violation) & (isCoarse | isReal);
            most[unit] = Vectors.Greater(most[unit], terms);
            if (!T.All(~fails)) Record(group, row, (violation / own) & fails, own);
        }
    }

    /// <summary>After all groups, over all ranks.</summary>
    /// <returns>By slot, what a change of an algebraic variable by its size is worth to the scaled cost where it is small; and the units with errors.</returns>
    public (double[] Worths, CoarseUnit[] Coarse) Conclude()
    {
        int units = sizes.Values.Length;
        var maxima = new double[3 * units];
        for (int worker = 0; worker < team.Workers; worker++)
        {
            for (int unit = 0; unit < units; unit++)
            {
                var (error, _, size) = worst[worker][unit];
                maxima[unit] = Math.Max(maxima[unit], Lane.Largest(largest[worker][unit]));
                if (error > 0) (maxima[units + unit], maxima[2 * units + unit]) = (Math.Max(maxima[units + unit], error), Math.Max(maxima[2 * units + unit], 1 / size));
            }
        }

        transcript.Spec.Cluster?.Reduce([], maxima);
        List<CoarseUnit> coarse = [];
        for (int unit = 0; unit < units; unit++)
        {
            double error = maxima[units + unit];
            if (error == 0) continue;
            double[] place = [worst.Max(own => own[unit].Error == error ? own[unit].Place : 0)];
            transcript.Spec.Cluster?.Reduce([], place);
            var (scenario, row) = Math.DivRem((long)place[0], transcript.Rows.Length);
            double finest = Rounding / tolerance * Math.Max(maxima[unit], Math.Min(sizes.Values[unit], 1));
            coarse.Add(new(unit, error, Sizes.Round(Math.Max(1 / maxima[2 * units + unit], finest)), (int)scenario, transcript.Rows[row].Key.Time));
        }

        return (maxima[..transcript.Spec.Model.PointLength], [.. coarse]);
    }

    private void Record(in Group<T> group, RowDraft row, T errors, T own)
    {
        ref var known = ref worst[group.Worker][row.Key.Unit];
        for (int lane = 0; lane < T.Count; lane++)
        {
            double error = Lane.Get(errors, lane), place = (double)(transcript.Spec.FirstScenario + team.ScenarioOf(group.Index, lane)) * transcript.Rows.Length + row.Index;
            if (!(error > 0)) continue;
            known.Size = Math.Min(known.Error > 0 ? known.Size : double.PositiveInfinity, Lane.Get(own, lane));
            if ((error, place).CompareTo((known.Error, known.Place)) > 0) (known.Error, known.Place) = (error, place);
        }
    }
}
