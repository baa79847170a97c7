using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Solving;
using ModelDsl.Transcription;

namespace ModelDsl.Control;

/// <summary>
/// Corrects an optimum for a new measurement by a back-solve (Biegler, section 3). The direct form moves the start.
/// The shifted form moves the states at the next node and takes the next move, so that it meets the constraints that are active then.
/// </summary>
/// <remarks>
/// The paper's shifted form solves for the start that leads to the measurement, which a model with fast modes cannot do stably.
/// Here the first move is pinned to the one that was made, and the first interval's defects take up the difference.
/// From the next node on, both give the same step.
/// </remarks>
internal sealed unsafe class Corrector<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The most bounds that are met by pinning, at a back-solve each.</summary>
    private const int MaxBounds = 8;

    /// <summary>A scaled variable may pass its bound by this much, and counts as out of reach if a unit force moves it by less.</summary>
    private const double Negligible = 1e-7;

    private readonly NlpInstance<T> nlp;
    private readonly BackSolver<T> solver;
    private readonly bool isShifted;

    /// <summary>The rows that take the measurement, each with its slot and the variable that it moves.</summary>
    private readonly (int Row, int Slot, int Variable)[] inlets;
    private readonly (int Slot, int First, int Next)[] moves;
    private readonly (int Scenario, int Index)[] pins;

    /// <summary>For each pin, a step that moves it and none before it.</summary>
    private readonly Slabs<T>[] columns;
    private readonly Slabs<T> prepared;
    private readonly Slabs<T> step;
    private readonly bool[] isPast;

    /// <summary>The number of stages after the last with an inlet.</summary>
    private readonly int zeroStages;
    private int pinned;

    public Corrector(NlpInstance<T> nlp, bool isShifted)
    {
        this.nlp = nlp;
        solver = new(nlp);
        this.isShifted = isShifted;
        var structure = nlp.Structure;
        var table = nlp.Structure.Table;
        double now = isShifted ? structure.Timeline.UserTimes[1] : 0;
        int node = structure.Timeline.IndexOf(now);
        inlets = isShifted
            ?
            [
                .. structure
                    .Rows.Where(row => row.Defines is { Key.Kind: KeyKind.Input } state && state.Source!.Value.Node == node)
                    .Select(row => (row.Index, row.Key.ScaleGroup, row.Defines!.Index)),
            ]
            :
            [
                .. structure
                    .Rows.Where(row => row.Key.Kind == KeyKind.Anchor)
                    .Select(row => (row.Index, row.Key.ScaleGroup, row.Linear[0].Terms[0].Decision.Index)),
            ];
        int lastInlet = inlets.Select(inlet => inlet.Row).DefaultIfEmpty().Max();
        zeroStages = structure.Layout.Stages.Count(stage => stage.FirstRow > lastInlet);
        moves = [.. structure.Spec.Decided.Select(slot => (slot, table.Moves(slot)[0].Index, table.Moves(slot)[isShifted ? 1 : 0].Index))];
        isPast =
        [
            .. structure.Decisions.Select(decision => decision.Key.Time < now || (decision.Key.Time == now && decision.Role == Role.State)),
            .. nlp.Solver.Iterate.Form.Slacks.Select(slack => structure.Rows[slack.Row].Key.Time is > 0 and var time && time < now),
        ];
        pins = new (int, int)[moves.Length + MaxBounds];
        Slabs<T> Vector() => nlp.Arena.Slabs<T>(nlp.Team.Groups, solver.FirstRow);
        columns = [.. pins.Select(_ => Vector())];
        prepared = Vector();
        step = Vector();
    }

    /// <summary>Does all that needs no measurement, at the NLP instance's optimum. Returns whether a correction can follow.</summary>
    /// <param name="made">By slot, the move that is being made now.</param>
    public bool Prepare(double[] made)
    {
        if (!nlp.Solver.Factor())
            return false;
        solver.Copy(step, nlp.Solver.Iterate.Primals, solver.FirstRow);
        pinned = 0;
        for (int i = 0; isShifted && i < moves.Length; i++)
        {
            AddPin(0, moves[i].First);
            Meet(i, made[moves[i].Slot] / nlp.ProgramScales.Variables[moves[i].First]);
        }

        solver.Copy(prepared, step, solver.FirstRow);
        return true;
    }

    /// <summary>Returns whether the corrected move is finite.</summary>
    /// <param name="measured">By slot, the states now and the previous move.</param>
    /// <param name="move">Takes the move, by slot.</param>
    public bool Correct(double[] measured, double[] move)
    {
        var team = nlp.Team;
        var scales = nlp.ProgramScales.Variables;
        solver.Clear();
        foreach (var (row, slot, variable) in inlets)
        {
            for (int g = 0; g < team.Groups; g++)
                solver.System.RightSide[g][solver.FirstRow + row] =
                    T.Broadcast(isShifted ? -1 : 1) * (T.Broadcast(measured[slot] / scales[variable]) - prepared[g][variable]);
        }

        solver.System.SolveOnce(zeroStages);
        solver.Copy(step, prepared, solver.FirstRow);
        solver.Add(step, 1, solver.System.Solution, solver.FirstRow);
        for (pinned = 0; isShifted && pinned < moves.Length; pinned++)
            Meet(pinned, BackSolver<T>.At(prepared, 0, pins[pinned].Index));
        for (int tries = 0; tries < MaxBounds && WorstBound() is var (scenario, index, value); tries++)
        {
            AddPin(scenario, index);
            if (!(BackSolver<T>.At(columns[pinned - 1], scenario, index) > Negligible))
                break;
            Meet(pinned - 1, value);
        }

        bool isFinite = true;
        foreach (var (slot, _, next) in moves)
            isFinite &= double.IsFinite(move[slot] = BackSolver<T>.At(step, 0, next) * scales[next]);
        return isFinite;
    }

    private void AddPin(int scenario, int index)
    {
        solver.PoseColumn(scenario, index);
        solver.System.SolveOnce();
        var column = columns[pinned];
        solver.Copy(column, solver.System.Solution, solver.FirstRow);
        for (int i = 0; i < pinned; i++)
            solver.Add(column, -Pinned(column, i) / Pinned(columns[i], i), columns[i], solver.FirstRow);
        pins[pinned++] = (scenario, index);
    }

    private void Meet(int pin, double value) =>
        solver.Add(step, (value - Pinned(step, pin)) / Pinned(columns[pin], pin), columns[pin], solver.FirstRow);

    private double Pinned(Slabs<T> vector, int pin) => BackSolver<T>.At(vector, pins[pin].Scenario, pins[pin].Index);

    /// <summary>The bound that the corrected point passes farthest.</summary>
    private (int Scenario, int Index, double Value)? WorstBound()
    {
        (int, int, double)? worst = null;
        double farthest = Negligible;
        foreach (ref readonly var bound in nlp.Solver.Iterate.Form.Bounds.AsSpan())
        {
            for (int scenario = 0; scenario < nlp.Team.Scenarios && !isPast[bound.Index]; scenario++)
            {
                double excess = bound.Sign * (bound.Value - BackSolver<T>.At(step, scenario, bound.Index));
                if (excess > farthest)
                {
                    farthest = excess;
                    worst = (scenario, bound.Index, bound.Value);
                }
            }
        }

        return worst;
    }
}
