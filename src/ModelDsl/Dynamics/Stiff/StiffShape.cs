using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The patterns of a stiff step, which workers share. Rows and columns count the states, then the algebraic variables.</summary>
internal sealed class StiffShape
{
    /// <param name="arguments">The arguments.</param>
    /// <param name="integrands">The quantities to integrate.</param>
    /// <param name="point">The derivatives, the residuals and the integrands along a segment.</param>
    public StiffShape(Arguments arguments, int[] integrands, PointShape point)
    {
        Arguments = arguments;
        Point = point;
        States = arguments.States;
        Unknowns = States + arguments.Algebraics;
        Integrals = integrands.Length;
        var unknowns = arguments.Layout.Unknowns;
        List<Entry> equations = new(point.Jacobian.Length + States),
            integrandSlopes = [];
        foreach (var (row, slot, index) in point.Jacobian)
        {
            if (!unknowns.Contains(slot))
                continue;
            if (row < Unknowns)
                equations.Add(new(row, unknowns.IndexOf(slot), index));
            else
                integrandSlopes.Add(new(row - Unknowns, unknowns.IndexOf(slot), index));
        }

        Slopes = new(Unknowns, equations);
        IntegrandSlopes = new(Integrals, integrandSlopes);
        for (int state = 0; state < States; state++)
            equations.Add(new(state, state, ShiftIndex));
        Matrix = new(Unknowns, [.. equations]);
        Edges = [.. unknowns.SelectMany(slot => EdgesOf(slot, arguments.Model.Quantities[slot]))];
        Coupled = new(() => new(arguments, integrands, RadauBasis.Radau));
    }

    public Arguments Arguments { get; }

    public PointShape Point { get; }

    public int States { get; }

    public int Unknowns { get; }

    public int Integrals { get; }

    /// <summary>The Jacobian of the equations, with one more value on the diagonal of the states.</summary>
    public SquarePattern Matrix { get; }

    /// <summary>Where that value stands: after the point's Jacobian.</summary>
    public int ShiftIndex => Point.JacobianLength;

    /// <summary>The Jacobian of the equations alone.</summary>
    public SparseMap Slopes { get; }

    public SparseMap IntegrandSlopes { get; }

    /// <summary>The bounds that a long step must not leap over, with 1 for a lower and -1 for an upper one.</summary>
    public (int Slot, double Bound, double Side)[] Edges { get; }

    /// <summary>The equations of all points as one system, which few models ever need.</summary>
    public Lazy<RadauShotShape> Coupled { get; }

    /// <summary>Beyond a state's zero may lie a pole, and beyond any bound of an algebraic variable another root.</summary>
    private static IEnumerable<(int, double, double)> EdgesOf(int slot, QuantityInfo info)
    {
        bool isState = info.Kind == QuantityKind.State;
        if (isState ? info.Min == 0 : double.IsFinite(info.Min))
            yield return (slot, info.Min, 1);
        if (!isState && double.IsFinite(info.Max))
            yield return (slot, info.Max, -1);
    }
}
