using System.Diagnostics;
using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>
/// A predictive controller: at each step it solves its problem from the present state and returns the first move. One thread uses it at
/// a time.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed partial class Controller<TModel> : IDisposable
    where TModel : IModel
{
    /// <summary>A longer pause counts as this many periods. No plan reaches so far.</summary>
    private const int MaxSkippedSteps = 1_000_000;

    private readonly ControllerOptions options;
    private readonly PlanRules rules;
    private readonly ModelDescriptor model;
    private readonly double[] inputs;
    private readonly ProblemStatement stated;
    private readonly LoopMonitor monitor;
    private readonly Background? background;
    private readonly ControllerPast? past;
    private readonly StepResult<TModel> result = new();
    private readonly double[] move;
    private readonly bool readsTime;
    private Situation now;
    private Planner planner;
    private MoveTable table;
    private long begun;
    private bool isOverdue;

    /// <summary>Whether this step's past differs from the one that the step before foresaw.</summary>
    private bool isPastRevised;

    /// <summary>Whether the planner's run began after its step's move was made.</summary>
    private bool isAhead;
    private bool isDisposed;

    internal Controller(Problem<TModel> problem, ControllerOptions options)
    {
        this.options = options;
        rules = options.Checked();
        model = problem.Statement.Model;
        inputs = problem.Inputs;
        ControlCheck.ForController(problem.Statement, rules);
        stated = problem.Statement;
        monitor = new("controller", options.Name ?? model.ModelType.Name, options.Logger);
        readsTime = model.Kernels.Any(kernel => kernel.Reads.Contains(VariableLayout.Time));
        now = new(stated);
        table = new(now);
        move = [.. problem.Statement.Scenarios.Common];
        table.Admit(now.Inputs);

        // The first plan has no deadline: it compiles the code, and gives the first step something to fall back on.
        planner = new(now, rules, problem.Earlier);
        planner.Run(default);
        past = ControllerPast.For(stated, rules.Settings.Tolerance, planner.Between);
        table.Adopt(planner);
        if (options.Deadline is not null || rules.Corrects)
            background = new(RunInBackground);
    }

    /// <summary>The time of the next step, unless its signals have another.</summary>
    internal double NextTime => planner.TimeOf(now);

    internal ProblemStatement Stated => stated;

    /// <summary>The slots of the controls that it sets.</summary>
    internal int[] Decided => table.Controls;

    private bool HasEnded => rules.Shrinks && now.Step >= now.Problem.NodeTimes.Length - 1;

    private TimeSpan? TimeLeft => options.Deadline - Stopwatch.GetElapsedTime(begun);

    /// <summary>
    /// Returns the move for the next interval. It always answers, with a move inside the bounds; the status says how it came about.
    /// </summary>
    /// <param name="state">
    /// Every state. Decided controls in it count as the previous move, and parameters replace the controller's own, unless its
    /// scenarios vary them. Given controls are not read: use <see cref="Set"/>. A time in it sets the loop's time.
    /// </param>
    public StepResult<TModel> Step(Signals<TModel> state)
    {
        ArgumentNullException.ThrowIfNull(state);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        begun = Stopwatch.GetTimestamp();
        if (double.IsFinite(state.Time))
            SetTime(state.Time);
        long step = now.Step;
        double time = NextTime;
        int missing = Take(state);
        TakePast();
        var (status, message, iterations) = Decide(missing);
        if (status != StepStatus.Corrected || rules.Linearizes)
            table.Read(step, move);
        table.Clamp(move, now.Inputs, planner.Between(step, step + 1));
        past?.Note(now, table.Controls, move);
        if (status == StepStatus.Corrected && rules.IsShifted)
            Launch(move);

        double[] values = result.Values(model);
        foreach (int slot in table.Controls)
            values[slot] = now.Inputs[slot] = move[slot];
        now.Step++;

        // The direct form plans from this state with the next step's time and forecasts, so that only the start is left to correct.
        if (rules is { Corrects: true, IsShifted: false } && status is (StepStatus.Ok or StepStatus.Corrected) && !HasEnded)
            Launch(move);
        return monitor.Note(result.With(time, status, message, iterations), begun);
    }

    /// <summary>
    /// Takes a <see cref="Step"/> on the thread pool. Leave the signals and the controller alone until the task has ended.
    /// </summary>
    public Task<StepResult<TModel>> StepAsync(Signals<TModel> state) => Task.Run(() => Step(state));

    /// <summary>
    /// With <see cref="Correction.Linearized"/>, does the part of the next step that needs no measurement. Call it once the move is
    /// applied; otherwise that step does it. It does nothing in other controllers, or while a late solve is still running.
    /// </summary>
    public void Prepare()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (!rules.Linearizes || background?.Wait(TimeSpan.Zero) == false)
            return;
        past?.Give(now);
        planner.Prepare(now);
    }

    /// <summary>
    /// Waits until no solve runs in the background. A simulated loop calls it in place of the time that passes in a real one.
    /// </summary>
    public void Wait() => background?.Wait(null);

    /// <summary>The last solve with all its predictions, once it has ended. Its times count from the step at which it began.</summary>
    public Solution<TModel> Plan()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        Wait();
        if (planner.Runs > 0)
            return new(planner.Result(), inputs, rules.Settings);

        // A saved state holds a plan's numbers, but not its certificate.
        using var once = new Planner(planner.Situation, rules, null);
        once.Run(default);
        return new(once.Result(), inputs, rules.Settings);
    }

    /// <summary>Ends the controller's threads and frees its memory.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        background?.Dispose();
        past?.Dispose();
        planner.Dispose();
    }

    /// <summary>The time and the trajectories of the last run's plan, if it found one.</summary>
    internal (double Time, Dynamics.Trajectories? Plan) Prediction()
    {
        Wait();
        return (planner.TimeOf(planner.Situation), planner.Plan);
    }

    /// <summary>Moves the clock to a time, and the plans on by the periods that have passed.</summary>
    private void SetTime(double time)
    {
        double[] nodes = stated.NodeTimes;
        if (StepClock.AreSame(time, NextTime, nodes[1]))
            return;
        long before = now.Step;
        if (rules.Shrinks)
        {
            // A first time that lies outside the horizon can only be the start of the batch.
            if (now.Step == 0 && !(time >= now.Origin && time < now.Origin + nodes[^1]))
                now.Origin = time;
            var (node, fraction) = Timeline.Locate(nodes, time - now.Origin);
            now.Step = fraction < 0.5 ? node : node + 1;
        }
        else
        {
            if (now.Step > 0)
                now.Step += (long)Math.Clamp(Math.Round((time - NextTime) / nodes[1]), -1, MaxSkippedSteps);
            now.Origin = time - planner.Between(0, now.Step);
        }

        if (now.Step != before || readsTime || !now.Problem.Profiles.IsEmpty || !now.Problem.Jumps.IsEmpty)
            now.Revision++;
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
        if (table.Integers.Length > 0)
            now.NoteSwitches(table.Integers, planner.Between);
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
        long age = now.Step - planner.Situation.Step;
        bool isRecent = age == 1 || (age == 0 && !rules.IsShifted);
        return now.Step > 0 && planner.CanCorrect && isRecent && !isPastRevised;
    }

    /// <summary>What was prepared for another past than the true one is of no use.</summary>
    private void TakePast()
    {
        isPastRevised = past?.Revise(now, table.Controls) == true;
        if (isPastRevised)
            now.Revision++;
        past?.Give(now);
    }

    private void RunInBackground(CancellationToken cancellation)
    {
        if (isAhead)
            past?.Foresee(planner.Situation);
        planner.Run(cancellation);
    }

    private void Launch(double[]? made)
    {
        planner.Pose(now, made);
        isAhead = made is not null;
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
