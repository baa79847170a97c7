using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>The first-order changes of quantities at a fraction of a segment, given the changes of its arguments.</summary>
internal sealed unsafe class InnerTangents
{
    private readonly Workspace<Lanes1> outer;
    private readonly Workspace<Lanes1> inner;
    private readonly Tangents tangents;
    private readonly NodeSystem<Lanes1> consistent;
    private readonly SegmentSampler<Lanes1> sampler;
    private readonly FunctionShape shot;
    private readonly double* change;
    private readonly Lanes1* point;

    /// <param name="spec">The problem.</param>
    /// <param name="integration">Its error control.</param>
    /// <param name="outer">Holds the segment's arguments.</param>
    public InnerTangents(ProblemSpec spec, IntegratorSettings integration, Workspace<Lanes1> outer)
    {
        var arguments = outer.Arguments;
        this.outer = outer;
        inner = new(arguments, spec.Instance, outer.ErrorScales, outer.Arena);
        tangents = new(spec, inner);
        consistent = new(new(arguments, []), inner);
        sampler = new([.. spec.Layout.Unknowns], integration, inner);
        shot = IntegratorSettings.Implicit.EndOfSegment(arguments, []);
        change = (double*)inner.Allocate(arguments.Count);
        point = inner.Allocate(spec.Layout.Unknowns.Count);
    }

    /// <param name="quantities">What is wanted.</param>
    /// <param name="fraction">Where.</param>
    /// <param name="mesh">Steps that suit the whole segment, and so any part of it.</param>
    /// <param name="ofSegment">The change of each argument.</param>
    public double[] Of(int[] quantities, double fraction, Mesh mesh, double* ofSegment)
    {
        var arguments = inner.Arguments;
        var layout = arguments.Layout;
        Span<double> values = new(inner.Values, arguments.Count),
            changes = new(change, arguments.Count);
        new Span<double>(outer.Values, arguments.Count).CopyTo(values);
        new Span<double>(ofSegment, arguments.Count).CopyTo(changes);
        if (fraction > 0)
        {
            for (int argument = arguments.Length; argument < arguments.Spare; argument++)
            {
                double factor = Math.Pow(fraction, arguments.PowerOf(argument));
                values[argument] *= factor;
                changes[argument] *= factor;
            }

            double[] states = tangents.Of(shot, mesh, change);
            sampler.Restart();
            sampler.Take(mesh, isFixed: false, point);
            states.CopyTo(changes[layout.States.First..]);
            new Span<double>(point, layout.Unknowns.Count).CopyTo(values[layout.Unknowns.First..]);
            foreach (int slot in layout.Inputs)
            {
                arguments.MoveToEnd(values, slot);
                arguments.MoveToEnd(changes, slot);
            }
        }

        consistent.Follow((Lanes1*)change);
        return tangents.Of(new PointShape(arguments, equations: false, quantities), Mesh.Whole, change);
    }
}
