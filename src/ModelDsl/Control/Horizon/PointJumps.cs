using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Makes a loop's jumps in one workspace, and carries first-order changes across them. It does not allocate.</summary>
internal sealed unsafe class PointJumps
{
    private readonly JumpSpec[] jumps;
    private readonly int[] quantities;
    private readonly PointShape shape;
    private readonly Function<Lanes1> function;
    private readonly double* point;
    private readonly double* values;
    private readonly double* jacobian;
    private readonly double margin;

    /// <summary>The jumps that were made last.</summary>
    private Range made;

    private PointJumps(ProblemSpec spec, Workspace<Lanes1> workspace)
    {
        jumps = [.. spec.Jumps.OrderBy(jump => jump.Time)];
        quantities = [.. jumps.SelectMany(jump => jump.Amount.Parts).Select(part => part.Sample.Quantity).Distinct()];
        shape = new(workspace.Arguments, equations: false, quantities);
        function = shape.Create(workspace);
        point = (double*)workspace.Values;
        values = (double*)workspace.Allocate(shape.Rows);
        jacobian = (double*)workspace.Allocate(shape.JacobianLength);
        margin = LoopJumps.Rounding * spec.NodeTimes[1];
    }

    /// <summary>Null for a problem without jumps.</summary>
    public static PointJumps? Of(ProblemSpec spec, Workspace<Lanes1> workspace) => spec.Jumps.IsEmpty ? null : new(spec, workspace);

    /// <summary>The time of the first jump inside a span, or else its end.</summary>
    public double Next(double from, double to) =>
        CountUntil(from + margin) is var next && next < CountUntil(to - margin) ? jumps[next].Time : to;

    /// <summary>Adds the jumps at the start of a span to the states. Those that are also at its end are left to the next span.</summary>
    public void Make(double from, double to)
    {
        made = CountUntil(from - margin)..CountUntil(Math.Min(from + margin, to - margin));
        if (jumps.AsSpan(made).IsEmpty)
            return;

        function.SetParameters();
        function.Differentiate(Mesh.Whole, null, (Lanes1*)values, (Lanes1*)jacobian, null);
        Add(point, constants: 1);
    }

    /// <summary>Takes the change of each argument from before those jumps to after them.</summary>
    public void Follow(double* change)
    {
        if (jumps.AsSpan(made).IsEmpty)
            return;

        new Span<double>(values, shape.Rows).Clear();
        foreach (var (row, argument, index) in shape.Jacobian)
            values[row] += change[argument] == 0 ? 0 : jacobian[index] * change[argument];

        Add(change, constants: 0);
    }

    private void Add(double* states, double constants)
    {
        foreach (var jump in jumps.AsSpan(made))
        {
            states[jump.State] += constants * jump.Amount.Constant;
            foreach (var (sample, factor) in jump.Amount.Parts)
                states[jump.State] += factor * values[Array.IndexOf(quantities, sample.Quantity)];
        }
    }

    /// <summary>The number of jumps up to a time.</summary>
    private int CountUntil(double time) => ~jumps.AsSpan().BinarySearch(new After(time));

    private readonly struct After(double time) : IComparable<JumpSpec>
    {
        public int CompareTo(JumpSpec? other) => time < other!.Time ? -1 : 1;
    }
}
