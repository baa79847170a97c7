using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>The largest derivatives between the scale groups of a program, in the user's units, over all scenarios.</summary>
internal sealed class Couplings(CouplingPattern pattern)
{
    private readonly double[] growths = new double[pattern.Groups.Cost];

    public CouplingPattern Pattern => pattern;

    /// <summary>By the group of a row and the slot of a variable. A state's group stands for its defects.</summary>
    public Dictionary<(int Row, int Slot), double> Slopes { get; } = [];

    /// <summary>By slot, the cost's second derivative.</summary>
    public double[] Curvatures { get; } = new double[pattern.Groups.Cost];

    /// <summary>By group, how far a row is outside its bounds.</summary>
    public double[] Violations { get; } = new double[pattern.Groups.Count];

    /// <summary>By group, how far a row is inside its nearest bound.</summary>
    public double[] Rooms { get; } = new double[pattern.Groups.Count];

    /// <summary>The largest slope of a state's defect by that state itself. It has no unit.</summary>
    public double Growth => growths.Max();

    /// <summary>
    /// The most segments over which an effect on a state adds up. An element's equations show the rate of an effect, and a fast state
    /// forgets that long before the element ends. A shot shows what is left at its end.
    /// </summary>
    public double Memory(int slot) =>
        pattern.PolynomialSlope is { } own && growths[slot] > own ? 1 / (growths[slot] - own) : double.PositiveInfinity;

    /// <summary>Takes in the derivatives at a point.</summary>
    /// <param name="derivatives">Those. Without a Hessian, the curvatures stay as they are.</param>
    /// <param name="withRows">Whether the rows' values count too.</param>
    public unsafe void Add<T>(CostDerivatives<T> derivatives, bool withRows)
        where T : unmanaged, ILanes<T>
    {
        var team = derivatives.Team;
        int groups = Violations.Length,
            firstRoom = groups,
            firstCurvature = 2 * groups,
            firstSlope = firstCurvature + Curvatures.Length;
        RowDraft[] constraints = withRows ? pattern.Constraints : [];
        int firstGrowth = firstSlope + pattern.Pairs.Length,
            count = firstGrowth + growths.Length;
        var scratch = derivatives.Arena.Scratch<T>(team.Workers, count);
        Slopes.EnsureCapacity(pattern.Pairs.Length);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                var values = derivatives.Of(group);
                T* rows = values.Rows,
                    jacobian = values.Jacobian,
                    largest = scratch[group.Worker];
                Vectors.Clear(largest, count);
                foreach (var (pair, index) in pattern.Slopes)
                    RowScales.Raise(ref largest[firstSlope + pair], jacobian[index]);

                // A growth that overflows counts, unlike an infinite slope.
                foreach (var (slot, index) in pattern.Growths)
                {
                    T size = T.Abs(jacobian[index]);
                    largest[firstGrowth + slot] = Vectors.Greater(largest[firstGrowth + slot], size & T.Equal(size, size));
                }
                foreach (var (slot, index) in derivatives.HasHessian ? pattern.Curvatures : [])
                    RowScales.Raise(ref largest[firstCurvature + slot], values.Hessian[index]);
                foreach (var row in constraints)
                {
                    T room = T.Min(rows[row.Index] - T.Broadcast(row.Bounds.Lower), T.Broadcast(row.Bounds.Upper) - rows[row.Index]);
                    RowScales.Raise(ref largest[row.Key.ScaleGroup], T.Min(room, default));
                    RowScales.Raise(ref largest[firstRoom + row.Key.ScaleGroup], T.Max(room, default));
                }

                for (int i = 0; i < count; i++)
                    group.Raise(i, largest[i]);
            },
            maxima: count
        );

        Raise(Violations, team.Maxima);
        Raise(Rooms, team.Maxima[firstRoom..]);
        Raise(Curvatures, team.Maxima[firstCurvature..]);
        Raise(growths, team.Maxima[firstGrowth..]);
        foreach (var (row, slot, place) in pattern.Pairs)
            if (team.Maxima[firstSlope + place] > Slopes.GetValueOrDefault((row, slot), Cancelled(row, slot)))
                Slopes[(row, slot)] = team.Maxima[firstSlope + place];
    }

    /// <summary>The projection cancels the effect that one tied state has on another across their tie, up to this rounding.</summary>
    private double Cancelled(int row, int slot) =>
        pattern.Tied.ContainsKey(row) && pattern.Tied.ContainsKey(slot) ? ScaleTuning.Rounding : 0;

    private static void Raise(double[] largest, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < largest.Length; i++)
            largest[i] = Math.Max(largest[i], values[i]);
    }
}
