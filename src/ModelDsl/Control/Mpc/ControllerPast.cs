using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>
/// Keeps the history that a controller's delayed variables read. From each step to the next, its model goes from the state that it was
/// given, under the move that was made.
/// </summary>
internal sealed class ControllerPast : IDisposable
{
    private readonly ModelDescriptor model;
    private readonly PlantIntegrator integrator;

    /// <summary>What the controller knew at its last step, with the move that it made there.</summary>
    private readonly Situation last;

    private ControllerPast(ProblemStatement stated, double tolerance)
    {
        model = stated.Model;
        var spec = Resolver.WithOwnScenarios(stated).Only(0) with { Starts = stated.Starts.Clear(), Profiles = stated.Profiles.Clear() };
        integrator = new(spec, Math.Max(tolerance, 1e-12));
        last = new(stated) { Step = -1 };
    }

    /// <summary>Null if the model has no delays.</summary>
    public static ControllerPast? For(ProblemStatement stated, double tolerance) =>
        stated.Model.Delays.Length == 0 ? null : new(stated, tolerance);

    /// <summary>Notes a step's state and move, and gives its situation the past of the next step.</summary>
    /// <param name="now">Its step is still the one that has been taken.</param>
    /// <param name="planner">Tells the times.</param>
    public void Note(Situation now, Planner planner)
    {
        now.CopyTo(last);
        Follow(now, now.Step + 1, planner);
    }

    /// <summary>
    /// Before a step, follows the time since the last one again if another move was applied, or steps were skipped. Returns whether so.
    /// </summary>
    public bool Revise(Situation now, int[] decided, Planner planner)
    {
        bool differs = now.Step != last.Step + 1;
        foreach (int slot in decided)
        {
            differs |= now.Inputs[slot] != last.Inputs[slot];
            last.Inputs[slot] = now.Inputs[slot];
        }

        if (!differs || last.Step < 0)
            return false;
        Follow(now, now.Step, planner);
        now.Revision++;
        return true;
    }

    public SavedSituation Save(ProblemStatement stated) => SituationCodec.Save(last, stated);

    public void Recall(Situation saved) => saved.CopyTo(last);

    public void Dispose() => integrator.Dispose();

    private void Follow(Situation now, long step, Planner planner)
    {
        var recorder = integrator.Recorder!;
        last.Past!.CopyTo(recorder.Past);
        last.Inputs.CopyTo(integrator.Values);
        recorder.Reach = 0;
        foreach (var delay in model.Delays)
            recorder.Reach = Math.Max(recorder.Reach, now.LongestOf(delay.By));

        // Of a long pause, only the end is within reach of any delay.
        const int MaxPeriods = 1000;
        for (long from = Math.Max(last.Step, step - MaxPeriods); from < step; from++)
        {
            double time = planner.TimeOf(last) + planner.Between(last.Step, from),
                length = planner.Between(from, from + 1);
            if (length == 0)
                break;
            foreach (int slot in model.Layout.Inputs)
                if (last.Forecasts[slot] is { } forecast)
                    integrator.Values[slot] = forecast.Across(0, time + length / 2, time + length / 2).Start;
            integrator.Record(time, length);
        }

        recorder.Past.CopyTo(now.Past!);
    }
}
