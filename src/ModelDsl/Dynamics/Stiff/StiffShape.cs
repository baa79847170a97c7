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
        Positive = [.. Enumerable.Range(0, Unknowns).Where(i => arguments.Model.Quantities[unknowns[i]].Min == 0)];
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

    /// <summary>The unknowns that cannot be negative.</summary>
    public int[] Positive { get; }

    /// <summary>The equations of all points as one system, which few models ever need.</summary>
    public Lazy<RadauShotShape> Coupled { get; }
}
