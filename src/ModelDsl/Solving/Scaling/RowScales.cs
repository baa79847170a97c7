using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Scales the cost and the constraints by their largest derivative in scaled variables, over all scenarios.</summary>
internal static unsafe class RowScales
{
    /// <summary>A gradient below this share of the curvature, or of the cost's value, is the rounding of none.</summary>
    private const double Stationary = 1e-12;
    private const double Constant = 1e-15;

    /// <summary>A row's scale is at least these shares of its violation and of its value.</summary>
    private const double ViolationShare = 0.1;
    private const double ValueShare = 1e-6;

    /// <summary>The cost's scale is lifted towards this share of its curvature, by at most the factor.</summary>
    private const double CurvatureShare = 1e-4;
    private const double MaxLift = 1e3;

    /// <summary>The scales with those of the rows at a point. A row that has no size there keeps its scale.</summary>
    public static Scales Measure<T>(Scales scales, NlpStructure structure, CostDerivatives<T> derivatives)
        where T : unmanaged, ILanes<T>
    {
        int cost = new ScaleGroups(structure.Spec).Cost;
        var pattern = RowPattern.Of(structure);
        var rows = pattern.Rows;
        double[] variableScales = Array.ConvertAll(structure.Facts.Quantities, group => group < cost ? scales.Values[group] : 0);
        double[] found = Maxima(pattern, variableScales, derivatives);

        double[] own = [.. rows.Select((row, i) => RowSize(row.Bounds, found.AsSpan(Max.Row(i), Max.PerRow), scales.BalancesScenarios))];
        for (int i = 0; structure.Spec.Branch?.LimitSizes is { } known && i < rows.Length; i++)
            if (found[Max.Row(i) + Max.Slope] == 0 && rows[i].Key.Kind == KeyKind.Constraint)
                own[i] = Math.Max(own[i], known[rows[i].Key.ScaleGroup]);
        double[] sizes = new double[scales.Values.Length];
        sizes[cost] = CostSize(found[Max.CostSlope], found[Max.CostCurvature], found[Max.CostValue]);
        foreach (var (i, row) in rows.Index())
            sizes[row.Key.ScaleGroup] = Math.Max(sizes[row.Key.ScaleGroup], own[i]);

        var ownRows = new Dictionary<Key, double>();
        foreach (var (i, row) in rows.Index())
            if (row.Defines is null && own[i] > 0 && own[i] < ScaleTuning.OwnRow * sizes[row.Key.ScaleGroup] && !EndsSum(row))
                ownRows[row.Key] = Scales.Round(own[i] / ScaleTuning.OwnRow);
        return scales with
        {
            Values = [.. scales.Values.Zip(sizes, (old, size) => size > 0 ? Scales.Round(size) : old)],
            OwnRows = ownRows,
        };
    }

    /// <summary>Raises a maximum to the size of a value, if that is finite.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Raise<T>(ref T largest, T value)
        where T : unmanaged, ILanes<T> => largest = Vectors.Greater(largest, T.Abs(value) & Vectors.IsFinite(value));

    /// <summary>The last row of a sum over the stages has only a part of its terms.</summary>
    private static bool EndsSum(RowDraft row) =>
        row.Linear.SelectMany(affine => affine.Terms).Any(term => term.Decision.Key.Kind == KeyKind.Sum);

    /// <summary>Near a stationary point the gradient is small by chance, and the curvature tells what it will be.</summary>
    private static double CostSize(double slope, double curvature, double value)
    {
        if (Math.Max(slope, curvature) <= Constant * value)
            return value;
        return slope > Stationary * curvature ? Math.Clamp(CurvatureShare * curvature, slope, MaxLift * slope) : curvature;
    }

    /// <summary>A row that is flat at the point, or far from its bounds, is still not left far beyond 1.</summary>
    private static double RowSize(Bounds bounds, ReadOnlySpan<double> found, bool balances)
    {
        double least = -found[Max.NegatedSlope];
        if (balances && least > 0 && least < ScaleTuning.OwnRow * found[Max.Slope])
            return Math.Sqrt(least * found[Max.Slope]);

        double highest = found[Max.Value],
            lowest = -found[Max.NegatedValue];
        if (!double.IsFinite(highest - lowest))
            return found[Max.Slope];
        double violation = Math.Max(bounds.Excess(highest), bounds.Excess(lowest)),
            size = Math.Max(Math.Abs(highest), Math.Abs(lowest));
        return found[Max.Slope] > 0
            ? Math.Max(found[Max.Slope], Math.Max(ViolationShare * violation, ValueShare * size))
            : Math.Max(violation, size);
    }

    private static double[] Maxima<T>(RowPattern pattern, double[] variableScales, CostDerivatives<T> derivatives)
        where T : unmanaged, ILanes<T>
    {
        var team = derivatives.Team;
        int variables = variableScales.Length,
            count = Max.Row(pattern.Rows.Length);
        var scratch = derivatives.Arena.Scratch<T>(team.Workers, count + 2 * variables);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                var values = derivatives.Of(group);
                T* jacobian = values.Jacobian,
                    hessian = values.Hessian,
                    largest = scratch[group.Worker];
                Vectors.Clear(largest, count);
                largest[Max.CostValue] = T.Abs(values.Objective) & Vectors.IsFinite(values.Objective);
                foreach (var (row, column, index) in pattern.Slopes)
                    Raise(ref largest[Max.Row(row) + Max.Slope], jacobian[index] * T.Broadcast(variableScales[column]));

                // A state may be far below its scale at some time or in some scenario, where a logarithm or a quotient of it is very steep.
                // Its slope then counts only for as far as the curvature lets it last.
                T* gradient = largest + count,
                    sizes = gradient + variables,
                    x = derivatives.Variables[group.Index];
                Vectors.Clear(gradient, variables);
                for (int i = 0; i < variables; i++)
                    sizes[i] = T.Broadcast(variableScales[i]);
                foreach (var entry in pattern.CostSlopes)
                    gradient[entry.Column] = Vectors.Greater(gradient[entry.Column], T.Abs(jacobian[entry.Index]));
                foreach (var (i, _, index) in pattern.StateCurvatures)
                {
                    T lasting = T.Broadcast(ScaleTuning.Margin) * Vectors.Greater(T.Abs(x[i]), gradient[i] / T.Abs(hessian[index]));
                    sizes[i] = T.Choose(T.LessThan(default, lasting) & T.LessThan(lasting, sizes[i]), lasting, sizes[i]);
                }
                for (int i = 0; i < variables; i++)
                    Raise(ref largest[Max.CostSlope], gradient[i] * sizes[i]);
                foreach (var (row, column, index) in pattern.Curvatures)
                    Raise(ref largest[Max.CostCurvature], hessian[index] * sizes[row] * sizes[column]);

                for (int i = 0; i < pattern.Rows.Length; i++)
                {
                    var row = pattern.Rows[i];
                    T* own = largest + Max.Row(i);
                    own[Max.Value] = row.Defines is null ? values.Rows[row.Index] : default;
                    own[Max.NegatedValue] = -own[Max.Value];
                    own[Max.NegatedSlope] = -own[Max.Slope];
                }
                for (int i = 0; i < count; i++)
                    group.Raise(i, largest[i]);
            },
            maxima: count
        );
        return team.Maxima.ToArray();
    }

    /// <summary>The maxima of the cost, and then those of each row, counted from that row's first.</summary>
    private static class Max
    {
        public const int CostSlope = 0;
        public const int CostCurvature = 1;
        public const int CostValue = 2;
        public const int FirstRow = 3;

        public const int Slope = 0;
        public const int Value = 1;
        public const int NegatedValue = 2;
        public const int NegatedSlope = 3;
        public const int PerRow = 4;

        public static int Row(int number) => FirstRow + PerRow * number;
    }
}
