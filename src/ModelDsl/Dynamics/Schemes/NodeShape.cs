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
        Point = new PointShape(arguments, equations: Slots.Length > 0, []);
        var position = Slots.Index().ToDictionary(slot => slot.Item, slot => slot.Index);
        var model = Point
            .Jacobian.Where(entry => position.ContainsKey(arguments.Layout.Unknowns[entry.Row]) && position.ContainsKey(entry.Column))
            .Select(entry => new Entry(position[arguments.Layout.Unknowns[entry.Row]], position[entry.Column], entry.Index));
        Matrix = new(Slots.Length, [.. model, .. Enumerable.Range(0, Resting).Select(i => new Entry(i, i, Point.JacobianLength))]);
    }

    /// <summary>The model's equations; none where there is nothing to solve for.</summary>
    public PointShape Point { get; }

    public int Resting { get; }

    /// <summary>The slot of each unknown. Its equation is the model's row of the same rank.</summary>
    public int[] Slots { get; }

    /// <summary>Its values are the point's Jacobian, then one for the diagonal of the resting states.</summary>
    public SquarePattern Matrix { get; }
}
