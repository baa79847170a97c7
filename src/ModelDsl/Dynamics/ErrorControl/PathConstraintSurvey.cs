using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>How far one bound or path constraint is left, and when.</summary>
/// <param name="Limit">The bound or constraint.</param>
/// <param name="Scenarios">The worst in each scenario, with its real time. It is negative where there is room to spare.</param>
/// <param name="Segments">The worst in each segment on any rank, with its fraction of the segment.</param>
internal sealed record PathExcesses(
    ConstraintSpec Limit,
    (double Excess, double Time)[] Scenarios,
    (double Excess, double Fraction)[] Segments
);

/// <summary>Integrates each segment accurately from its node, and finds the peaks of the bounds and path constraints in it.</summary>
internal sealed unsafe class PathConstraintSurvey<T> : IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A given start counts as outside a limit only by more than this share of its value.</summary>
    private const double StartRounding = 1e-7;

    /// <summary>A peak is found by the parabola through the ends and the middle of a step, and a segment has at least this many.</summary>
    private static readonly Mesh Coarsest = Mesh.Even(8);

    private readonly Trajectories trajectories;
    private readonly PathExcesses[] results;
    private readonly (double Excess, double Fraction)[][] segments;
    private readonly Workspace<T> workspace;
    private readonly StepControl<T> control;
    private readonly FormFunction<T> forms;
    private readonly T* before;
    private readonly T* between;
    private readonly T* after;

    /// <summary>For each limit, the mask of the lanes whose given start breaks it, which no solver can mend.</summary>
    private readonly T* excused;

    /// <summary>For each limit, the nodes at which it holds. It holds between them too.</summary>
    private readonly (int First, int Last)[] windows;
    private int segment;

    private PathConstraintSurvey(
        Trajectories trajectories,
        PathExcesses[] results,
        Workspace<T> workspace,
        Func<Workspace<T>, StepControl<T>> control
    )
    {
        this.trajectories = trajectories;
        this.results = results;
        this.workspace = workspace;
        this.control = control(workspace);
        segments = [.. results.Select(result => result.Segments.ToArray())];
        forms = new([.. results.Select(result => result.Limit.Form)], workspace);
        windows = [.. results.Select(result => trajectories.Timeline.NodesOf(result.Limit.Form.Parts[0].Sample))];
        before = workspace.Allocate(4 * results.Length);
        between = before + results.Length;
        after = between + results.Length;
        excused = after + results.Length;
    }

    public static PathExcesses[] Run(
        Team<T> team,
        Trajectories trajectories,
        IntegratorSettings integration,
        CancellationToken cancellation = default
    )
    {
        using var arena = new Arena();
        var spec = trajectories.Spec;
        var model = trajectories.Spec.Model;
        var bounds = model
            .Layout.Varying.Where(slot => spec.OwnBounds(slot) != Numerics.Bounds.None)
            .Select(slot => new ConstraintSpec(
                LinearForm.Of(new(model, slot, Moment.Always)),
                model.Quantities[slot].Min,
                model.Quantities[slot].Max
            ));
        PathExcesses[] results =
        [
            .. bounds
                .Concat(spec.Constraints.Where(constraint => constraint is { IsPath: true, HasRates: false, Risk: null }))
                .Select(constraint => new PathExcesses(
                    constraint,
                    [.. Unseen(trajectories.Count)],
                    [.. Unseen(trajectories.Times.Length)]
                )),
        ];
        if (results.Length == 0)
            return results;
        var controls = integration.Controls<T>(trajectories.Arguments, [], []);
        PathConstraintSurvey<T>[] surveys =
        [
            .. Enumerable
                .Range(0, team.Workers)
                .Select(_ => new PathConstraintSurvey<T>(trajectories, results, integration.Workspace<T>(trajectories, arena), controls)),
        ];
        team.Run((in group) => surveys[group.Worker].Survey(group.Index, cancellation));
        foreach (var (limit, result) in results.Index())
            for (int k = 0; k < result.Segments.Length; k++)
                result.Segments[k] = surveys.Max(survey => survey.segments[limit][k]);
        if (spec.Cluster is { } cluster)
            Agree(cluster, results);
        return results;

        static IEnumerable<(double, double)> Unseen(int count) => Enumerable.Repeat((double.NegativeInfinity, 0.0), count);
    }

    [MethodImpl(Jit.Hot)]
    public bool Stepped(double from, double to, T* halfway, T* end)
    {
        forms.Evaluate((from + to) / 2, halfway, between);
        forms.Evaluate(to, end, after);
        for (int limit = 0; limit < results.Length; limit++)
        {
            if (segment == windows[limit].Last)
                continue;

            // The parabola is between + slope s + bend s^2, for s from -1 to 1.
            T half = T.Broadcast(0.5),
                slope = half * (after[limit] - before[limit]),
                bend = half * (after[limit] + before[limit]) - between[limit];
            T vertex = -half * slope / bend;
            vertex &= T.LessThan(T.Abs(vertex), T.Broadcast(1));
            Note(limit, between[limit] + half * slope * vertex, T.Broadcast((from + to) / 2) + vertex * T.Broadcast((to - from) / 2));
            Note(limit, before[limit] = after[limit], T.Broadcast(to));
        }

        return true;
    }

    public void WasReset(double fraction, T* point)
    {
        forms.Evaluate(fraction, point, before);
        for (int limit = 0; limit < results.Length; limit++)
            if (segment != windows[limit].Last)
                Note(limit, before[limit], T.Broadcast(fraction));
    }

    public void Lost(int lane, StepFailure reason, T* point, int row) { }

    /// <summary>Of equal peaks the latest counts, as it does among workers.</summary>
    private static void Agree(Cluster cluster, PathExcesses[] results)
    {
        var own = results.SelectMany(result => result.Segments).ToArray();
        double[] excesses = [.. own.Select(peak => peak.Excess)];
        cluster.Reduce([], excesses);
        double[] fractions = [.. own.Select((peak, i) => peak.Excess == excesses[i] ? peak.Fraction : 0)];
        cluster.Reduce([], fractions);
        int next = 0;
        foreach (var result in results)
            for (int k = 0; k < result.Segments.Length; k++, next++)
                result.Segments[k] = (excesses[next], fractions[next]);
    }

    private void Survey(int group, CancellationToken cancellation)
    {
        workspace.Enter(group);
        trajectories.LoadScenarios(workspace.Values, group * T.Count);
        control.Restart();
        forms.SetParameters();
        for (segment = 0; segment < trajectories.Times.Length && !cancellation.IsCancellationRequested; segment++)
        {
            trajectories.LoadNode(workspace.Values, group * T.Count, segment);
            forms.SetControls();
            forms.Evaluate(0, workspace.Values, before);
            for (int limit = 0; limit < results.Length; limit++)
            {
                double min = results[limit].Limit.Min;
                double max = results[limit].Limit.Max;
                T rounding = T.Broadcast(StartRounding) * T.Abs(before[limit]);
                excused[limit] =
                    trajectories.Timeline.Nodes[segment].Time > 0
                        ? default
                        : T.LessThan(before[limit] + rounding, T.Broadcast(min)) | T.LessThan(T.Broadcast(max), before[limit] - rounding);
                Note(limit, before[limit], default);
            }

            if (segment < trajectories.Timeline.Segments && trajectories.Share(segment) > 0)
                control.Cross(Coarsest, this);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Note(int limit, T values, T fractions)
    {
        var result = results[limit];
        bool isAbsent = trajectories.Spec.IsAbsent(result.Limit.Form.Parts[0].Sample.Quantity, trajectories.Timeline.Nodes[segment].Phase);
        if (segment < windows[limit].First || segment > windows[limit].Last || isAbsent)
            return;
        T excesses = T.Max(T.Broadcast(result.Limit.Min) - values, values - T.Broadcast(result.Limit.Max));
        for (int lane = 0, scenario = workspace.Group * T.Count; lane < T.Count && scenario < trajectories.Count; lane++, scenario++)
        {
            double excess = Lane.At(ref excesses, lane),
                fraction = Lane.At(ref fractions, lane);
            if (excess > result.Scenarios[scenario].Excess || double.IsNaN(excess))
                result.Scenarios[scenario] = (
                    excess,
                    fraction == 0
                        ? trajectories.TimeOf(scenario, segment)
                        : double.Lerp(trajectories.TimeOf(scenario, segment), trajectories.TimeOf(scenario, segment + 1), fraction)
                );
            bool counts = Lane.At(ref excused[limit], lane) == 0 && result.Limit.Binds(trajectories.Spec.FirstScenario + scenario);
            if (counts && (excess, fraction).CompareTo(segments[limit][segment]) > 0)
                segments[limit][segment] = (excess, fraction);
        }
    }
}
