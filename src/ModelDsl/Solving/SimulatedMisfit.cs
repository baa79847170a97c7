using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>An estimated parameter or start.</summary>
/// <param name="Slot">Its slot.</param>
/// <param name="Experiment">The experiment whose own it is; null if all share it.</param>
internal readonly record struct Unknown(int Slot, int? Experiment);

/// <summary>A fit's weighted sum of squares at many points at once. Each point and experiment is a lane of one simulation.</summary>
internal sealed unsafe class SimulatedMisfit<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>A point that needs more steps across a segment counts as impossible.</summary>
    private const int MaxSteps = 2000;

    private readonly Arena arena = new();
    private readonly Team<T> team;
    private readonly Trajectories fitted;
    private readonly Trajectories trajectories;
    private readonly Unknown[] unknowns;
    private readonly Bounds[] ranges;
    private readonly Func<Trajectories> march;
    private readonly (Workspace<T> Workspace, FormFunction<T> Function)[] workers;
    private readonly Slabs<T> predictions;
    private readonly (double Time, Reading[] Misfits)[] nodes;
    private readonly double[] squares;

    /// <summary>The last simulation. That of a model with delays has more nodes than <see cref="trajectories"/>.</summary>
    private Trajectories simulated;

    public SimulatedMisfit(Trajectories fitted, double[] errorScales, double tolerance, Unknown[] unknowns, int points, int threads)
    {
        var given = fitted.Spec;
        int experiments = fitted.Count;
        this.fitted = fitted;
        this.unknowns = unknowns;
        squares = new double[points * experiments];
        team = new(points * experiments, threads);
        ranges = [.. unknowns.Select(unknown => given.BoundsOf(unknown.Slot).Within(given.Support(unknown.Slot)))];
        int[] slots = [.. given.Scenarios.Slots.Union(unknowns.Select(unknown => unknown.Slot))];
        var table = new ScenarioTable(
            given.Scenarios.Common,
            slots,
            [.. squares.SelectMany((_, lane) => slots.Select(slot => given.Scenarios.Value(lane % experiments, slot)))],
            ScenarioRules.EqualWeights(squares.Length)
        );
        var spec = given.With(table, lane => lane % experiments) with { Starts = given.Starts.RemoveRange(given.StartsOf(StartKind.Free)) };
        trajectories = new(spec, Timeline.Of(spec), spec.NodeTimes);
        var automatic = IntegratorSettings.Automatic(spec.Model, tolerance, errorScales) with { MaxSteps = MaxSteps };
        var prepared = Simulator<T>.Prepare(team, trajectories, automatic, new(), arena);
        SimulatorFailure?[] Simulate(Trajectories each) =>
            each == trajectories ? prepared() : Simulator<T>.Run(team, each, automatic, new());
        march = () => DelayedSimulation.Run(team, trajectories, automatic, Simulate).Filled;
        simulated = trajectories;

        Misfit[] measured = [.. given.Fit!.Measurements];
        int[] quantities = [.. measured.Select(misfit => misfit.Quantity).Distinct()];
        LinearForm[] forms =
        [
            .. quantities.Select(quantity => LinearForm.Of(new(spec.Model, quantity, Moment.Always))),
            .. measured.Select(misfit => misfit.Law?.Deviation).OfType<LinearForm>().Distinct(),
        ];
        workers =
        [
            .. Enumerable
                .Range(0, team.Workers)
                .Select(_ => automatic.Workspace<T>(trajectories, arena))
                .Select(workspace => (workspace, new FormFunction<T>(forms, workspace))),
        ];
        predictions = arena.Scratch<T>(team.Workers, forms.Length);
        double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, experiments).Select(value)];
        Reading ReadingOf(Misfit misfit) =>
            new(
                Array.IndexOf(quantities, misfit.Quantity),
                Array.IndexOf(forms, misfit.Law?.Deviation),
                misfit.Law,
                Each(misfit.Value),
                Each(s => misfit.Law is null ? 1 / Math.Pow(misfit.Deviation(s), 2) : misfit.Deviation(s))
            );
        nodes =
        [
            .. measured
                .GroupBy(trajectories.Timeline.NodeOf)
                .Select(node => (trajectories.Timeline.Times[node.Key], node.Select(ReadingOf).ToArray())),
        ];
    }

    /// <summary>Infinite outside the bounds and where the model fails.</summary>
    public double[] At(double[][] points)
    {
        double[] sums = [.. points.Select(point => IsAllowed(point) ? 0 : double.PositiveInfinity)];
        for (int lane = 0; lane < squares.Length; lane++)
            Place(lane, sums[lane / fitted.Count] == 0 ? points[lane / fitted.Count] : null);
        simulated = march();
        team.Run(SumSquares);
        for (int lane = 0; lane < squares.Length; lane++)
            sums[lane / fitted.Count] += double.IsNaN(squares[lane]) ? double.PositiveInfinity : squares[lane];
        return sums;
    }

    public void Dispose()
    {
        team.Dispose();
        arena.Dispose();
    }

    private bool IsAllowed(double[] point) => ranges.Zip(point).All(pair => pair.First.Excess(pair.Second) == 0);

    /// <summary>A lane without a point repeats the fit, so that it does not hold up its neighbours' steps.</summary>
    private void Place(int lane, double[]? point)
    {
        var table = trajectories.Spec.Scenarios;
        int experiment = lane % fitted.Count;
        foreach (int slot in trajectories.Spec.Layout.Unknowns)
            trajectories[lane][trajectories.Place(0, slot)] = fitted[experiment][fitted.Place(0, slot)];
        for (int i = 0; i < unknowns.Length; i++)
        {
            var (slot, owner) = unknowns[i];
            if ((owner ?? experiment) != experiment)
                continue;
            double value = table.Values[lane * table.Slots.Length + Array.IndexOf(table.Slots, slot)] = point?[i]
                ?? fitted[experiment][fitted.Place(0, slot)];
            if (trajectories.Spec.Layout.Point.Contains(slot))
                trajectories[lane][trajectories.Place(0, slot)] = value;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SumSquares(in Group<T> group)
    {
        var (workspace, function) = workers[group.Worker];
        int first = group.Index * T.Count;
        var sums = squares.AsSpan(first, Math.Min(T.Count, squares.Length - first));
        T* predicted = predictions[group.Worker];
        sums.Clear();
        simulated.LoadScenarios(workspace.Values, first);
        function.SetParameters();
        foreach (var (time, misfits) in nodes)
        {
            simulated.LoadNode(workspace.Values, first, simulated.Timeline.IndexOf(time));
            function.SetControls();
            function.Evaluate(0, workspace.Values, predicted);
            for (int lane = 0; lane < sums.Length; lane++)
            {
                int experiment = (first + lane) % fitted.Count;
                foreach (var (form, deviationForm, law, values, weights) in misfits)
                {
                    double value = values[experiment],
                        weight = weights[experiment],
                        y = Lane.At(ref predicted[form], lane);
                    if (double.IsNaN(value))
                        continue;
                    double deviation = deviationForm < 0 ? weight : Lane.At(ref predicted[deviationForm], lane);
                    sums[lane] += law?.Cost(y, deviation, value, weight).Value ?? weight * (y - value) * (y - value);
                }
            }
        }
    }

    /// <summary>A misfit in all experiments.</summary>
    /// <param name="Form">The index of its quantity among the forms.</param>
    /// <param name="DeviationForm">That of its law's deviation, or -1.</param>
    /// <param name="Law">Null for a plain square.</param>
    /// <param name="Values">What was measured.</param>
    /// <param name="Weights">The weight of a plain square, or else the misfit's own deviation.</param>
    private sealed record Reading(int Form, int DeviationForm, NoiseLaw? Law, double[] Values, double[] Weights);
}
