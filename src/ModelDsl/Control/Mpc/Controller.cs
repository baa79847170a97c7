using System.Diagnostics;
using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>
/// A predictive controller: at each step it solves its problem from the present state and returns the first move. One thread uses it at
/// a time.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Controller<TModel> : IDisposable
    where TModel : IModel
{
    private readonly ControllerOptions options;
    private readonly PlanRules rules;
    private readonly ModelDescriptor model;
    private readonly double[] inputs;
    private readonly Situation now;
    private readonly Planner planner;
    private readonly MoveTable table;
    private readonly Background? background;
    private readonly StepResult<TModel> result = new();
    private readonly double[] move;
    private long begun;
    private bool isOverdue;
    private bool isDisposed;

    internal Controller(Problem<TModel> problem, ControllerOptions options)
    {
        this.options = options;
        rules = options.Checked();
        model = problem.Statement.Model;
        inputs = problem.Inputs;
        ControlCheck.ForController(problem.Statement, rules);
        now = new(problem.Statement);
        table = new(Resolver.WithOwnScenarios(problem.Statement));
        move = [.. problem.Statement.Scenarios.Common];
        table.Admit(now.Inputs);

        // The first plan has no deadline: it compiles the code, and gives the first step something to fall back on.
        planner = new(now, rules, problem.Earlier);
        planner.Run(default);
        table.Adopt(planner);
        if (options.Deadline is not null || rules.Corrects)
            background = new(planner.Run);
    }

    private bool HasEnded => rules.Shrinks && now.Step >= now.Problem.NodeTimes.Length - 1;

    private TimeSpan? TimeLeft => options.Deadline - Stopwatch.GetElapsedTime(begun);

    /// <summary>
    /// Returns the move for the next interval. It always answers, with a move inside the bounds; the status says how it came about.
    /// </summary>
    /// <param name="state">
    /// Every state. Decided controls in it count as the previous move, and parameters replace the controller's own, unless its
    /// scenarios vary them. Given controls are not read: use <see cref="Set"/>.
    /// </param>
    public StepResult<TModel> Step(Signals<TModel> state)
    {
        ArgumentNullException.ThrowIfNull(state);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        begun = Stopwatch.GetTimestamp();
        int step = now.Step;
        var (status, message, iterations) = Decide(Take(state));
        if (status != StepStatus.Corrected || rules.Linearizes)
            table.Read(step, move);
        table.Clamp(move, now.Inputs, planner.Between(step, step + 1));
        if (status == StepStatus.Corrected && rules.IsShifted)
            Launch(move);

        double[] values = result.Values(model);
        foreach (int slot in table.Controls)
            values[slot] = now.Inputs[slot] = move[slot];
        now.Step++;

        // The direct form plans from this state with the next step's time and forecasts, so that only the start is left to correct.
        if (rules is { Corrects: true, IsShifted: false } && status is (StepStatus.Ok or StepStatus.Corrected) && !HasEnded)
            Launch(move);
        return result.With(planner.Between(0, step), status, message, iterations);
    }

    /// <summary>
    /// With <see cref="Correction.Linearized"/>, does the part of the next step that needs no measurement. Call it once the move is
    /// applied; otherwise that step does it. It does nothing in other controllers, or while a late solve is still running.
    /// </summary>
    public void Prepare()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (rules.Linearizes && background?.Wait(TimeSpan.Zero) != false)
            planner.Prepare(now);
    }

    /// <summary>Sets a parameter, such as a set-point, or a control that is given, for the whole horizon of the plans to come.</summary>
    public void Set(Quantity<TModel> quantity, double value)
    {
        int slot = Settable(quantity);
        if (!double.IsFinite(value))
            throw new ProblemException(Invariant($"{quantity.Name} cannot be set to {value}, which is not a finite number."));
        if (now.Inputs[slot] != value || now.Forecasts[slot] is not null)
            now.Revision++;
        now.Inputs[slot] = value;
        now.Forecasts[slot] = null;
    }

    /// <summary>
    /// Gives the future values of a parameter, or of a control that is given. Plans take its value in the middle of each interval.
    /// </summary>
    /// <param name="quantity">The set-point or the disturbance.</param>
    /// <param name="profile">In the loop's time, which is 0 at the first step.</param>
    public void Forecast(Quantity<TModel> quantity, InputProfile profile)
    {
        ArgumentNullException.ThrowIfNull(profile);
        int slot = Settable(quantity);
        var forecast = now.Forecasts[slot] = Profile.Of(profile);
        now.Revision++;
        if (!now.Problem.Profiles.ContainsKey(slot))
            now.Problem = now.Problem with { Profiles = now.Problem.Profiles.Add(slot, forecast) };
    }

    /// <summary>Replaces the scenarios for the plans to come, as by those of a posterior.</summary>
    public void Under(Scenarios<TModel> scenarios) => Under(scenarios.Bind(now.Problem.Instance, inputs));

    /// <inheritdoc cref="Under(Scenarios{TModel})"/>
    public void Under(Scenarios scenarios) => Under(scenarios.Bind(now.Problem.Instance, inputs));

    /// <summary>
    /// Waits until no solve runs in the background. A simulated loop calls it in place of the time that passes in a real one.
    /// </summary>
    public void Wait() => background?.Wait(null);

    /// <summary>The last solve with all its predictions, once it has ended. Its times count from the step at which it began.</summary>
    public Solution<TModel> Plan()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        Wait();
        return new(planner.Result(), inputs, rules.Settings);
    }

    /// <summary>Ends the controller's threads and frees its memory.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        background?.Dispose();
        planner.Dispose();
    }

    private void Under(ScenarioTable scenarios)
    {
        var problem = now.Problem with { Scenarios = scenarios };
        ControlCheck.ForController(problem, rules);
        foreach (int slot in scenarios.Slots.Where(problem.Profiles.ContainsKey))
            throw new ProblemException($"{model.Name(slot)} has had a forecast, so the scenarios cannot vary it.");

        // What neither these scenarios nor the last have changed keeps its value from Set or from an estimator.
        var old = now.Problem.Scenarios;
        foreach (int slot in model.Layout.Timeless)
            if (scenarios.Common[slot] != inputs[slot] || old.Common[slot] != inputs[slot] || old.Slots.Contains(slot))
                now.Inputs[slot] = scenarios.Common[slot];
        now.Problem = problem;
        now.Revision++;
    }

    private int Settable(Quantity<TModel> quantity)
    {
        if (quantity.Info.Kind != QuantityKind.Parameter && !now.Problem.Profiles.ContainsKey(quantity.Index))
            throw new ProblemException(
                $"{quantity.Name} is {quantity.Info.Describe()}. Only a parameter can be set, or a control that the problem has as .Given."
            );
        if (Array.IndexOf(now.Problem.Scenarios.Slots, quantity.Index) >= 0)
            throw new ProblemException($"The scenarios vary {quantity.Name}, so it cannot be set. Call Under with other scenarios.");
        return quantity.Index;
    }

    /// <summary>Takes up what is finite of a state, and returns the slot of a state that is not, or 0.</summary>
    private int Take(Signals<TModel> state)
    {
        var layout = model.Layout;
        int missing = 0;
        int last = (options.Adapts ? layout.Timeless : layout.Varying).End - 1;
        for (int slot = last; slot >= layout.States.First; slot--)
        {
            double value = state.Read(slot);
            bool isGivenControl = layout.Controls.Contains(slot) && Array.IndexOf(table.Controls, slot) < 0;
            if (double.IsFinite(value) && !isGivenControl)
                now.Inputs[slot] = value;
            else if (layout.States.Contains(slot))
                missing = slot;
        }

        table.Admit(now.Inputs);
        return missing;
    }

    private (StepStatus Status, string? Message, int Iterations) Decide(int missing)
    {
        // A solve that was late for one step may go on until the next, since its plan is still better than an older one.
        if (isOverdue)
            background!.Cancel();
        if (!Collect())
            return (StepStatus.MissedDeadline, "The solve of the step before was still running at the deadline.", 0);
        if (missing > 0)
            return (StepStatus.BadMeasurement, $"The state {model.Name(missing)} is missing or not finite.", 0);
        if (HasEnded)
            return (StepStatus.Failed, "The shrinking horizon has ended.", 0);
        if (HasPlanToCorrect() && planner.Correct(now.Inputs, move))
            return (StepStatus.Corrected, null, 0);

        Launch(null);
        if (!Collect())
            return (StepStatus.MissedDeadline, "The solve was still running at the deadline.", 0);
        if (planner.Plan is null)
            return (StepStatus.Failed, planner.Trouble, planner.Iterations);
        if (planner.IsLinearized)
            return (StepStatus.Corrected, null, planner.Iterations);
        return (planner.Trouble is null ? StepStatus.Ok : StepStatus.Relaxed, planner.Trouble, planner.Iterations);
    }

    /// <summary>A correction needs a plan from the step before or, in the direct form, one that was made ahead for this step.</summary>
    private bool HasPlanToCorrect()
    {
        int age = now.Step - planner.Situation.Step;
        bool isRecent = age == 1 || (age == 0 && !rules.IsShifted);
        return now.Step > 0 && planner.CanCorrect && isRecent;
    }

    private void Launch(double[]? made)
    {
        planner.Pose(now, made);
        if (background is null)
            planner.Run(default);
        else
            background.Start();
    }

    /// <summary>Returns whether the planner is idle before the deadline, and then takes up its plan.</summary>
    private bool Collect()
    {
        isOverdue = background?.Wait(TimeLeft) == false;
        if (!isOverdue)
            table.Adopt(planner);
        return !isOverdue;
    }
}
