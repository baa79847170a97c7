using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The equations at one instant: the residuals determine the algebraic variables, and some states are at rest.</summary>
internal sealed class NodeShape
{
    /// <param name="arguments">The arguments.</param>
    /// <param name="resting">The slots of the states whose derivatives are zero.</param>
    public NodeShape(Arguments arguments, int[] resting)
    {
        Resting = resting.Length;
        Slots = [.. resting, .. arguments.Layout.Algebraics];
        var bounds = Array.ConvertAll(Slots, slot => new Bounds(
            arguments.Model.Quantities[slot].Min,
            arguments.Model.Quantities[slot].Max
        ));
        Bounds = Resting == 0 && Array.Exists(bounds, own => own != Numerics.Bounds.None) ? bounds : [];
        NextLink[] discrete = [.. arguments.Model.NextValues.Where(link => resting.Contains(link.State))];
        Point = new PointShape(arguments, equations: Slots.Length > 0, [.. discrete.Select(link => link.Value)]);
        Discrete = [.. discrete.Select(link => Array.IndexOf(Slots, link.State))];
        Rows = Array.ConvertAll(Slots, arguments.Layout.Unknowns.IndexOf);
        foreach (var (i, unknown) in Discrete.Index())
            Rows[unknown] = arguments.Layout.Unknowns.Count + i;

        var position = Slots.Index().ToDictionary(slot => slot.Item, slot => slot.Index);
        var equation = Rows.Index().ToDictionary(row => row.Item, row => row.Index);
        var model = Point
            .Jacobian.Where(entry => equation.ContainsKey(entry.Row) && position.ContainsKey(entry.Column))
            .Select(entry => new Entry(equation[entry.Row], position[entry.Column], entry.Index));
        Entry Diagonal(int i) => new(i, i, Point.JacobianLength + (Discrete.Contains(i) ? 1 : 0));
        Matrix = new(Slots.Length, [.. model, .. Enumerable.Range(0, Resting).Select(Diagonal)]);
    }

    /// <summary>The model's equations; none where there is nothing to solve for.</summary>
    public PointShape Point { get; }

    public int Resting { get; }

    /// <summary>Those of the algebraic variables, which choose among the roots. Empty if there are none, and for a steady state.</summary>
    public Bounds[] Bounds { get; }

    /// <summary>The slot of each unknown.</summary>
    public int[] Slots { get; }

    /// <summary>The point's row for each unknown: the model's equation of the same rank, or a next value.</summary>
    public int[] Rows { get; }

    /// <summary>The unknowns that are states of discrete time. One rests where its next value is its own.</summary>
    public int[] Discrete { get; }

    /// <summary>Its values are the point's Jacobian, then the diagonal of the resting states, and that of the discrete ones.</summary>
    public SquarePattern Matrix { get; }
}
