using ModelDsl.Dynamics;

namespace ModelDsl.Control;

// The window as part of a saved state.
internal sealed partial class WindowTracker
{
    public SavedWindow Save() =>
        new(
            Window.First,
            clock.Origin,
            [.. Window.Nodes.Select(Save)],
            IsOpen,
            EarlySteps,
            errorScales,
            arrival?.Save(),
            latest?.Save(),
            previousRoot,
            Window.Past?.Save()
        );

    /// <summary>Takes up a saved state, before any step.</summary>
    public void Recall(SavedWindow saved)
    {
        Window.First = saved.First;
        Window.Past?.Recall(saved.Past);
        Window.Nodes.AddRange(saved.Nodes.Select(Load));
        clock.Origin = saved.Origin;
        IsOpen = saved.IsOpen;
        EarlySteps = saved.EarlySteps;
        errorScales = saved.ErrorScales;
        if (Window.Nodes.Count == 0)
            return;
        if (saved.Arrival is not null)
            (arrival = NewArrival()).Recall(saved.Arrival);

        // An estimator that did not watch its latest node left no belief there. The priors then stand in, until readings narrow them.
        WatchLatest();
        if (latest is null || saved.Latest is null)
            return;
        latest.Recall(saved.Latest with { Root = saved.PreviousRoot! });
        Window.Copy(latest.Arrival.Root, previousRoot!);
        latest.Recall(saved.Latest);
    }

    private SavedNode Save(WindowNode node) =>
        new(
            node.Time,
            node.Length,
            node.NoiseFactor,
            [.. fit.Sensors.Keys.Select(quantity => node.Sample[quantity])],
            [.. Estimated.Select(slot => node.Estimate[slot])]
        );

    private WindowNode Load(SavedNode saved)
    {
        var node = StartNode();
        node.Estimate[Arguments.Time] = saved.Time;
        node.Length = saved.Length;
        node.NoiseFactor = saved.NoiseFactor;
        foreach (var (quantity, reading) in fit.Sensors.Keys.Zip(StateFile.OfLength(saved.Readings, fit.Sensors.Count)))
            node.Sample[quantity] = reading;
        foreach (var (slot, value) in Estimated.Zip(StateFile.OfLength(saved.Estimate, Estimated.Length)))
            node.Estimate[slot] = value;
        return node;
    }
}
