using ModelDsl.Control;

namespace ModelDsl;

// Saving and restoring.
public sealed partial class Estimator<TModel>
{
    private SavedIdentity Identity =>
        LoopIdentity.Of(given, ("sensors", Sensors), ("estimated parameters", tracker.Estimated.Where(model.Layout.Parameters.Contains)));

    /// <summary>
    /// Saves all that later steps depend on: the time, the window, the arrival cost, and what is known of each sensor. A crash leaves the
    /// old file or the new one.
    /// </summary>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void Save(string path) => StateFile.Write(path, new(Estimator: State()));

    /// <summary>Writes the same to a stream, as one line of UTF-8. The stream stays open.</summary>
    public void Save(Stream stream) => StateFile.Write(stream, new(Estimator: State()));

    /// <summary>Goes on from a state that an estimator of the same model, horizon, sensors and unknowns has saved.</summary>
    /// <exception cref="ProblemException">The file is missing, damaged or of another loop. Nothing has changed.</exception>
    public void Restore(string path) => StateFile.Read(path, Restore);

    /// <summary>Reads the same from a stream, up to the end of its line. The stream stays open.</summary>
    /// <exception cref="ProblemException">The state is damaged or of another loop. Nothing has changed.</exception>
    public void Restore(Stream stream) => StateFile.Read(stream, Restore);

    internal SavedEstimator State()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);

        // The next step needs the window that is being solved for it, but a solve that is late must not hold up the loop.
        bool isIdle = TakeLateSolve() && background?.Wait(options.Deadline) != false;
        return new(
            Identity,
            options.FullInformation,
            tracker.Save(),
            [.. gate.Watches.Select(watch => watch.Save())],
            solver.SoftBounds,
            isIdle ? solver.Memory() : null
        );
    }

    /// <summary>Builds everything anew, and replaces its own parts only when nothing can fail any more.</summary>
    internal void Restore(SavedLoop loop)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        var saved = loop.Estimator ?? throw new InvalidDataException("it holds no estimator.");
        LoopIdentity.Require(Identity, saved.Identity);
        if (saved.KeepsAll != options.FullInformation)
            throw new InvalidDataException($"it is {(saved.KeepsAll ? "with" : "without")} FullInformation, unlike this estimator.");

        var newGate = NewGate();
        var watches = StateFile.OfLength(saved.Watches, newGate.Watches.Length);
        for (int i = 0; i < watches.Length; i++)
        {
            newGate.Watches[i].Recall(watches[i]);
            newGate.Watches[i].Range = gate.Watches[i].Range ?? newGate.Watches[i].Range;
        }

        var newTracker = NewTracker();
        var newSolver = new WindowSolver(given, settings);
        try
        {
            newTracker.Recall(saved.Window);
            newSolver.Recall(saved, newTracker.Window, newTracker.IsOpen);
            background?.Cancel();
            Wait();
            (tracker, newTracker) = (newTracker, tracker);
            (solver, newSolver) = (newSolver, solver);
        }
        finally
        {
            newTracker.Dispose();
            newSolver.Dispose();
        }

        gate = newGate;
        isOverdue = false;
        Array.Fill(LeftOut.Values(model), double.NaN);
        monitor.NoteRestored(tracker.NextTime);
    }
}
