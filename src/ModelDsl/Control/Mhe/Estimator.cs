using System.Diagnostics;
using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Solving;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

/// <summary>
/// Estimates states and parameters by fitting the model to the measurements so far (Cao 2016, section 2.2). One thread uses it at a
/// time.
/// </summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed partial class Estimator<TModel> : IDisposable
    where TModel : IModel
{
    private readonly EstimatorOptions options;
    private readonly ModelDescriptor model;
    private readonly double[] inputs;
    private readonly SolveSettings settings;
    private readonly ProblemSpec given;
    private readonly LoopMonitor monitor;
    private readonly Background? background;
    private readonly StepResult<TModel> result = new();
    private WindowTracker tracker;
    private ReadingGate gate;
    private WindowSolver solver;
    private long begun;
    private bool isOverdue;
    private bool isDisposed;

    internal Estimator(Problem<TModel> problem, EstimatorOptions options)
    {
        this.options = options;
        settings = options.Checked();
        var stated = Resolver.WithOwnScenarios(problem.Statement);
        model = stated.Model;
        inputs = problem.Inputs;
        problem.Statement.FitChoices.RefuseInLoop(model, estimates: true);
        ControlCheck.ForEstimator(stated, options.FullInformation);

        // Constraints say what is wanted, not what is true; only the model's own bounds hold.
        given = stated with { Constraints = [], Guesses = stated.Guesses.Clear(), Recourse = [] };
        MaxNodes = options.FullInformation ? int.MaxValue : given.NodeTimes.Length;
        SolveEntry.Check(FitSpec.Estimating(given, new([])), settings);
        monitor = new("estimator", options.Name ?? model.ModelType.Name, options.Logger);
        tracker = NewTracker();
        gate = NewGate();
        solver = new(given, settings);
        if (options.Deadline is not null)
            background = new(SolveUntil);
    }

    /// <summary>The readings that the last step did without, though they were not NaN. Its message says why.</summary>
    public Signals<TModel> LeftOut { get; } = new();

    /// <summary>The number of steps for which the window begins at the first.</summary>
    internal int MaxNodes { get; }

    /// <summary>The slots of the states and of the parameters that it estimates.</summary>
    internal IEnumerable<int> Estimated => model.Layout.States.Union(tracker.Estimated.Where(model.Layout.Parameters.Contains));

    /// <summary>What is measured.</summary>
    internal IEnumerable<int> Sensors => given.Sensors.Keys;

    /// <summary>Returns the estimate of the states, the algebraic variables and the estimated parameters.</summary>
    /// <param name="measured">
    /// The measurements now, NaN where there is none, and the controls since the last step. A control that is missing has not changed.
    /// Without a time, the first step is at time 0 and each other an interval of the horizon later.
    /// </param>
    public StepResult<TModel> Step(Signals<TModel> measured)
    {
        ArgumentNullException.ThrowIfNull(measured);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        begun = Stopwatch.GetTimestamp();

        // A solve that was late for one step may go on until the next, since its estimate is still better than the filter's.
        if (!TakeLateSolve())
            background!.Cancel();
        double[] leftOut = LeftOut.Values(model);
        Array.Fill(leftOut, double.NaN);
        gate.Clear();
        double time = double.IsFinite(measured.Time) ? measured.Time : tracker.NextTime;
        if (!IsLater(time))
        {
            foreach (int quantity in gate.Quantities)
                leftOut[quantity] = measured.Read(quantity);
            return Answer(StepStatus.Ok, null, 0);
        }

        bool isAsPrepared = tracker.Reach(time, gate.Controls(measured, leftOut));
        gate.Screen(measured, tracker, leftOut);
        tracker.Close();
        return Estimate(isAsPrepared);
    }

    /// <summary>
    /// Takes a <see cref="Step"/> on the thread pool. Leave the signals and the estimator alone until the task has ended.
    /// </summary>
    public Task<StepResult<TModel>> StepAsync(Signals<TModel> measured) => Task.Run(() => Step(measured));

    /// <summary>
    /// With <see cref="Correction.Direct"/>, solves the next step's window for the readings that it predicts, so that the step needs only
    /// a back-solve. It does nothing in other estimators, before the first step, or while a late solve is still running.
    /// </summary>
    /// <param name="move">The controls from now until the next step.</param>
    public void Prepare(Signals<TModel> move)
    {
        ArgumentNullException.ThrowIfNull(move);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (options.Correction == Correction.None || !TakeLateSolve() || !tracker.Anticipate(gate.Controls(move, null)))
            return;
        background?.Wait(null);
        gate.Anticipate(tracker);
        Launch(isAhead: true);
    }

    /// <summary>
    /// Sets the valid range of a sensor's or a control's readings. Those outside are always left out. By default, they are those far beyond
    /// the quantity's own bounds.
    /// </summary>
    public void SetValidRange(Quantity<TModel> quantity, double min, double max)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        int index = Array.IndexOf(gate.Quantities, quantity.Index);
        if (index < 0)
            throw new ProblemException($"{quantity.Name} is neither measured nor a control, so it has no readings. Call .Measure for it.");
        if (!(min <= max))
            throw new ProblemException(Invariant($"No reading of {quantity.Name} lies between {min} and {max}."));
        gate.Watches[index].Range = new(min, max);
    }

    /// <summary>
    /// The last step's fit of its whole window, with residuals and standard errors. Its times count from the window's start. If that step
    /// did not solve in full, this does.
    /// </summary>
    /// <exception cref="InvalidOperationException">There has been no step.</exception>
    public Solution<TModel> Fit()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (tracker.Window.Nodes.Count == 0)
            throw new InvalidOperationException("The estimator has had no step yet.");
        background?.Wait(null);
        if (solver.HasSolved(tracker.Window))
            return new(solver.Result(), inputs, settings);
        var window = tracker.Window.Frozen();
        if (tracker.IsOpen)
            window.Nodes.RemoveAt(window.Nodes.Count - 1);
        return new(solver.SolveAside(window), inputs, settings);
    }

    /// <summary>Scenarios of the estimated parameters, drawn from their posterior given all measurements so far.</summary>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="seed">Decides the draws.</param>
    public Scenarios<TModel> Posterior(int count, int seed) => Fit().Posterior(count, seed, 0, withStarts: false);

    /// <summary>Ends the estimator's threads and frees its memory.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        background?.Dispose();
        solver.Dispose();
        tracker.Dispose();
    }

    /// <summary>Waits until no solve runs in the background.</summary>
    internal void Wait() => background?.Wait(null);

    private WindowTracker NewTracker()
    {
        bool watchesLatest = double.IsFinite(options.Gate) || options.Deadline is not null || options.Correction != Correction.None;
        return new(given, MaxNodes, Math.Max(settings.Tolerance, 1e-12), watchesLatest);
    }

    private ReadingGate NewGate() => new(given, options, monitor, tracker.VagueUnknowns);

    /// <summary>A time that is not later is a stale message. Early times that keep coming show that the clock has been set back.</summary>
    private bool IsLater(double time)
    {
        int order = tracker.Compare(time);
        tracker.EarlySteps = order < 0 ? tracker.EarlySteps + 1 : 0;
        if (order > 0)
            return true;
        string finding = Invariant($"The time {time} is not after that of the last step, {tracker.Closed.Time}");
        if (tracker.EarlySteps <= options.MaxOutliers)
        {
            gate.Note(StepStatus.BadMeasurement, $"{finding}, so the signals were left out.");
            return false;
        }

        gate.Note(StepStatus.Inconsistent, $"{finding}. The clock is taken to have been set back.");
        tracker.EarlySteps = 0;
        tracker.Rebase(time);
        return true;
    }

    private StepResult<TModel> Estimate(bool isAsPrepared)
    {
        if (!Collect())
            return AnswerLate("The solve of the step before was still running at the deadline.");
        if (isAsPrepared && solver.Correct(tracker.Window))
        {
            solver.Store(tracker);
            return Answer(StepStatus.Corrected, null, 0);
        }

        Launch(isAhead: false);
        if (!Collect())
            return AnswerLate("The solve was still running at the deadline.");
        solver.Rethrow();
        if (solver.Failure is not { } failure)
        {
            solver.Store(tracker);
            return Answer(StepStatus.Ok, null, solver.Iterations);
        }

        // Measurements at which nothing can even be evaluated are forgotten, or they would spoil every window that holds them.
        if (failure.Status == SolveStatus.NotFinite)
            Array.Fill(tracker.Newest.Sample, double.NaN);

        // A mere prediction would never come back to the readings, if what fails is that it is far from them.
        tracker.Filter();
        return Answer(StepStatus.Failed, failure.Message, solver.Iterations);
    }

    private StepResult<TModel> AnswerLate(string message)
    {
        tracker.Filter();
        return Answer(StepStatus.MissedDeadline, message, 0);
    }

    /// <summary>What the gate has found decides the status, unless the solve has gone wrong too.</summary>
    private StepResult<TModel> Answer(StepStatus status, string? trouble, int iterations)
    {
        double[] values = result.Values(model);
        var node = tracker.Closed;
        foreach (int slot in tracker.Estimated)
            values[slot] = node.Estimate[slot];
        string? message = gate.Message is null ? trouble : $"{trouble} {gate.Message}".TrimStart();
        return monitor.Note(
            result.With(node.Time, trouble is null && message is not null ? gate.Status : status, message, iterations),
            begun
        );
    }

    private void Launch(bool isAhead)
    {
        solver.Pose(tracker.Window, isAhead);
        if (background is null)
            solver.Run(settings.Cancellation);
        else
            background.Start();
    }

    private void SolveUntil(CancellationToken late)
    {
        using var either = settings.Cancellation.CanBeCanceled
            ? CancellationTokenSource.CreateLinkedTokenSource(late, settings.Cancellation)
            : null;
        solver.Run(either?.Token ?? late);
    }

    /// <summary>Returns whether the solver is idle before the deadline.</summary>
    private bool Collect() => !(isOverdue = background?.Wait(options.Deadline - Stopwatch.GetElapsedTime(begun)) == false);

    /// <summary>
    /// Takes up the estimates of a solve that has ended since it missed its deadline. Returns false if it is still running.
    /// </summary>
    private bool TakeLateSolve()
    {
        if (!isOverdue)
            return true;
        if (!background!.Wait(TimeSpan.Zero))
            return false;
        isOverdue = false;
        solver.Rethrow();
        if (solver.HasSolved(tracker.Window) && solver.Failure is null)
            solver.Store(tracker);
        return true;
    }
}
