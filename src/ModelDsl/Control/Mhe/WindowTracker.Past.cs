using ModelDsl.Specification;

namespace ModelDsl.Control;

// The history of a model's delayed variables. Before the window it is fixed: the model's course from each estimate as that left.
internal sealed partial class WindowTracker
{
    /// <summary>The share of an interval by which an estimated delay is lengthened, to see its effect.</summary>
    private const double DelayStep = 1e-4;

    private PastSignals? scratchPast;

    /// <summary>Gives the integrator the history up to a node of the window.</summary>
    private void ReplayUntil(WindowNode last)
    {
        if (integrator.Recorder is not { } recorder)
            return;
        Window.Past!.CopyTo(recorder.Past);
        for (int node = 0; Window.Nodes[node] != last; node++)
            Integrate(Window.Nodes[node], Window.Nodes[node + 1]);
    }

    /// <summary>
    /// Integrates an interval with each estimated delay a little longer, and leaves the states in the filter. Only the filter's covariance
    /// rests on these differences.
    /// </summary>
    private void VaryDelays(WindowNode from, WindowNode to, ArrivalFilter filter)
    {
        foreach (var effect in filter.DelayEffects)
        {
            var recorder = integrator.Recorder!;
            recorder.Past.CopyTo(scratchPast ??= recorder.Past.Copy());
            recorder.Lengthening = (effect.Slot, effect.Step = DelayStep * to.Length);
            Integrate(from, to);
            integrator.Values[..effect.Reached.Length].CopyTo(effect.Reached);
            recorder.Lengthening = default;
            scratchPast.CopyTo(recorder.Past);
        }
    }
}
