using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Takes the states of a workspace across the instants of a timeline.</summary>
internal sealed unsafe class JumpMap<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Trajectories trajectories;
    private readonly Workspace<T> workspace;

    /// <summary>By segment, the jumps, each with the number of its amount.</summary>
    private readonly (JumpSpec Jump, int Amount)[][] jumps;
    private readonly FormFunction<T> function;
    private readonly T* amounts;

    public JumpMap(Trajectories trajectories, Workspace<T> workspace)
    {
        this.trajectories = trajectories;
        this.workspace = workspace;
        var forms = new OrderedDictionary<LinearForm, int>();
        foreach (var jump in trajectories.Spec.Jumps)
            forms.TryAdd(jump.Amount, forms.Count);

        var bySegment = trajectories.Spec.Jumps.ToLookup(trajectories.Timeline.SegmentOf, jump => (jump, forms[jump.Amount]));
        jumps = [.. Enumerable.Range(0, trajectories.Timeline.Segments).Select(segment => bySegment[segment].ToArray())];
        function = new([.. forms.Keys], workspace);
        amounts = workspace.Allocate(forms.Count);
    }

    /// <summary>Writes the point after an instant. The workspace keeps the point before, and gets the controls after.</summary>
    public void Cross(int segment, int first, T* target)
    {
        trajectories.LoadSegment(workspace.Values, first, segment + 1);
        Vectors.Copy(target, workspace.Values, trajectories.Spec.Model.PointLength);
        function.SetParameters();
        function.SetControls();
        function.Evaluate(0, workspace.Values, amounts);
        foreach (var (jump, amount) in jumps[segment])
        {
            T factor = T.Broadcast(1);
            for (int lane = 0; jump.Factor is not null && lane < T.Count; lane++)
                Lane.At(ref factor, lane) = jump.Factor(Math.Min(first + lane, trajectories.Count - 1));

            target[jump.State] += factor * amounts[amount];
        }
    }

    /// <summary>Why a lane is not finite after the instant that was crossed last, though it was before.</summary>
    public string Explain(int segment, int lane)
    {
        var (jump, amount) = jumps[segment].MaxBy(each => !double.IsFinite(Lane.Get(amounts[each.Amount], lane)));
        return FormattableString.Invariant(
            $"{trajectories.Spec.Model.Name(jump.State)} jumps by {jump.Amount}, which is {Lane.Get(amounts[amount], lane)}."
        );
    }
}
