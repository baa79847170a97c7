using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Moves values between trajectories and a program's variables, both in the user's units.</summary>
internal sealed unsafe class PointTransfer<T>(NlpStructure structure, Team<T> team)
    where T : unmanaged, ILanes<T>
{
    private PointPlaces? known;
    private Pass<T>? store;
    private (Trajectories Target, PointPlaces Places, Slabs<T> Variables, bool WithData) storing;

    /// <summary>Sets every variable from trajectories on the structure's timeline.</summary>
    public void Load(Trajectories trajectories, IntegratorSettings integration, IBlockProgram<T> program, Slabs<T> variables)
    {
        using var arena = new Arena();
        var places = PlacesIn(trajectories);
        var shared = places.Shared;
        double[] common = trajectories.Fetch(shared.Select(inlet => (structure.Decisions[inlet.Variable].Representative, inlet.Place)));
        double[] times = trajectories.FetchElapsed(Array.ConvertAll(places.Times, inlet => inlet.Place));
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                T* point = variables[group.Index];
                Vectors.Clear(point, structure.Layout.Variables);
                foreach (var (variable, place) in places.Inlets)
                    point[variable] = trajectories.Read<T>(group.Index * T.Count, place);
                for (int i = 0; i < times.Length; i++)
                {
                    var (variable, node) = places.Times[i];
                    bool isShared = variable >= structure.Layout.FirstShared;
                    point[variable] = isShared ? T.Broadcast(times[i]) : trajectories.Elapsed<T>(group.Index * T.Count, node);
                }
                for (int i = 0; i < shared.Length; i++)
                    point[shared[i].Variable] = T.Broadcast(common[i]);
            }
        );
        if (structure.Collocates)
            LoadElements(trajectories, integration, variables, arena);
        if (structure.InnerValues.Length > 0 || structure.Timeline.Delays is not null)
            InnerLoader.Load(structure, team, trajectories, integration, variables);
        if (structure.RiskRows.Length > 0 || places.HasSums)
            LoadSums(program, variables, arena);
    }

    /// <summary>The trajectories that the variables stand for. Bounds that the solver was allowed to pass by a hair hold exactly.</summary>
    public Trajectories Unload(Slabs<T> variables, ProblemSpec? spec = null)
    {
        Affine[] times = Array.ConvertAll(structure.Timeline.UserTimes, structure.Table.RealTime);
        double[] TimesOf(int scenario) =>
            Array.ConvertAll(times, time => Lane.Get(Value(time, variables[scenario / T.Count], scenario / T.Count), scenario % T.Count));

        var trajectories = new Trajectories(spec ?? structure.Spec, structure.Timeline, TimesOf(0));
        if (structure.Spec.HasOwnTimes)
        {
            for (int scenario = 0; scenario < trajectories.Count; scenario++)
                trajectories.SetTimes(scenario, TimesOf(scenario));

            trajectories.TakeLatestTimes();
        }
        Store(variables, trajectories, withData: structure.Spec.Branch is not null);
        return trajectories;
    }

    /// <summary>As <see cref="Unload"/>, into existing trajectories whose times are fixed. It does not allocate.</summary>
    /// <param name="variables">The point.</param>
    /// <param name="trajectories">The target.</param>
    /// <param name="withData">Whether the given starts and profiles are written too, as the structure's problem has them now.</param>
    public void Store(Slabs<T> variables, Trajectories trajectories, bool withData)
    {
        storing = (trajectories, PlacesIn(trajectories), variables, withData);
        team.Run(store ??= Store);
    }

    private PointPlaces PlacesIn(Trajectories trajectories) => known ??= PointPlaces.Of(structure, trajectories);

    [MethodImpl(Jit.Hot)]
    private void Store(in Group<T> group)
    {
        foreach (var (place, value, isData) in storing.Places.Outlets)
            if (storing.WithData || !isData)
                storing.Target.Write(group.Index * T.Count, place, Value(value, storing.Variables[group.Index], group.Index));
    }

    [MethodImpl(Jit.Hot)]
    private T Value(Affine affine, T* variables, int group)
    {
        T sum = T.Broadcast(affine.Constant),
            value = default;
        foreach (var (decision, factor) in affine.Terms)
        {
            if (decision.Datum is null)
                value = T.Min(T.Max(variables[decision.Index], T.Broadcast(decision.Bounds.Lower)), T.Broadcast(decision.Bounds.Upper));
            else
                for (int lane = 0; lane < T.Count; lane++)
                    Lane.At(ref value, lane) = decision.Datum(structure.Spec, team.ScenarioOf(group, lane));
            sum += T.Broadcast(factor) * value;
        }

        return sum;
    }

    /// <summary>The collocation points get the solution of their element's equations, or else lie on the line between its nodes.</summary>
    private void LoadElements(Trajectories trajectories, IntegratorSettings integration, Slabs<T> variables, Arena arena)
    {
        var shape = (RadauShotShape)structure.Collocation!.Shot(trajectories.Arguments, []);
        var workers = Enumerable
            .Range(0, team.Workers)
            .Select(_ => integration.Workspace<T>(trajectories, arena))
            .Select(workspace => (workspace, new RadauShot<T>(shape, workspace)))
            .ToArray();
        int pointLength = trajectories.Spec.Layout.Point.Count;
        var ends = arena.Scratch<T>(team.Workers, pointLength);
        team.Run(
            [MethodImpl(Jit.Hot)]
            (in group) =>
            {
                var (workspace, shot) = workers[group.Worker];
                T* start = workspace.Values,
                    end = ends[group.Worker],
                    solved = shot.Equations.Unknowns;
                int first = group.Index * T.Count;
                workspace.Enter(group.Index);
                trajectories.LoadScenarios(start, first);
                shot.SetParameters();
                for (int segment = 0; segment < trajectories.Timeline.Segments; segment++)
                {
                    if (trajectories.Timeline.IsInstant(segment))
                        continue;

                    trajectories.LoadNode(start, first, segment);
                    Vectors.Copy(end, start, pointLength);
                    shot.Begin();
                    shot.Step(0, 1, end, null);
                    T* target =
                        variables[group.Index] + structure.Layout.Stages[segment].FirstCondensed + trajectories.Arguments.Algebraics;
                    for (int i = 0; i < shot.Equations.Size; i++)
                    {
                        int slot = Arguments.FirstState + i % shape.Unknowns;
                        T next = trajectories.Read<T>(first, trajectories.Place(segment + 1, slot));
                        T fraction = T.Broadcast(shape.Scheme.Nodes[i / shape.Unknowns]);
                        T line = start[slot] + fraction * (next - start[slot]);
                        target[i] = T.Choose(Vectors.IsFinite(solved[i]), solved[i], line);
                    }
                }
            }
        );
    }

    /// <summary>Running sums get their true values, and a risk measure's variables theirs for these costs.</summary>
    private void LoadSums(IBlockProgram<T> program, Slabs<T> variables, Arena arena)
    {
        var rows = arena.Slabs<T>(team.Groups, structure.Layout.Rows);
        (int Row, int Sum, int Before)[] sums =
        [
            .. structure
                .Rows.Where(row => row.Defines?.Key.Kind == KeyKind.Sum)
                .Select(row => (row.Index, row.Defines!.Index, Before(row))),
        ];
        (int Row, int Before)[] costs = Array.ConvertAll(structure.RiskRows, risk => (risk.Row.Index, Before(risk.Row)));
        team.Run(
            (in group) =>
            {
                T* point = variables[group.Index],
                    parts = rows[group.Index];
                program.Evaluate(group.Worker, group.Index, point, parts);
                foreach (var (row, sum, before) in sums)
                    point[sum] = before < 0 ? parts[row] : parts[row] + point[before];
                for (int i = 0; i < costs.Length; i++)
                {
                    if (costs[i].Before >= 0)
                        parts[costs[i].Row] += point[costs[i].Before];
                    group.Add(i, parts[costs[i].Row]);
                    group.Raise(i, parts[costs[i].Row]);
                }
            },
            sums: costs.Length,
            maxima: costs.Length
        );
        foreach (var (i, (row, threshold, deviation)) in structure.RiskRows.Index())
        {
            T level = T.Broadcast(deviation is null ? team.Maxima[i] : team.Sums[i] / team.Scenarios);
            for (int group = 0; group < team.Groups; group++)
            {
                variables[group][threshold.Index] = level;
                if (deviation is not null)
                    variables[group][deviation.Index] = T.Max(rows[group][row.Index] - level, T.Broadcast(deviation.Bounds.Lower));
            }
        }

        static int Before(RowDraft row) =>
            row.Linear.SelectMany(affine => affine.Terms).FirstOrDefault(term => term.Decision.Key.Kind == KeyKind.Sum).Decision?.Index
            ?? -1;
    }
}
