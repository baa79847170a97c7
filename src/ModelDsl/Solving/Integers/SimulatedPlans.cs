using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>What a simulation says of a plan. Less is better, and any violation counts before the cost.</summary>
/// <param name="Violation">The summed excess of all limits, each relative to its own size.</param>
/// <param name="Cost">Under the risk measure, with all penalties.</param>
internal readonly record struct Score(double Violation, double Cost)
{
    /// <summary>Smaller relative differences are rounding.</summary>
    private const double Resolution = 1e-12;

    public static Score Worst => new(double.PositiveInfinity, double.PositiveInfinity);

    public bool Beats(Score other) =>
        Violation < (1 - Resolution) * other.Violation || (Violation <= other.Violation && Cost + Resolution * Math.Abs(Cost) < other.Cost);
}

/// <summary>
/// Scores many plans at once, each plan and scenario in a lane of one simulation. All other decisions stay as a point has them.
/// A score only ranks candidates: what is reported has been solved for.
/// </summary>
internal sealed unsafe class SimulatedPlans<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly Arena arena = new();
    private readonly Trajectories held;
    private readonly Trajectories trajectories;
    private readonly Mesh[] meshes;
    private readonly Team<T> team;
    private readonly PlanTerms terms;
    private readonly Func<SimulatorFailure?[]> march;
    private readonly Pass<T> sample;
    private readonly (Workspace<T> Workspace, FormFunction<T> AtNode, Function<T>? Shot)[] workers;
    private readonly Slabs<T> scratch;

    /// <summary>For each scenario, the place in its trajectories of every cell at every node.</summary>
    private readonly (int Place, int Cell)[][] places;

    /// <summary>For each lane, the numbers that the terms read, node by node.</summary>
    private readonly double[][] samples;

    public SimulatedPlans(ProblemSpec spec, Cells cells, Candidate point, int plans, int threads)
    {
        held = point.Trajectories;
        int scenarios = held.Count,
            lanes = plans * scenarios;
        var table = spec.Scenarios;
        var repeated = new ScenarioTable(
            table.Common,
            table.Slots,
            [.. Enumerable.Repeat(table.Values, plans).SelectMany(values => values)],
            ScenarioRules.EqualWeights(lanes)
        );
        trajectories = new(spec.With(repeated, lane => lane % scenarios), held.Timeline, held.RealUserTimes);
        meshes = point.Integration.Meshes!;
        team = new(lanes, threads);
        terms = new(spec, held);
        march = Simulator<T>.Prepare(team, trajectories, point.Integration, new(), arena);
        sample = Sample;

        LinearForm[] forms = [.. terms.Sampled.Select(quantity => LinearForm.Of(new(spec.Model, quantity, Moment.Always)))];
        var shot = terms.Integrands.Length == 0 ? null : point.Integration.Scheme.EndOfSegment(trajectories.Arguments, terms.Integrands);
        workers =
        [
            .. Enumerable
                .Range(0, team.Workers)
                .Select(_ => point.Integration.Workspace<T>(trajectories, arena))
                .Select(workspace => (workspace, new FormFunction<T>(forms, workspace), shot?.Afresh().Create(workspace))),
        ];
        scratch = arena.Scratch<T>(team.Workers, Math.Max(forms.Length, shot?.Rows ?? 0));
        samples = [.. Enumerable.Range(0, lanes).Select(_ => new double[held.Times.Length * terms.Width])];
        (int, int)[] PlacesIn(int scenario) =>
            [
                .. from slot in cells.Slots
                from node in Enumerable.Range(0, cells.IsTimed(slot) ? held.Times.Length : 1)
                select (held.Place(node, slot), cells.IndexOf(slot, held.Timeline.Nodes[node].Move, scenario)),
            ];
        places = [.. Enumerable.Range(0, scenarios).Select(PlacesIn)];
    }

    /// <param name="plans">At least one, and no more than there is room for.</param>
    public Score[] Of(IReadOnlyList<int[]> plans)
    {
        int scenarios = held.Count;
        for (int lane = 0; lane < samples.Length; lane++)
        {
            int[] plan = plans[Math.Min(lane / scenarios, plans.Count - 1)];
            double[] row = trajectories[lane];
            held[lane % scenarios].CopyTo(row, 0);
            foreach (var (place, cell) in places[lane % scenarios])
                row[place] = plan[cell];
        }

        march();
        team.Run(sample);
        return [.. plans.Select((_, plan) => terms.ScoreOf(samples.AsSpan(plan * scenarios, scenarios)))];
    }

    public void Dispose()
    {
        team.Dispose();
        arena.Dispose();
    }

    [MethodImpl(Jit.Hot)]
    private void Sample(in Group<T> group)
    {
        var (workspace, atNode, shot) = workers[group.Worker];
        int first = group.Index * T.Count,
            count = Math.Min(T.Count, samples.Length - first),
            states = trajectories.Arguments.States;
        T* values = scratch[group.Worker];
        workspace.Enter(group.Index);
        trajectories.LoadScenarios(workspace.Values, first);
        atNode.SetParameters();
        shot?.SetParameters();
        for (int node = 0; node < trajectories.Times.Length; node++)
        {
            trajectories.LoadNode(workspace.Values, first, node);
            atNode.SetControls();
            atNode.Evaluate(0, workspace.Values, values);
            for (int lane = 0; lane < count; lane++)
            for (int i = 0; i < terms.Sampled.Length; i++)
                samples[first + lane][node * terms.Width + i] = Lane.At(ref values[i], lane);
            if (shot is null || node == trajectories.Timeline.Segments)
                continue;
            shot.Evaluate(meshes[node], values);
            for (int lane = 0; lane < count; lane++)
            for (int i = 0, sum = node * terms.Width + terms.Sampled.Length; i < terms.Integrands.Length; i++, sum++)
                samples[first + lane][sum + terms.Width] = samples[first + lane][sum] + Lane.At(ref values[states + i], lane);
        }
    }
}
