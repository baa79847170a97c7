using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>How far one bound or path constraint is left, and when.</summary>
/// <param name="Limit">The bound or constraint.</param>
/// <param name="Scenarios">The worst in each scenario, with its real time. It is negative where there is room to spare.</param>
/// <param name="Pieces">The worst in each piece on any rank, with its fraction of the piece.</param>
internal sealed record PathExcesses(Limit Limit, (double Excess, double Time)[] Scenarios, (double Excess, double Fraction)[] Pieces);

/// <summary>Integrates each piece accurately from its node, and finds the peaks of the bounds and path constraints in it.</summary>
internal sealed unsafe class PathSurvey<T> : IStepObserver<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A peak is found by the parabola through the ends and the middle of a step, and a piece has at least this many.</summary>
    private static readonly Mesh Coarsest = Mesh.Even(8);

    private readonly Paths paths;
    private readonly PathExcesses[] results;
    private readonly (double Excess, double Fraction)[][] pieces;
    private readonly Workspace<T> workspace;
    private readonly StepControl<T> control;
    private readonly FormFunction<T> forms;
    private readonly T* before;
    private readonly T* between;
    private readonly T* after;

    /// <summary>For each limit, the mask of the lanes whose given start breaks it, which no solver can mend.</summary>
    private readonly T* excused;
    private int piece;

    private PathSurvey(Paths paths, PathExcesses[] results, Workspace<T> workspace, Func<Workspace<T>, StepControl<T>> control)
    {
        (this.paths, this.results, this.workspace, this.control) = (paths, results, workspace, control(workspace));
        pieces = [.. results.Select(result => result.Pieces.ToArray())];
        forms = new([.. results.Select(result => result.Limit.Form)], workspace);
        before = workspace.Allocate(4 * results.Length);
        between = before + results.Length;
        after = between + results.Length;
        excused = after + results.Length;
    }

    public static PathExcesses[] Run(Team<T> team, Paths paths, Stepping stepping, CancellationToken cancellation = default)
    {
        using var arena = new Arena();
        var (spec, model) = (paths.Spec, paths.Spec.Model);
        var bounds = Enumerable.Range(1, model.First(QuantityKind.Parameter) - 1).Where(slot => spec.OwnBounds(slot) != Numerics.Limits.None)
            .Select(slot => new Limit(LinearForm.Of(new(model, slot, Moment.Always)), model.Quantities[slot].Min, model.Quantities[slot].Max));
        PathExcesses[] results = [.. bounds.Concat(spec.Constraints.Where(limit => limit.IsPath))
            .Select(limit => new PathExcesses(limit, [.. Unseen(paths.Count)], [.. Unseen(paths.Times.Length)]))];
        if (results.Length == 0) return results;
        var controls = stepping.Controls<T>(paths.Arguments, [], []);
        PathSurvey<T>[] surveys = [.. Enumerable.Range(0, team.Workers).Select(_ => new PathSurvey<T>(paths, results, stepping.Workspace<T>(paths, arena), controls))];
        team.Run((in group) => surveys[group.Worker].Survey(group.Index, cancellation));
        foreach (var (limit, result) in results.Index())
            for (int k = 0; k < result.Pieces.Length; k++) result.Pieces[k] = surveys.Max(survey => survey.pieces[limit][k]);
        if (spec.Cluster is { } cluster) Agree(cluster, results);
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
            // The parabola is between + slope s + bend s^2, for s from -1 to 1.
            T half = T.Broadcast(0.5), slope = half * (after[limit] - before[limit]), bend = half * (after[limit] + before[limit]) - between[limit];
            T vertex = -half * slope / bend;
            vertex &= T.LessThan(T.Abs(vertex), T.Broadcast(1));
            Note(limit, between[limit] + half * slope * vertex, T.Broadcast((from + to) / 2) + vertex * T.Broadcast((to - from) / 2));
            Note(limit, before[limit] = after[limit], T.Broadcast(to));
        }

        return true;
    }

    public void Lost(int lane, StepFailure reason, T* point, int row)
    {
    }

    /// <summary>Of equal peaks the latest counts, as it does among workers.</summary>
    private static void Agree(Cluster cluster, PathExcesses[] results)
    {
        var own = results.SelectMany(result => result.Pieces).ToArray();
        double[] excesses = [.. own.Select(peak => peak.Excess)];
        cluster.Reduce([], excesses);
        double[] fractions = [.. own.Select((peak, i) => peak.Excess == excesses[i] ? peak.Fraction : 0)];
        cluster.Reduce([], fractions);
        int next = 0;
        foreach (var result in results)
            for (int k = 0; k < result.Pieces.Length; k++, next++) result.Pieces[k] = (excesses[next], fractions[next]);
    }

    private void Survey(int group, CancellationToken cancellation)
    {
        workspace.Enter(group);
        paths.LoadScenarios(workspace.Values, group * T.Count);
        control.Restart();
        forms.SetParameters();
        for (piece = 0; piece < paths.Times.Length && !cancellation.IsCancellationRequested; piece++)
        {
            paths.LoadNode(workspace.Values, group * T.Count, piece);
            forms.SetControls();
            forms.Evaluate(0, workspace.Values, before);
            for (int limit = 0; limit < results.Length; limit++)
            {
                var (min, max) = (results[limit].Limit.Min, results[limit].Limit.Max);
                T rounding = T.Broadcast(1e-7) * T.Abs(before[limit]);
                excused[limit] = piece > 0 ? default : T.LessThan(before[limit] + rounding, T.Broadcast(min)) | T.LessThan(T.Broadcast(max), before[limit] - rounding);
                Note(limit, before[limit], default);
            }

            if (piece < paths.Timeline.Pieces) control.Cross(Coarsest, this);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Note(int limit, T values, T fractions)
    {
        var result = results[limit];
        T excesses = T.Max(T.Broadcast(result.Limit.Min) - values, values - T.Broadcast(result.Limit.Max));
        for (int lane = 0, scenario = workspace.Group * T.Count; lane < T.Count && scenario < paths.Count; lane++, scenario++)
        {
            double excess = Lane.At(ref excesses, lane), fraction = Lane.At(ref fractions, lane);
            if (excess > result.Scenarios[scenario].Excess || double.IsNaN(excess))
                result.Scenarios[scenario] = (excess, fraction == 0 ? paths.Times[piece] : double.Lerp(paths.Times[piece], paths.Times[piece + 1], fraction));
            if ((excess, fraction).CompareTo(pieces[limit][piece]) > 0 && Lane.At(ref excused[limit], lane) == 0) pieces[limit][piece] = (excess, fraction);
        }
    }
}
