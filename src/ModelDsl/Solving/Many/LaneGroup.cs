using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Independent;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Where the solve of one lane has ended.</summary>
/// <param name="State">Why.</param>
/// <param name="Iterations">Its own.</param>
/// <param name="Start">Its last point, as a result that a solve can start from.</param>
internal sealed record LaneEnd(LaneState State, int Iterations, SolveResult Start)
{
    /// <summary>Solves on from here or, if the lane has failed, from the problem's own guess. That solve gives the verdict.</summary>
    public SolveResult Finish(ProblemStatement statement, Batch batch)
    {
        if (State == LaneState.Failed)
            return batch.Solve(statement, null);
        var result = batch.Solve(statement with { Guesses = statement.Guesses.Clear() }, Start);
        return Explainer.Recounted(result, result.Iterations + Iterations);
    }
}

/// <summary>Solves problems that differ only in their data, guesses and upper limits as the scenarios of one group that share nothing.</summary>
/// <param name="problems">At most one for each lane.</param>
/// <param name="leader">The optimum of another such problem. All lanes get its timeline, its steps and its scales.</param>
/// <param name="isWarm">Whether they start at that optimum, and not at their own guesses.</param>
/// <param name="settings">The options.</param>
internal sealed class LaneGroup(ProblemSpec[] problems, SolveResult leader, bool isWarm, SolveSettings settings) : ILaneWork<LaneEnd[]>
{
    private readonly ProblemSpec first = problems[0];

    /// <summary>The ends of some problems, a group at a time. Null if lanes cannot serve them.</summary>
    public static LaneEnd[]? Solve(IReadOnlyList<ProblemStatement> statements, SolveResult leader, bool isWarm, Batch batch)
    {
        int width = batch.Settings.Lanes ?? LaneWidth.Widest;
        if (width == 1 || statements.Count < width / 2 || batch.Cluster is not null || !Suits(leader, batch.Settings))
            return null;
        ProblemStatement[][] groups = [.. statements.Chunk(width)];
        var ends = batch.Map(groups.Length, (group, each) =>
            new LaneGroup(Array.ConvertAll(groups[group], Resolver.ForSolve), leader, isWarm, each.Settings).RunOn(width)
        );
        return [.. ends.SelectMany(group => group)];
    }

    public LaneEnd[] Run<T>()
        where T : unmanaged, ILanes<T>
    {
        var spec = Together();
        using var team = new Team<T>(problems.Length, threads: 1);
        var start = isWarm ? Pilot.Spread(leader.Last, spec) : Simulated(spec, team);
        var structure = NlpStructure.Of(
            spec,
            start.Trajectories.Timeline,
            start.Integration.Scheme,
            settings.Discretization.Collocates,
            settings.Factoring
        );
        var run = new SolverRun(settings.Tolerance, settings.MaxIterations, null, settings.Cancellation);
        using var nlp = new NlpInstance<T>(structure, start, settings.Tolerance, team, run);
        var courses = new LaneSolver<T>(nlp.Context, Shifts(nlp)).Solve();

        var last = nlp.Candidate(nlp.Unload());
        LaneEnd End(LaneCourse course, int lane)
        {
            var own = last with
            {
                Trajectories = TrajectoryTransfer.Copy(last.Trajectories.Only(lane), problems[lane]),
                Multipliers = last.Multipliers!.Only(lane),
                Barrier = course.Barrier,
            };
            double objective = first.Goal!.Offset + nlp.ObjectiveUnit * course.Merit.Objective;
            return new(
                course.State,
                course.Iterations,
                new(SolveStatus.Optimal, "", own, objective) { Discretization = settings.Discretization }
            );
        }

        return [.. courses.Select(End)];
    }

    /// <summary>
    /// Scenarios fill the lanes already, and integers and chances need many solves each. The timeline of a delay follows its parameter.
    /// </summary>
    private static bool Suits(SolveResult leader, SolveSettings settings) =>
        leader is { Status: SolveStatus.Optimal, Last.Trajectories.Spec: { ScenarioCount: 1, Branch: null, HasChances: false } spec }
        && settings.Algorithm == NlpAlgorithm.InteriorPoint
        && spec.Model.Delays.Length == 0
        && spec.Fit?.HasFirstFit != true
        && spec.Constraints.All(limit => limit.Risk is null);

    private static Misfit ForAll(Misfit misfit) => misfit with { Value = _ => misfit.Value(0), Deviation = _ => misfit.Deviation(0) };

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

    private Candidate Simulated<T>(ProblemSpec spec, Team<T> team)
        where T : unmanaged, ILanes<T>
    {
        var timeline = leader.Last.Trajectories.Timeline;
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
        Simulator<T>.Run(team, guesses, leader.Last.Integration, rules);
        return new(guesses, leader.Last.Integration, leader.Last.Scales.Carried);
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
