using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Looks at a program beside its guess, where the derivatives at the guess itself tell no scale or a false one.</summary>
/// <param name="program">In the user's units.</param>
/// <param name="team">Runs the passes.</param>
/// <param name="guess">The point.</param>
internal sealed unsafe class ScaleProbes<T>(TranscribedProgram<T> program, Team<T> team, Slabs<T> guess)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A nudge moves a variable by this share of its scale.</summary>
    private const double Share = 0.3;

    /// <summary>A scale is looked for within this many decades on either side.</summary>
    private const int Decades = 18;

    /// <summary>A nudge is too large if a segment then amplifies a state this many times more.</summary>
    private const double MaxGrowth = 30;

    /// <summary>Or if a term of a constraint is then this many times its largest one at the guess.</summary>
    private const double MaxSwelling = 10;

    private readonly NlpStructure structure = program.Structure;

    /// <summary>Takes in the derivatives a little way off. A square or a product of zeros has some there.</summary>
    /// <param name="couplings">Gets them.</param>
    /// <param name="scales">By slot; zero for those that stay.</param>
    public void AddNudged(Couplings couplings, IReadOnlyList<double> scales) =>
        AddNudged(couplings, scales, movesAll: false, withHessian: true);

    /// <summary>
    /// A decision that has next to no effect may have a guess that is far too small, or be at a place where its effect fades, as the rate
    /// of a decay that is long over. Only in the first case does it have the same slopes at a far larger value.
    /// </summary>
    public bool StaysLinear(Couplings atGuess, int slot, double scale)
    {
        var there = SlopesBeside([.. new double[slot], scale]);
        return atGuess
            .Slopes.Where(pair => pair.Key.Slot == slot)
            .All(pair => there.Slopes.GetValueOrDefault(pair.Key) >= 0.5 * pair.Value);
    }

    /// <summary>
    /// A rate that multiplies a tiny state seems to need a huge scale, at which the state would explode. A square that is zero hides a
    /// limit in the same way. Returns the share of some decisions' scales at which no state explodes and no constraint's terms do.
    /// </summary>
    /// <param name="atGuess">The derivatives at the guess.</param>
    /// <param name="scales">Those scales; zero for the others.</param>
    /// <param name="all">All scales.</param>
    public double TameShare(Couplings atGuess, double[] scales, IReadOnlyList<double> all)
    {
        int cost = new ScaleGroups(structure.Spec).Cost;
        double[] sizes = [.. atGuess.Violations];
        foreach (var ((row, slot), slope) in atGuess.Slopes)
            sizes[row] = Math.Max(sizes[row], slope * all[slot]);
        for (int decade = 0; decade < Decades; decade++)
        {
            double share = Math.Pow(10, -decade);
            var there = SlopesBeside([.. scales.Select(scale => share * scale)]);
            var ofConstraints = there.Slopes.Where(pair => pair.Key.Row > cost && sizes[pair.Key.Row] > 0);
            bool swells = ofConstraints.Any(pair => pair.Value * share * scales[pair.Key.Slot] > MaxSwelling * sizes[pair.Key.Row]);
            if (!swells && there.Growth <= MaxGrowth * Math.Max(1, atGuess.Growth))
                return share;
        }
        return 1;
    }

    /// <summary>
    /// For scales that rest on an assumption: the least multiple of them at which a nudge matters. It must move a violated row by a good
    /// part of its violation. Without one, it must move the cost by a good part of its value, or a cost of zero off its leading power.
    /// </summary>
    /// <param name="scales">Those scales; zero for the others.</param>
    /// <param name="all">All scales. A nudge also matters if it moves a state whose scale is known.</param>
    public double TellingMultiple(double[] scales, IReadOnlyList<double> all)
    {
        RowDraft[] rows = [.. structure.Rows.Where(row => row.Key.Kind == KeyKind.Constraint)];
        RowDraft[] known = [.. structure.Rows.Where(row => row.Defines?.Key.Kind == KeyKind.Input && scales[row.Key.ScaleGroup] == 0)];
        double[] start = ValuesAt(scales, 0);
        RowDraft[] violated = [.. rows.Where(row => row.Bounds.Excess(start[row.Index]) > 0)];
        if (!start.All(double.IsFinite))
            return BestMultiple(scales, [.. rows.Where(row => !double.IsFinite(start[row.Index]))]);

        double lastCost = 0,
            lastRatio = double.NaN;
        for (int decade = -Decades; decade <= Decades; decade++)
        {
            double multiple = Math.Pow(10, decade);
            double[] values = ValuesAt(scales, multiple);
            bool Moves(int index, double size) => size > 0 && !(Math.Abs(values[index] - start[index]) < 0.01 * size);
            double Way(RowDraft row) =>
                Math.Min(Math.Abs(start[row.Index] - row.Bounds.Lower), Math.Abs(start[row.Index] - row.Bounds.Upper));
            if ((violated.Length > 0 ? violated : rows).Any(row => Moves(row.Index, Way(row))))
                return multiple;
            if (known.Any(row => Moves(row.Index, all[row.Key.ScaleGroup])))
                return multiple;

            double ratio = values[^1] / lastCost;
            bool changesPower = start[^1] == 0 && double.IsNormal(lastRatio) && !(Math.Abs(ratio / lastRatio - 1) < 0.05);
            if (violated.Length == 0 && (changesPower || Moves(values.Length - 1, Math.Abs(start[^1]))))
                return multiple;
            (lastCost, lastRatio) = (values[^1], ratio);
        }
        return 1;
    }

    /// <summary>
    /// By group, for rows and a cost that are flat and zero at the guess: their largest slope beside it, in scaled variables.
    /// </summary>
    public double[] RowSizes(double[] scales)
    {
        double[] sizes = new double[scales.Length];
        if (structure.Rows.Any(row => scales[row.Key.ScaleGroup] == 0) || scales[new ScaleGroups(structure.Spec).Cost] == 0)
            foreach (var ((row, slot), slope) in SlopesBeside(scales, movesAll: true).Slopes)
                sizes[row] = Math.Max(sizes[row], slope * scales[slot]);
        return sizes;
    }

    /// <summary>
    /// Beside a pole, as of 1 / x at a guess of zero, every nudge matters. Returns the least multiple that best meets the rows with the
    /// pole, or else that of the least cost.
    /// </summary>
    private double BestMultiple(double[] scales, RowDraft[] singular)
    {
        double Badness(double multiple)
        {
            double[] values = ValuesAt(scales, multiple);
            double badness = singular.Length > 0 ? singular.Sum(row => row.Bounds.Excess(values[row.Index])) : values[^1];
            return double.IsFinite(badness) ? badness : double.PositiveInfinity;
        }

        double best = Enumerable.Range(-Decades, 2 * Decades + 1).Select(decade => Math.Pow(10, decade)).MinBy(Badness);
        bool isInside = Math.Abs(Math.Log10(best)) < Decades - 0.5;
        return isInside ? best : 1;
    }

    /// <summary>The slopes alone, a little way off.</summary>
    /// <param name="scales">By slot; zero for those that stay.</param>
    /// <param name="movesAll">Whether variables that are not near zero move too.</param>
    private Couplings SlopesBeside(IReadOnlyList<double> scales, bool movesAll = false)
    {
        var couplings = new Couplings(CouplingPattern.Of(structure));
        AddNudged(couplings, scales, movesAll, withHessian: false);
        return couplings;
    }

    private void AddNudged(Couplings couplings, IReadOnlyList<double> scales, bool movesAll, bool withHessian)
    {
        using var arena = new Arena();
        using var derivatives = new CostDerivatives<T>(program, team, Nudged(scales, 1, team.Groups, arena, movesAll), withHessian);
        couplings.Add(derivatives, withRows: false);
    }

    /// <summary>The rows and then the objective, in the first scenario of the first rank.</summary>
    private double[] ValuesAt(double[] scales, double multiple)
    {
        using var arena = new Arena();
        int rows = structure.Layout.Rows;
        T* lanes = arena.Allocate<T>(rows + 1);
        lanes[rows] = program.Evaluate(0, 0, Nudged(scales, multiple, groups: 1, arena)[0], lanes);
        double[] values = new double[rows + 1];
        for (int i = 0; i <= rows; i++)
            values[i] = Lane.Get(lanes[i], 0);
        structure.Spec.Cluster?.Follow(values);
        return values;
    }

    /// <summary>
    /// Moves the variables that are near zero towards their farther bound, unevenly, so that no symmetry hides an effect.
    /// </summary>
    private Slabs<T> Nudged(IReadOnlyList<double> scales, double multiple, int groups, Arena arena, bool movesAll = false)
    {
        var nudged = arena.Slabs<T>(groups, structure.Layout.Variables);
        for (int group = 0; group < groups; group++)
            Vectors.Copy(nudged[group], guess[group], structure.Layout.Variables);
        foreach (var decision in structure.Decisions)
        {
            int slot = decision.Key.ScaleGroup;
            double scale = multiple * (slot < scales.Count ? scales[slot] : 0),
                size = Share * Math.Min(scale, decision.Bounds.Upper - decision.Bounds.Lower);
            for (int lane = 0; scale != 0 && lane < groups * T.Count; lane++)
            {
                ref double value = ref BackSolver<T>.At(nudged, lane, decision.Index);
                if (movesAll || Math.Abs(value) < 0.1 * scale)
                    value += size * GuessMoves.Uneven(slot, value, decision.Bounds);
            }
        }

        return nudged;
    }
}
