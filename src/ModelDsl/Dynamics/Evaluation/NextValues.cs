using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Gives the states of discrete time their next values, all at once, at the end of an interval.</summary>
internal sealed unsafe class NextValues<T>
    where T : unmanaged, ILanes<T>
{
    private readonly NextLink[] links;
    private readonly FormFunction<T> function;
    private readonly T* values;

    private NextValues(Workspace<T> workspace)
    {
        var model = workspace.Arguments.Model;
        links = model.NextValues;
        function = new([.. links.Select(link => LinearForm.Of(new(model, link.Value, Moment.Always)))], workspace);
        values = workspace.Allocate(links.Length);
    }

    /// <summary>Null if the model has no such states.</summary>
    public static NextValues<T>? For(Workspace<T> workspace) => workspace.Arguments.Model.NextValues.Length == 0 ? null : new(workspace);

    /// <summary>Updates the point at the end of an interval, which lies at a fraction of the workspace's segment.</summary>
    /// <returns>The mask of the lanes whose point was finite, and is no longer.</returns>
    public T Apply(double fraction, T* end)
    {
        function.SetParameters();
        function.SetControls();
        function.Evaluate(fraction, end, values);
        T wasFinite = ~default(T);
        for (int i = 0; i < links.Length; i++)
        {
            wasFinite &= Vectors.IsFinite(end[links[i].State]);
            end[links[i].State] = values[i];
        }

        return wasFinite & ~Vectors.IsFinite(Vectors.Norm(values, links.Length));
    }

    /// <summary>Why the last update failed in a lane.</summary>
    public string Blame(ModelDescriptor model, int lane)
    {
        int bad = 0;
        while (bad + 1 < links.Length && double.IsFinite(Lane.Get(values[bad], lane)))
            bad++;
        var (state, value) = links[bad];
        string hazards = model.Quantities[value].Hazards is { } written ? $" It contains {written}." : "";
        return FormattableString.Invariant(
            $"{model.Name(value)}, the next value of {model.Name(state)}, is {Lane.Get(values[bad], lane)}.{hazards}"
        );
    }
}

/// <summary>Where discrete time steps on.</summary>
internal static class Intervals
{
    /// <summary>Whether a segment is the last of one of the user's intervals.</summary>
    public static bool EndsInterval(this Timeline timeline, int segment)
    {
        var (from, to) = timeline.Span(segment);
        return from < to && Timeline.Locate(timeline.UserTimes, to).Fraction == 0;
    }
}
