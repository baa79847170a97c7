using System.Collections.Immutable;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Control;

/// <summary>Moves an estimator's window through time: it adds nodes, predicts their estimates, and sums up those that leave.</summary>
internal sealed partial class WindowTracker : IDisposable
{
    /// <summary>A pause is crossed in periods, each with its own noise, but in no more than so many.</summary>
    private const int MaxNodesInPause = 1000;

    /// <summary>Times that differ by less than this share of a period count as one.</summary>
    private const double MinInterval = 1e-6;

    private readonly ModelDescriptor model;

    /// <summary>The fit whose starts and parameters the filters carry.</summary>
    private readonly ProblemSpec fit;
    private readonly Profile?[] profiles;
    private readonly StepClock clock;
    private readonly PlantIntegrator integrator;
    private readonly int maxNodes;
    private readonly bool watchesLatest;

    /// <summary>By slot, the controls of the node that is being added.</summary>
    private readonly double[] controls;
    private double[]? errorScales;
    private ArrivalFilter? arrival;

    /// <summary>The belief at the last node, before its readings. Only its covariance counts: the mean is the window's estimate.</summary>
    private ArrivalFilter? latest;

    /// <summary>While the last node is open, that belief's root at the node before, after its readings.</summary>
    private double[][]? previousRoot;

    /// <param name="given">The user's problem.</param>
    /// <param name="maxNodes">The length of the window.</param>
    /// <param name="tolerance">Of the predictions.</param>
    /// <param name="watchesLatest">Whether <see cref="Expect"/> and <see cref="Filter"/> are needed.</param>
    public WindowTracker(ProblemSpec given, int maxNodes, double tolerance, bool watchesLatest)
    {
        model = given.Model;
        this.maxNodes = maxNodes;
        this.watchesLatest = watchesLatest;
        var held = model.Layout.Controls.ToImmutableSortedDictionary(slot => slot, _ => Profile.Held([0], (_, _) => 0));
        fit = FitSpec.Estimating(given with { Profiles = held }, new([]));
        profiles = [.. model.Layout.Inputs.Select(given.Profiles.GetValueOrDefault)];
        Estimated = [.. model.Layout.Varying, .. fit.Decided];
        controls = new double[model.InputCount];
        clock = new(given.NodeTimes);
        Window = new(model) { Past = PastSignals.Of(given) };
        integrator = new(given, tolerance);
    }

    public Window Window { get; }

    /// <summary>The slots that differ from node to node: the unknowns, the controls and the estimated parameters.</summary>
    public int[] Estimated { get; }

    /// <summary>Whether the last node still waits for its readings.</summary>
    public bool IsOpen { get; private set; }

    /// <summary>How many steps in a row have had a time before the last one's.</summary>
    public int EarlySteps { get; set; }

    public WindowNode Newest => Window.Nodes[^1];

    /// <summary>The time of the next step, unless its signals have another.</summary>
    public double NextTime => clock.TimeOf(Window.Nodes.Count == 0 ? 0 : ClosedStep + 1);

    /// <summary>The last node that has had its readings.</summary>
    public WindowNode Closed => Window.Nodes[IsOpen ? ^2 : ^1];

    /// <summary>The number of starts and parameters of which nothing is known beforehand.</summary>
    public int VagueUnknowns => fit.Decided.Concat(fit.StartsOf(StartKind.Free)).Count(slot => !fit.Priors.ContainsKey(slot));

    private long ClosedStep => IsOpen ? Window.Last - 1 : Window.Last;

    /// <summary>Negative if a time is before the last step's, and zero if it is the same.</summary>
    public int Compare(double time)
    {
        if (Window.Nodes.Count == 0)
            return 1;
        double gap = time - Closed.Time;
        return Math.Abs(gap) <= MinInterval * clock.Interval(ClosedStep) ? 0 : Math.Sign(gap);
    }

    /// <summary>Moves all times so that the next step has this one, as when the plant's clock has been set back.</summary>
    public void Rebase(double time)
    {
        double change = time - NextTime;
        clock.Origin += change;
        foreach (var node in Window.Nodes)
            node.Estimate[Arguments.Time] += change;
    }

    /// <summary>Opens a node at a later time, and predicts its estimate. Returns whether that very node was open already.</summary>
    /// <param name="time">The node's time.</param>
    /// <param name="applied">By slot, the controls since the last step; NaN for those that have not changed or follow a profile.</param>
    public bool Reach(double time, double[] applied)
    {
        if (Window.Nodes.Count == 0)
        {
            Begin(time, applied);
            return false;
        }

        double since = Closed.Time;
        for (int added = 0; ; added++)
        {
            double from = Closed.Time,
                period = clock.Interval(ClosedStep);
            double pieces = Math.Clamp(Math.Round((time - from) / period), 1, Math.Max(1, MaxNodesInPause - added));
            double to = NextChange(from, pieces == 1 ? time : from + (time - from) / pieces, period);
            // A model of discrete time steps once between two readings, however early or late they come.
            double length = model.NextValues.Length > 0 || StepClock.AreSame(to, from + period, period) ? period : to - from;
            bool wasOpen = IsOpen;
            if (!wasOpen)
                Open();

            // The signals tell only the last value of a profile that has changed since the last step.
            foreach (int slot in model.Layout.Controls)
            {
                bool isKnown = double.IsFinite(applied[slot]) && (to == time || NextChange(slot, since, time, period) == time);
                controls[slot] = isKnown ? applied[slot] : profiles[slot]?.Across(0, from, to).Start ?? Newest.Estimate[slot];
            }

            bool isAsBefore = wasOpen && Newest.Length == length && StepClock.AreSame(to, Newest.Time, period) && HasControls(Newest);
            if (!isAsBefore)
                Predict(to, length, period);
            if (to == time)
                return isAsBefore;
            Close();
        }
    }

    /// <summary>Opens the node of the next step before its readings have come. Returns false if there is more than one to add.</summary>
    public bool Anticipate(double[] applied)
    {
        if (Window.Nodes.Count == 0 || NextChange(Closed.Time, NextTime, clock.Interval(ClosedStep)) != NextTime)
            return false;
        Reach(NextTime, applied);
        return true;
    }

    /// <summary>Notes that the last node has its readings.</summary>
    public void Close()
    {
        IsOpen = false;
        if (!StepClock.AreSame(Newest.Time, clock.TimeOf(Window.Last), clock.Interval(Window.Last)))
            clock.Set(Window.Last, Newest.Time);
    }

    /// <inheritdoc cref="ArrivalFilter.Expect"/>
    public void Expect((double Value, double Variance)[] expected) => latest?.Expect(Newest.Estimate, expected);

    /// <summary>Multiplies the deviations of the model noise just before the last node.</summary>
    public void WidenNoise(double factor)
    {
        latest!.AddNoise(Newest.NoiseFactor * Math.Sqrt(factor * factor - 1));
        Newest.NoiseFactor *= factor;
    }

    /// <summary>Forgets how well the readings before the window have determined the parameters.</summary>
    public void ReopenParameters()
    {
        if (arrival is null)
            return;
        arrival.ReopenParameters(Newest.Estimate);
        latest!.ReopenParameters(Newest.Estimate);
    }

    /// <summary>Corrects the prediction at the last node for its readings by the Kalman filter, in place of a solve.</summary>
    public void Filter()
    {
        if (latest?.Arrival is not var (slots, mean, root))
            return;
        double[] estimate = Newest.Estimate;
        Window.Copy(root, previousRoot!);
        latest.Center(estimate);
        latest.Observe(estimate, Newest.Sample);
        Window.Copy(previousRoot!, root);
        estimate.CopyTo(integrator.Values);
        for (int i = 0; i < slots.Length; i++)
        {
            var info = model.Quantities[slots[i]];
            integrator.Values[slots[i]] = Math.Clamp(mean[i], info.Min, info.Max);
        }

        integrator.InitializeConsistently();
        foreach (int slot in Estimated)
            if (double.IsFinite(integrator.Values[slot]))
                estimate[slot] = integrator.Values[slot];
    }

    /// <summary>The arrival cost integrates with the scales of the last optimum before the window first moves.</summary>
    public void NoteErrorScales(double[] scales) => errorScales = arrival is null ? scales : errorScales;

    public void Dispose()
    {
        arrival?.Dispose();
        latest?.Dispose();
        integrator.Dispose();
    }

    private bool HasControls(WindowNode node)
    {
        foreach (int slot in model.Layout.Controls)
            if (node.Estimate[slot] != controls[slot])
                return false;
        return true;
    }

    /// <summary>The first time inside a span at which a given profile changes, or else its end.</summary>
    private double NextChange(double from, double to, double period)
    {
        if (model.NextValues.Length > 0)
            return to;
        foreach (int slot in model.Layout.Controls)
            to = NextChange(slot, from, to, period);
        return integrator.NextJump(from, to);
    }

    private double NextChange(int slot, double from, double to, double period)
    {
        if (profiles[slot]?.Times is not { } times)
            return to;
        double margin = MinInterval * period;
        int next = Timeline.Locate(times, from + margin).Index + 1;
        return next < times.Length && times[next] < to - margin && times[next] > from ? times[next] : to;
    }

    /// <summary>A node at the problem's own start.</summary>
    private WindowNode StartNode()
    {
        var node = new WindowNode(model);
        integrator.Values[..model.InputCount].CopyTo(node.Estimate);
        Array.Fill(node.Sample, double.NaN);
        return node;
    }

    private void Begin(double time, double[] applied)
    {
        var node = StartNode();
        node.Estimate[Arguments.Time] = time;
        foreach (int slot in model.Layout.Controls)
            node.Estimate[slot] = double.IsFinite(applied[slot])
                ? applied[slot]
                : profiles[slot]?.Across(0, time, time).Start ?? node.Estimate[slot];

        // A prior's mean is a better prediction than the instance's value, which is only a guess.
        node.Estimate.CopyTo(integrator.Values);
        foreach (var (slot, prior) in fit.Priors)
            integrator.Values[slot] = Math.Clamp(prior.Mean, model.Quantities[slot].Min, model.Quantities[slot].Max);
        integrator.InitializeConsistently();
        foreach (int slot in Estimated.Where(slot => double.IsFinite(integrator.Values[slot])))
            node.Estimate[slot] = integrator.Values[slot];
        Window.Nodes.Add(node);
        IsOpen = true;
        WatchLatest();
    }

    private void WatchLatest()
    {
        if (!watchesLatest)
            return;
        latest = new(fit, Newest.Estimate, integrator.Workspace.ErrorScales) { IsRough = true };
        previousRoot = Window.Copy(latest.Arrival.Root);
    }

    private void Open()
    {
        var previous = Newest;
        if (latest is not null)
        {
            latest.Center(previous.Estimate);
            latest.Observe(previous.Estimate, previous.Sample);
            Window.Copy(latest.Arrival.Root, previousRoot!);
        }

        var node = Window.Nodes.Count < maxNodes ? new(model) : Slide();
        previous.CopyTo(node);
        Array.Fill(node.Sample, double.NaN);
        Window.Nodes.Add(node);
        IsOpen = true;
    }

    /// <summary>Takes the first node into the arrival cost, and returns it.</summary>
    private WindowNode Slide()
    {
        var first = Window.Nodes[0];
        arrival ??= NewArrival();
        arrival.Observe(first.Estimate, first.Sample);
        ReplayUntil(first);
        Follow(first, Window.Nodes[1], arrival);
        integrator.Recorder?.Past.CopyTo(Window.Past!);
        Window.Nodes.RemoveAt(0);
        Window.First++;
        return first;
    }

    private ArrivalFilter NewArrival()
    {
        var filter = new ArrivalFilter(fit, Window.Nodes[0].Estimate, errorScales ?? integrator.Workspace.ErrorScales);
        Window.Arrival = filter.Arrival;
        return filter;
    }

    /// <summary>The variance of the model noise grows in proportion to the time.</summary>
    private void Predict(double time, double length, double period)
    {
        WindowNode previous = Closed,
            node = Newest;
        previous.Estimate.CopyTo(node.Estimate, 0);
        model.Layout.Controls.Copy(controls, node.Estimate);
        node.Estimate[Arguments.Time] = time;
        node.Length = length;
        node.NoiseFactor = Math.Sqrt(length / period);
        Array.Fill(node.Sample, double.NaN);
        if (latest is not null)
        {
            Window.Copy(previousRoot!, latest.Arrival.Root);
            latest.Center(previous.Estimate);
        }

        ReplayUntil(previous);
        Follow(previous, node, latest);
        if (integrator.Failure is null)
            model.Layout.Unknowns.Copy(integrator.Values, node.Estimate);
    }

    /// <summary>Integrates from one node's estimate under the controls before the next, and takes a filter along.</summary>
    private void Follow(WindowNode from, WindowNode to, ArrivalFilter? filter)
    {
        if (filter is not null)
            VaryDelays(from, to, filter);
        Integrate(from, to);
        filter?.Advance(from.Estimate, to, integrator.Values, integrator.Failure is null ? integrator.Steps : 0);
    }

    private void Integrate(WindowNode from, WindowNode to)
    {
        from.Estimate.CopyTo(integrator.Values);
        model.Layout.Controls.Copy(to.Estimate, integrator.Values);
        integrator.Advance(from.Time, model.NextValues.Length > 0 ? from.Time + to.Length : to.Time);
        integrator.EndInterval();
        model.Layout.Delayed.Copy(integrator.Values, to.Estimate);
    }
}
