using ModelDsl.Control;
using ModelDsl.Specification;

namespace ModelDsl;

// Saving and restoring.
public sealed partial class Controller<TModel>
{
    private SavedIdentity Identity => LoopIdentity.Of(stated, ("decided controls", table.Controls));

    /// <summary>
    /// Saves all that later steps depend on: the time, the previous move, the plan, and what has been set. A crash leaves the old file or
    /// the new one.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="estimator">Is saved in the same file, so that the two are always of the same step.</param>
    /// <exception cref="IOException">The file cannot be written. Any old one is left as it was.</exception>
    public void Save(string path, Estimator<TModel>? estimator = null) => StateFile.Write(path, new(State(), estimator?.State()));

    /// <summary>Writes the same to a stream, as one line of UTF-8. The stream stays open.</summary>
    public void Save(Stream stream, Estimator<TModel>? estimator = null) => StateFile.Write(stream, new(State(), estimator?.State()));

    /// <summary>Goes on from a state that a controller of the same model and horizon has saved.</summary>
    /// <param name="path">The file.</param>
    /// <param name="estimator">Is restored from the same file.</param>
    /// <exception cref="ProblemException">The file is missing, damaged or of another loop. Nothing has changed.</exception>
    public void Restore(string path, Estimator<TModel>? estimator = null) => StateFile.Read(path, saved => Restore(saved, estimator));

    /// <summary>Reads the same from a stream, up to the end of its line. The stream stays open.</summary>
    /// <exception cref="ProblemException">The state is damaged or of another loop. Nothing has changed.</exception>
    public void Restore(Stream stream, Estimator<TModel>? estimator = null) => StateFile.Read(stream, saved => Restore(saved, estimator));

    private SavedController State()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);

        // The next step needs the plan that is being made for it, but a solve that is late must not hold up the loop.
        bool isIdle = background?.Wait(isOverdue ? TimeSpan.Zero : options.Deadline) != false;
        if (isIdle)
            table.Adopt(planner);
        past?.Give(now);
        return new(
            Identity,
            rules.Shrinks,
            SituationCodec.Save(now, stated),
            table.Step,
            table.Moves,
            isIdle ? planner.Save(now, stated) : null,
            past?.Save(stated)
        );
    }

    /// <summary>Builds everything anew, and replaces its own parts only when nothing can fail any more.</summary>
    private void Restore(SavedLoop loop, Estimator<TModel>? estimator)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        var saved = loop.Controller ?? throw new InvalidDataException("it holds no controller.");
        LoopIdentity.Require(Identity, saved.Identity);
        if (saved.Shrinks != rules.Shrinks)
            throw new InvalidDataException($"its horizon is {(saved.Shrinks ? "" : "not ")}Shrinking, unlike this controller's.");

        var situation = SituationCodec.Load(saved.Now, stated);
        ControlCheck.ForController(situation.Problem, rules);
        var last = past is null ? null : SituationCodec.Load(saved.Last ?? throw new InvalidDataException("it holds no history."), stated);
        var moves = new MoveTable(situation);
        moves.Recall(saved.MovesStep, saved.Moves);
        var restored = Planner.Restore(saved.Planner, situation, stated, rules);
        try
        {
            estimator?.Restore(loop);
        }
        catch
        {
            restored.Dispose();
            throw;
        }

        background?.Cancel();
        Wait();
        planner.Dispose();
        now = situation;
        past?.Recall(last!);
        table = moves;
        planner = restored;
        isOverdue = false;
        monitor.NoteRestored(NextTime);
    }
}
