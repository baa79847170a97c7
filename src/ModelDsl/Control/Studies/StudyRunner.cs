using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>Runs one loop for each test scenario, and puts what the plants did together as trajectories.</summary>
internal sealed class StudyRunner<TPlant, TModel>(
    Problem<TPlant> plants,
    Func<Problem<TPlant>, Controller<TModel>> newController,
    Func<Estimator<TModel>>? newEstimator,
    StudyOptions options
)
    where TPlant : IModel
    where TModel : IModel
{
    /// <summary>The parts of a loop compute their times apart, so those may differ by this share.</summary>
    private const double ClockRounding = 1e-9;

    private readonly ProblemSpec spec = Resolver.WithOwnScenarios(plants.Statement);
    private readonly SimulateOptions accuracy = new();

    public ClosedLoopStudy<TPlant> Run()
    {
        ControlCheck.ForAnyPart(spec, "A study");
        var seeds = new SplitMix((ulong)options.Seed);
        Record[] records =
        [
            .. Enumerable.Range(0, spec.Scenarios.Count).Select(scenario => new Record(scenario, seeds.Next(), [], [], [])),
        ];
        try
        {
            Parallel.ForEach(
                Partitioner.Create(records, EnumerablePartitionerOptions.NoBuffering),
                new() { MaxDegreeOfParallelism = options.Threads, CancellationToken = options.CancellationToken },
                Run
            );
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }

        var trajectories = Collect(records);
        var integration = IntegratorSettings.ForSimulation(trajectories, accuracy.RelativeTolerance, null);
        trajectories = new Filling(trajectories, integration, options.Threads).RunOn(LaneWidth.For(trajectories.Count));
        return new(
            trajectories,
            integration,
            options.Threads,
            [.. records.SelectMany(record => record.Faults)],
            [.. records.SelectMany(record => record.Seconds)],
            [.. records.Take(Prediction.MaxRuns).Select(record => record.Predictions.ToArray())]
        );
    }

    private static bool IsOff(double time, double expected) => Math.Abs(time - expected) > ClockRounding * expected;

    private void Run(Record record)
    {
        var inputs = new double[spec.Model.InputCount];
        spec.Scenarios.Read(record.Scenario, inputs);
        var truth = new Problem<TPlant>(plants.Statement with { Scenarios = ScenarioTable.Nominal(inputs) }, inputs, null);
        var seeds = new SplitMix(record.Seed);
        using var plant = new Plant<TPlant>(Resolver.WithOwnScenarios(truth.Statement), seeds.Next(), accuracy);
        using var estimator = newEstimator?.Invoke();
        if (options.PosteriorScenarios > 0 && estimator!.MaxNodes < spec.NodeTimes.Length - 1)
            throw new ProblemException(
                "PosteriorScenarios needs all measurements so far, but the estimator's window is shorter than the study. "
                    + "Use full information, or a longer horizon."
            );
        using var controller = newController(truth);
        CheckLinks(plant, controller, estimator);
        Signals<TModel> sensed = new();
        Signals<TPlant> applied = new();
        record.Nodes.Add(plant.Values.ToArray());
        for (int step = 1; step < spec.NodeTimes.Length; step++)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            estimator?.Wait();
            var estimate = estimator is null ? null : record.Note("estimator", estimator.Step(plant.Measured.As(sensed)));
            if (options.PosteriorScenarios > 0 && estimate!.Status != StepStatus.Failed)
                controller.Under(estimator!.Posterior(options.PosteriorScenarios, (int)seeds.Next()));
            controller.Wait();
            controller.Prepare();
            if (IsOff(controller.NextTime, plant.Time))
                throw new ProblemException(
                    FormattableString.Invariant($"At step {step - 1} the plant is at time {plant.Time}, but its controller is not. ")
                        + "The plants' horizon must have the intervals in which it steps."
                );
            long begun = Stopwatch.GetTimestamp();
            var move = controller.Step(estimate ?? plant.State.As(sensed));
            record.Seconds.Add(Stopwatch.GetElapsedTime(begun).TotalSeconds);
            estimator?.Prepare(move);
            if (Prediction.IsKept(record.Scenario, step - 1, spec.NodeTimes.Length - 1) && controller.Prediction() is (var time, { } plan))
                record.Predictions.Add(new(time, plan, ModelNames.Sources<TModel, TPlant>()));
            record.Note("plant", plant.Step(record.Note("controller", move).As(applied)));
            record.Nodes.Add(plant.Values.ToArray());
        }
    }

    /// <summary>A name that only one of two classes has would leave the loop open, and no step would say why.</summary>
    private void CheckLinks(Plant<TPlant> plant, Controller<TModel> controller, Estimator<TModel>? estimator)
    {
        if (typeof(TPlant) == typeof(TModel))
            return;
        var model = ModelNames.DescriptorOf<TModel>();
        int[] sources = ModelNames.Sources<TPlant, TModel>();
        string name = typeof(TPlant).Name;
        foreach (int slot in controller.Decided.Where(slot => !spec.Layout.Controls.Contains(sources[slot])))
            throw new ProblemException($"The controller decides {model.Name(slot)}, but the plant {name} has no control of that name.");
        if (estimator is not null)
        {
            foreach (int quantity in estimator.Sensors.Where(quantity => !plant.Sensors.Contains(sources[quantity])))
                throw new ProblemException(
                    $"The estimator reads {model.Name(quantity)}, but the plant {name} measures nothing of that name. "
                        + "Call .Measure on the plants' problem."
                );
            return;
        }

        foreach (int slot in model.Layout.States.Where(slot => sources[slot] < 0 || spec.Layout.Timeless.Contains(sources[slot])))
            throw new ProblemException(
                $"The controller needs its state {model.Name(slot)}, but the plant {name} has no variable or output of that name. "
                    + "Give it one, or give the study an estimator."
            );
    }

    /// <summary>The moves and the drifting parameters become given profiles. The states are known at the horizon's own nodes.</summary>
    private Trajectories Collect(Record[] records)
    {
        var model = spec.Model;
        Profile Recorded(int slot, int ahead) =>
            Profile.Held([0], (scenario, time) => records[scenario].Nodes[Timeline.Locate(spec.NodeTimes, time).Index + ahead][slot]);
        var moves = model.Layout.Controls.Except(spec.Profiles.Keys).Select(slot => KeyValuePair.Create(slot, Recorded(slot, 1)));
        var drifts = spec
            .Noise.Keys.Where(slot => !model.Layout.Point.Contains(slot))
            .Select(slot => KeyValuePair.Create(slot, Recorded(slot, 0)));
        var ran = spec with
        {
            Profiles = spec.Profiles.SetItems(moves.Concat(drifts)),
            Jumps = spec.Jumps.RemoveAll(jump => jump.Time > spec.NodeTimes[^1] || Timeline.Coincide(jump.Time, spec.NodeTimes[^1])),
            Starts = spec.Starts.Clear(),
            HoldsParameters = true,
        };
        var trajectories = new Trajectories(ran, Timeline.Of(ran), ran.NodeTimes);
        foreach (var record in records)
        {
            foreach (var (time, values) in spec.NodeTimes.Zip(record.Nodes))
                values
                    .AsSpan(model.Layout.Unknowns.First, model.Layout.Unknowns.Count)
                    .CopyTo(
                        trajectories[record.Scenario]
                            .AsSpan(trajectories.Place(trajectories.Timeline.FirstIndexOf(time), model.Layout.Unknowns.First))
                    );
        }

        return trajectories;
    }

    private sealed record Record(int Scenario, ulong Seed, List<double[]> Nodes, List<double> Seconds, List<StudyFault> Faults)
    {
        public List<Prediction> Predictions { get; } = [];

        public StepResult<TPart> Note<TPart>(string part, StepResult<TPart> step)
        {
            if (step.Status is not (StepStatus.Ok or StepStatus.Corrected))
                Faults.Add(new(Scenario, part, step.Time, step.Status, step.Message));
            return step;
        }
    }

    /// <summary>
    /// Integrates to the nodes in between, then makes the algebraic variables at each node go with the move that begins there.
    /// </summary>
    private sealed class Filling(Trajectories recorded, IntegratorSettings integration, int threads) : ILaneWork<Trajectories>
    {
        public Trajectories Run<T>()
            where T : unmanaged, ILanes<T>
        {
            using var team = new Team<T>(recorded.Count, threads);
            return DelayedSimulation.Run(team, recorded, integration, trajectories => Fill(team, trajectories)).Filled;
        }

        private SimulatorFailure?[] Fill<T>(Team<T> team, Trajectories trajectories)
            where T : unmanaged, ILanes<T>
        {
            var timeline = trajectories.Timeline;
            var known = timeline.UserTimes.Select(timeline.FirstIndexOf).ToHashSet();
            Simulator<T>.Run(
                team,
                trajectories,
                integration,
                new() { Kept = [.. timeline.Nodes.Select((_, node) => known.Contains(node))] }
            );
            return Simulator<T>.Run(team, trajectories, integration, new() { Holds = true, Follows = true });
        }
    }
}
