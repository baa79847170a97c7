using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Control;

/// <summary>Where an interval ends if an estimated delay is longer by a step.</summary>
internal sealed class DelayEffect(int slot, int pointLength)
{
    public int Slot => slot;

    public double Step { get; set; }

    /// <summary>By slot.</summary>
    public double[] Reached { get; } = new double[pointLength];
}

// What next values and estimated delays add to the change of the states across an interval.
internal sealed unsafe partial class ArrivalFilter
{
    private (PointShape Shape, Function<Lanes1> Function)? next;
    private double* nextSlopes;

    /// <summary>One for each estimated delay. They must be filled before each <see cref="Advance"/>.</summary>
    public DelayEffect[] DelayEffects { get; }

    private void PrepareNextValues()
    {
        if (spec.Model.NextValues.Length == 0)
            return;
        var shape = new PointShape(workspace.Arguments, equations: false, [.. spec.Model.NextValues.Select(link => link.Value)]);
        next = (shape, shape.Create(workspace));
        nextSlopes = arena.Allocate<double>(shape.JacobianLength);
    }

    /// <summary>Carries the effects through the next values, at the end of the shot that has just been linearized.</summary>
    private void FollowNextValues(double[] estimate, ReadOnlySpan<double> reached)
    {
        if (next is not var (shape, function))
            return;
        var layout = spec.Layout;
        var point = new Span<double>(workspace.Values, workspace.Arguments.Count);
        point[Arguments.Time] += point[workspace.Arguments.Length];
        new Span<double>(values, layout.States.Count).CopyTo(point[layout.States.First..]);
        layout.Algebraics.Copy(reached, point);
        layout.Delayed.Copy(reached, point);
        consistent.SetParameters();
        consistent.InitializeConsistently();
        function.SetParameters();
        function.Differentiate(Mesh.Whole, null, (Lanes1*)values, (Lanes1*)nextSlopes, null);

        var links = spec.Model.NextValues;
        for (int column = 0; column <= slots.Length; column++)
        {
            SetChange(column, estimate);
            for (int i = 0; i < layout.States.Count; i++)
                change[layout.States[i]] = effects[i][column];
            consistent.Follow((Lanes1*)change);
            foreach (var link in links)
                effects[layout.States.IndexOf(link.State)][column] = 0;
            foreach (var (row, argument, index) in shape.Jacobian)
                if (change[argument] != 0)
                    effects[layout.States.IndexOf(links[row].State)][column] += nextSlopes[index] * change[argument];
        }
    }

    private void FollowDelays(double[] estimate, ReadOnlySpan<double> reached)
    {
        for (int column = 0; column <= slots.Length && DelayEffects.Length > 0; column++)
        {
            SetChange(column, estimate);
            foreach (var effect in DelayEffects)
            foreach (int state in spec.Layout.States)
                effects[spec.Layout.States.IndexOf(state)][column] +=
                    (effect.Reached[state] - reached[state]) / effect.Step * change[effect.Slot];
        }
    }
}
