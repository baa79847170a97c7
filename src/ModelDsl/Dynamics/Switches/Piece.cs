using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A workspace of the held model, whose segment is a stretch of a segment of the original.</summary>
internal sealed unsafe class Piece<T>
    where T : unmanaged, ILanes<T>
{
    private readonly HeldShape shape;

    /// <param name="shape">The two models.</param>
    /// <param name="segment">The arguments of the original's segment.</param>
    /// <param name="workspace">One of the held model.</param>
    public Piece(HeldShape shape, T* segment, Workspace<T> workspace)
    {
        this.shape = shape;
        Segment = segment;
        Workspace = workspace;
        Values = workspace.Values;
    }

    public Workspace<T> Workspace { get; }

    public T* Values { get; }

    public T* Segment { get; }

    /// <summary>A piece with the instance, the error scales and the memory of a workspace of the original, whatever its lanes.</summary>
    public static Piece<T> Within<TOuter>(HeldShape shape, T* segment, Workspace<TOuter> outer)
        where TOuter : unmanaged, ILanes<TOuter>
    {
        int own = shape.Outer.Model.PointLength;
        double[] errorScales = [.. shape.Model.Layout.Point.Select(slot => slot < own ? outer.ErrorScales[slot] : 1)];
        return new(shape, segment, new(shape.Arguments, outer.Instance, errorScales, outer.Arena));
    }

    /// <summary>Takes the segment's point and inputs, with no flag set.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load()
    {
        var outer = shape.Outer;
        int point = outer.Model.PointLength;
        Vectors.Clear(Values, shape.Arguments.Count);
        Vectors.Copy(Values, Segment, point);
        Vectors.Copy(Values + shape.Model.PointLength, Segment + point, outer.Length - point);
        Vectors.Copy(Values + shape.Arguments.Length, Segment + outer.Length, outer.Count - outer.Length);
    }

    /// <summary>Sets the time and the inputs for the stretch that begins at a fraction of the segment and has a share of it.</summary>
    [MethodImpl(Jit.Hot)]
    public void Place(in T from, in T width)
    {
        var outer = shape.Outer;
        T* terms = stackalloc T[Arguments.MaxDegree + 1];
        foreach (int slot in shape.Polynomials)
        {
            // Taylor's shift of the polynomial, by Horner's rule.
            int degree = outer.DegreeOf(slot);
            for (int power = 0; power <= degree; power++)
                terms[power] = Segment[outer.TermOf(slot, power)];
            for (int done = 0; done < degree; done++)
            for (int power = degree - 1; power >= done; power--)
                terms[power] += from * terms[power + 1];
            if (slot != Arguments.Time)
                Values[shape.Model.ControlRates[slot - outer.Model.PointLength]] = terms[1] / Segment[outer.Length];
            T scale = T.Broadcast(1);
            for (int power = 0; power <= degree; power++, scale *= width)
                Values[shape.Inner(outer.TermOf(slot, power))] = terms[power] * scale;
        }
    }

    public void Place(double from, double to) => Place(T.Broadcast(from), T.Broadcast(to - from));
}
