using ModelDsl.CompilerServices;

namespace ModelDsl.Dynamics;

/// <summary>Crosses a segment with steps that are short enough for every lane, and gives up the lanes for which there are none.</summary>
internal abstract unsafe class StepControl<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Whether the implicit scheme has taken over for this group.</summary>
    public abstract bool IsStiff { get; }

    /// <summary>The point that the last crossing reached.</summary>
    public abstract T* End { get; }

    /// <summary>The integrals across the last segment.</summary>
    public abstract T* Integrals { get; }

    /// <summary>
    /// The longest steps across a segment that is the given share of the horizon. Where the model reads the time, a long
    /// step could pass over a smooth pulse without any of its stages meeting it.
    /// </summary>
    public abstract Mesh Coarsest(double share);

    /// <summary>Begins a group, whose parameters are in the workspace.</summary>
    public abstract void Restart();

    /// <summary>Integrates from the workspace's point over the given steps, with no control.</summary>
    public abstract void Follow(Mesh mesh);

    /// <summary>Whether the given steps reach the end of the last <see cref="Cross"/>, whatever they do on the way.</summary>
    public abstract bool EndsAlike(Mesh mesh);

    /// <summary>Integrates from the workspace's point over the given steps, and over shorter ones where they are too long.</summary>
    public abstract void Cross(Mesh coarsest, IStepObserver<T> observer);
}
