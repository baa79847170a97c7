using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Independent;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Solves problems that differ only in their data, guesses and upper limits, as scenarios that share nothing.</summary>
/// <param name="problems">At most one for each lane.</param>
/// <param name="leader">The optimum of another such problem. All lanes get its timeline, its steps and its scales.</param>
/// <param name="isWarm">Whether they start at that optimum, and not at their own guesses.</param>
/// <param name="settings">The options.</param>
internal sealed class LaneGroup(ProblemSpec[] problems, Candidate leader, bool isWarm, SolveSettings settings) : ILaneWork<LaneEnd[]>
{
    private readonly ProblemSpec first = problems[0];

    /// <summary>The ends of some problems from the optimum of a neighbour. Null if lanes cannot serve them.</summary>
    public static LaneEnd[]? Continue(ProblemStatement[] statements, SolveResult leader, Batch batch) =>
        Suits(statements, leader, batch) ? Solve(statements, leader.Last, isWarm: true, batch) : null;

    /// <summary>The same from their own guesses, only as accurately as it takes to tell their optima apart.</summary>
    public static LaneEnd[]? Explore(ProblemStatement[] statements, SolveResult leader, Batch batch)
    {
        if (!Suits(statements, leader, batch))
            return null;
        var settings = batch.Settings with { Tolerance = Math.Max(batch.Settings.Tolerance, SolveTuning.ExploringTolerance) };
        var rough = leader.Last;
        if (settings.Discretization is { Collocates: false, Steps: null })
        {
            rough = rough with
            {
                Integration = rough.Integration with { Meshes = Array.ConvertAll(rough.Integration.Meshes!, _ => Mesh.Whole) },
            };
            using var team = new Team<Lanes1>(1, threads: 1);
            rough = new Refiner<Lanes1>(rough.Trajectories.Spec, settings, team).RefineForIteration(rough) ?? rough;
        }

        return Solve(statements, rough, isWarm: false, batch with { Settings = settings });
    }

    public LaneEnd[] Run<T>()
        where T : unmanaged, ILanes<T>
    {
        var spec = Together();
        using var team = new Team<T>(problems.Length, threads: 1);
        using var driver = new SolveDriver<T>(spec, settings, team);
        var start = isWarm ? Spread(spec) : Simulated(spec, team);
        var run = new SolverRun(settings.Tolerance, settings.MaxIterations, null, settings.Cancellation);
        using var nlp = new NlpInstance<T>(driver.Transcribe(start), start, settings.Tolerance, team, run);
        var shifts = Shifts(nlp);
        var courses = new LaneSolver<T>(nlp.Context, shifts).Solve();
        var last = nlp.Candidate(nlp.Unload());

        // A fit's verdict includes the search for a ridge, and the driver knows nothing of the lanes' own limits.
        bool isJoint = isWarm && spec.Fit is null && shifts.All(shift => T.All(T.Equal(shift, default)));
        var joint =
            isJoint && courses.All(course => course.State == LaneState.Converged)
                ? driver.Certify(last with { Barrier = courses[0].Barrier })
                : null;
        double[]? largest = joint?.Last.Trajectories.Magnitudes();
        LaneEnd End(LaneCourse course, int lane)
        {
            double cost = joint?.ScenarioObjectives?[lane] ?? double.NaN;
            var own = joint is null ? null : Alone(joint.Last, lane);
            if (
                joint is not null
                && JointVerdict.For(joint, own!.Trajectories, largest!, cost / (joint.Objective - first.Goal!.Offset)) is { } certificate
            )
            {
                var optimum = joint with
                {
                    Last = own,
                    Objective = first.Goal.Offset + cost,
                    Certificate = certificate,
                    SolveRecord = null,
                };
                return new(course.State, Explainer.Recounted(optimum, joint.Iterations + course.Iterations));
            }

            double objective = first.Goal!.Offset + nlp.ObjectiveUnit * course.Merit.Objective;
            var point = new SolveResult(SolveStatus.Optimal, "", Alone(last, lane) with { Barrier = course.Barrier }, objective);
            return new(course.State, point with { Discretization = settings.Discretization, Iterations = course.Iterations });
        }

        return [.. courses.Select(End)];
    }

    private static LaneEnd[] Solve(ProblemStatement[] statements, Candidate leader, bool isWarm, Batch batch)
    {
        int width = batch.Settings.Lanes ?? LaneWidth.Widest;
        ProblemStatement[][] groups = [.. statements.Chunk(width)];
        var ends = batch.Map(groups.Length, (group, each) =>
            new LaneGroup(Array.ConvertAll(groups[group], Resolver.ForSolve), leader, isWarm, each.Settings).RunOn(width)
        );
        return [.. ends.SelectMany(group => group)];
    }

    /// <summary>
    /// Scenarios fill the lanes already, and integers, chances and robust fits need several solves each. Delays and switches make
    /// the timeline follow the data.
    /// </summary>
    private static bool Suits(ProblemStatement[] statements, SolveResult leader, Batch batch) =>
        Math.Min(statements.Length, batch.Settings.Lanes ?? LaneWidth.Widest) >= SolveTuning.MinLanes
        && batch is { Cluster: null, IsCancelled: false }
        && batch.Settings.Algorithm == NlpAlgorithm.InteriorPoint
        && leader is { Status: SolveStatus.Optimal, Last.Trajectories.Spec: { ScenarioCount: 1, Branch: null, HasChances: false } spec }
        && spec.Model is { Delays.Length: 0, Held: null }
        && spec.Fit is null or { Loss: null, NeedsFirstFit: false }
        && spec.Constraints.All(limit => limit.Risk is null);

    private static Misfit ForAll(Misfit misfit) => misfit with { Value = _ => misfit.Value(0), Deviation = _ => misfit.Deviation(0) };

    /// <summary>One lane's part of a point, for its own problem.</summary>
    private Candidate Alone(Candidate all, int lane) =>
        all with
        {
            Trajectories = TrajectoryTransfer.Copy(all.Trajectories.Only(lane), problems[lane]),
            Multipliers = all.Multipliers?.Only(lane),
        };

    private ProblemSpec Together()
    {
        int count = problems.Length;
        bool Differs(int slot) => problems.Any(problem => !problem.Scenarios.Common[slot].Equals(first.Scenarios.Common[slot]));
        int[] slots =
        [
            .. first.Scenarios.Slots.Union(
                first.Layout.Inputs.Where(slot => !first.IsFree(slot) && !first.Layout.Controls.Contains(slot) && Differs(slot))
            ),
        ];

        // A fit takes the sum of its experiments where any other problem takes the mean.
        double weight = first.Fit is null ? 1.0 / count : 1.0 / (count * count);
        var table = new ScenarioTable(
            first.Scenarios.Common,
            slots,
            [.. problems.SelectMany(problem => slots.Select(slot => problem.Scenarios.Value(0, slot)))],
            [.. problems.Select(_ => weight)]
        );
        var own = first.Decided.Concat(first.HasFreeTimes ? [Arguments.Time] : []);
        return first.With(table, _ => 0) with
        {
            Recourse = [.. own],
            Goal = first.Goal! with { Risk = first.Goal.Risk.Total * Risk.Expected },
            Fit = first.Fit is { } fit ? fit with { Misfits = Array.ConvertAll(fit.Misfits, ForAll) } : null,
        };
    }

    /// <summary>A joint certificate counts what all lanes gain from widened bounds against each, so those get less room.</summary>
    private Candidate Spread(ProblemSpec spec)
    {
        var spread = Pilot.Spread(leader, spec);
        return spread with
        {
            Barrier = SolveTuning.BarrierAfterNeighbour,
            Scales = spread.Scales with { Widening = 1.0 / problems.Length },
        };
    }

    private Candidate Simulated<T>(ProblemSpec spec, Team<T> team)
        where T : unmanaged, ILanes<T>
    {
        var timeline = leader.Trajectories.Timeline;
        var guesses = new Trajectories(spec, timeline, first.NodeTimes);
        foreach (var (lane, problem) in problems.Index())
        {
            var own = InitialGuess<T>.Decisions(problem, timeline, null);
            own[0].CopyTo(guesses[lane], 0);
            if (spec.HasOwnTimes)
                guesses.SetTimes(lane, own.RealUserTimes);
        }

        var rules = new SimulatorRules
        {
            IsGuess = true,
            Tracks = spec.Fit is not null,
            Cancellation = settings.Cancellation,
        };
        Simulator<T>.Run(team, guesses, leader.Integration, rules);
        return new(guesses, leader.Integration, leader.Scales.Carried);
    }

    /// <summary>By row, how far each lane's upper limit lies above the first one's, in the row's scale.</summary>
    private T[] Shifts<T>(NlpInstance<T> nlp)
        where T : unmanaged, ILanes<T>
    {
        var shifts = new T[nlp.Structure.Layout.Rows];
        int firstGroup = new ScaleGroups(first).Constraint(0);
        foreach (var (row, key) in nlp.Structure.RowKeys.Index().Where(row => row.Item.Kind == KeyKind.Constraint))
        {
            int index = key.ScaleGroup - firstGroup;
            for (int lane = 0; lane < T.Count && index >= 0 && index < first.Constraints.Count; lane++)
            {
                double own = problems[Math.Min(lane, problems.Length - 1)].Constraints[index].Max;
                Lane.At(ref shifts[row], lane) =
                    own == first.Constraints[index].Max ? 0 : (own - first.Constraints[index].Max) / nlp.ProgramScales.Rows[row];
            }
        }

        return shifts;
    }
}
