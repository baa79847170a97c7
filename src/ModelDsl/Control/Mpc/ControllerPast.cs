using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>
/// Keeps the history that a controller's delayed variables read. From each step to the next, its model goes from the state that it was
/// given, under the move that was made.
/// </summary>
/// <remarks>That may take an integration, so it is put off until the move has been returned. The planner's thread may then do it.</remarks>
internal sealed class ControllerPast : IDisposable
{
    /// <summary>Of a longer pause, only so many periods at its end are followed.</summary>
    private const int MaxPeriods = 1000;

    private readonly Lock gate = new();
    private readonly ModelDescriptor model;
    private readonly PlantIntegrator integrator;

    /// <summary>The time from one step to another.</summary>
    private readonly Func<long, long, double> between;

    /// <summary>What the controller knew at its last step, with the move that it made there.</summary>
    private readonly Situation last;

    /// <summary>The step for which the integrator has the past.</summary>
    private long? followed;

    private ControllerPast(ProblemStatement stated, double tolerance, Func<long, long, double> between)
    {
        model = stated.Model;
        this.between = between;
        var spec = Resolver.WithOwnScenarios(stated).Only(0) with { Starts = stated.Starts.Clear(), Profiles = stated.Profiles.Clear() };
        integrator = new(spec, tolerance);
        last = new(stated) { Step = -1 };
    }

    /// <summary>Null if the model has no delays.</summary>
    public static ControllerPast? For(ProblemStatement stated, double tolerance, Func<long, long, double> between) =>
        stated.Model.Delays.Length == 0 ? null : new(stated, Math.Max(tolerance, 1e-12), between);

    /// <summary>Notes a step's state, and the move that is made there.</summary>
    public void Note(Situation now, int[] decided, double[] move)
    {
        lock (gate)
        {
            now.CopyTo(last);
            foreach (int slot in decided)
                last.Inputs[slot] = move[slot];
            followed = null;
        }
    }

    /// <summary>Takes up the move that was really applied. Returns whether the past is another than the last step foresaw.</summary>
    public bool Revise(Situation now, int[] decided)
    {
        lock (gate)
        {
            bool differs = now.Step != last.Step + 1;
            foreach (int slot in decided)
            {
                differs |= now.Inputs[slot] != last.Inputs[slot];
                last.Inputs[slot] = now.Inputs[slot];
            }

            followed = differs ? null : followed;
            return differs && last.Step >= 0;
        }
    }

    /// <summary>Follows the model to the next step, and gives a situation its past if it is of that step.</summary>
    public void Foresee(Situation posed)
    {
        lock (gate)
        {
            Follow(last.Step + 1);
            if (posed.Step == last.Step + 1)
                Give(posed);
        }
    }

    /// <summary>Gives the situation of a step that is still to be taken its past.</summary>
    public void Give(Situation coming)
    {
        lock (gate)
        {
            Follow(coming.Step);
            integrator.Recorder!.Past.CopyTo(coming.Past!);
        }
    }

    public SavedSituation Save(ProblemStatement stated) => SituationCodec.Save(last, stated);

    public void Recall(Situation saved) => Note(saved, [], []);

    public void Dispose() => integrator.Dispose();

    private void Follow(long step)
    {
        if (followed == step)
            return;
        var recorder = integrator.Recorder!;
        last.Past!.CopyTo(recorder.Past);
        last.Inputs.CopyTo(integrator.Values);
        recorder.Reach = 0;
        foreach (var delay in model.Delays)
            recorder.Reach = Math.Max(recorder.Reach, last.LongestOf(delay.By));

        try
        {
            for (long from = Math.Max(last.Step, step - MaxPeriods); last.Step >= 0 && from < step; from++)
                Record(last.Origin + between(0, from), between(from, from + 1));
        }
        catch (Exception)
        {
            // A user's own function has thrown, and a controller must still answer. Its solve reports that; the sources stay as they were.
            last.Past.CopyTo(recorder.Past);
            recorder.Past.Extend(between(last.Step, step));
            recorder.Past.MoveOn(double.PositiveInfinity);
        }

        followed = step;
    }

    /// <summary>As a plan does, it takes each forecast in the middle of the period. One beyond a shrinking horizon has no length.</summary>
    private void Record(double time, double length)
    {
        foreach (int slot in model.Layout.Inputs)
            if (last.Forecasts[slot] is { } forecast)
                integrator.Values[slot] = forecast.Across(0, time + length / 2, time + length / 2).Start;
        if (length > 0)
            integrator.Record(time, length);
    }
}
