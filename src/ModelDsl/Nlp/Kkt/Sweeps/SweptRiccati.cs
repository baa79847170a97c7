using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>
/// The Riccati recursion without dense stages. From the last stage to the first, a unit step of each decision is swept to the end of the
/// horizon and back, under the feedback that the later stages already have. The gradient that returns is that decision's row of the
/// stage's front. So the pivots are those of <see cref="Riccati{T}"/>, and the work is linear in the states.
/// </summary>
/// <remarks>An instance is one worker's scratch memory.</remarks>
internal sealed unsafe class SweptRiccati<T>
    where T : unmanaged, ILanes<T>
{
    private readonly SweepPlan plan;
    private readonly BlockLayout layout;
    private readonly SweptStage[] stages;
    private readonly Sweeper<T, Column<T>> single;

    /// <summary>It begins with the steps of the border, for one column or for four.</summary>
    private readonly T* memory;
    private readonly T* pivots;
    private readonly SharedTail<T>? tail;

    public SweptRiccati(SweepPlan plan, Arena arena)
    {
        this.plan = plan;
        layout = plan.Layout;
        stages = plan.Stages;
        memory = (T*)arena.Allocate<Quad<T>>(Sweeper<T, Quad<T>>.Length(plan));
        pivots = arena.Allocate<T>(plan.Decisions);
        single = new(plan, (Column<T>*)memory);
        tail = PackedQuad<T>.IsUsable && !plan.KeepsCostToGo ? new(plan, memory, arena) : null;
    }

    /// <summary>The steps of the shared variables: given before a solve that holds them, and found by one that does not.</summary>
    public T* SharedSteps => memory + layout.OwnBorder;

    /// <summary>After a solve that holds the shared variables, the gradient on them.</summary>
    public T* SharedGradients => (T*)single.Gradients + layout.OwnBorder;

    /// <summary>Fills the fronts, and returns the mask of the lanes whose inertia is right.</summary>
    [MethodImpl(Jit.Hot)]
    public T Factor(in SweptBlock<T> block)
    {
        T positive = ~default(T);
        tail?.Forget();
        for (int k = stages.Length - 1, end = stages.Length; k >= 0 && !T.All(~positive); k--)
        {
            if (stages[k].Feedback is not { } feedback)
                continue;
            int size = feedback.Steps.Length,
                rows = plan.KeepsCostToGo ? size : feedback.Decisions;
            if (rows == 1)
                FillSingleRow(block, k, end);
            else if (PackedQuad<T>.IsUsable)
                FillFront<PackedQuad<T>>(block, k, end, rows);
            else
                FillFront<Quad<T>>(block, k, end, rows);
            var front = new Front<T>(block.Fronts + feedback.Front, feedback.Decisions, size, 0);
            positive &= plan.KeepsCostToGo ? front.Factor(default, pivots) : front.FactorPivotRows(pivots);
            end = plan.KeepsCostToGo ? k : end;
        }

        return positive;
    }

    /// <summary>Solves for the block's right side, with the shared variables held at <see cref="SharedSteps"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void Solve(in SweptBlock<T> block) => Solve(single, block, 0);

    /// <summary>Finds the steps alone, where no variable is held and the right side of the rows is zero.</summary>
    [MethodImpl(Jit.Hot)]
    public void SolveForSteps(in SweptBlock<T> block)
    {
        Vectors.Clear(memory, plan.StepLength);
        single.Backward(block with { Hessian = null }, 0, stages.Length);
        single.Forward(block, 0, stages.Length, feedsForward: true);
    }

    /// <summary>Copies the steps of the scenario's own variables from the last solve.</summary>
    [MethodImpl(Jit.Hot)]
    public void CopySteps(T* dx)
    {
        Vectors.Copy(dx + layout.FirstBorder, memory, layout.OwnBorder);
        foreach (var (stage, _, place, _, _, _) in stages)
        {
            Vectors.Copy(dx + stage.FirstVariable, memory + place, stage.Own);
            Vectors.Copy(dx + stage.FirstCondensed, memory + place + stage.Width, stage.Condensed);
        }
    }

    /// <inheritdoc cref="BlockFactors{T}.AddSchur"/>
    [MethodImpl(Jit.Inline)]
    public void AddSchur(in Group<T> group, in SweptBlock<T> block)
    {
        if (PackedQuad<T>.IsUsable)
            AddSchur<PackedQuad<T>>(group, block);
        else
            AddSchur<Quad<T>>(group, block);
    }

    [MethodImpl(Jit.Hot)]
    private void AddSchur<TQuad>(in Group<T> group, in SweptBlock<T> block)
        where TQuad : unmanaged, IColumns<TQuad, T>
    {
        var sweeper = new Sweeper<T, TQuad>(plan, (TQuad*)memory);
        int shared = layout.Shared,
            own = layout.OwnBorder;

        // A column is wanted down to its diagonal. The stages before those that read these variables matter only if they can react.
        for (int first = 0, start = plan.Decisions > 0 ? 0 : stages.Length - 1; first < shared; first += Quad.Width)
        {
            int end = Math.Min(first + Quad.Width, shared);
            Vectors.Clear(sweeper.Steps, layout.Border);
            for (int j = first; j < end; j++)
            {
                ((T*)(sweeper.Steps + own + j))[j - first] = T.Broadcast(1);
                start = Math.Min(start, plan.Spans.First[own + j]);
            }

            Vectors.Clear(sweeper.Steps + stages[start].Step, stages[start].Stage.Own);
            Solve(sweeper, block, start);
            for (int i = 0, diagonal = 0; i < end; diagonal += shared - i++)
            for (int j = Math.Max(i, first); j < end; j++)
                group.Add(diagonal + j - i, ((T*)(sweeper.Gradients + own + i))[j - first]);
        }
    }

    /// <summary>The first pair of sweeps finds what the decisions must add to their feedback, and the second takes those steps.</summary>
    [MethodImpl(Jit.Inline)]
    private void Solve<TRow>(in Sweeper<T, TRow> sweeper, in SweptBlock<T> block, int start)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        sweeper.Forward(block, start, stages.Length, feedsForward: false);
        sweeper.Backward(block, start, stages.Length);
        if (plan.Decisions == 0)
            return;
        sweeper.Forward(block, start, stages.Length, feedsForward: true);
        sweeper.Backward(block, start, stages.Length);
    }

    [MethodImpl(Jit.Hot)]
    private void FillSingleRow(in SweptBlock<T> block, int k, int end)
    {
        bool isFilled = tail is not null && tail.Covers(block, k) && FillFront<Column<T>>(block, k, tail.Start, rows: 1, tail);
        if (!isFilled)
            FillFront<Column<T>>(block, k, end, rows: 1);
    }

    /// <summary>
    /// Fills some leading rows of a stage's front by sweeps that turn at a later stage. Returns false if a shared tail cannot turn them.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool FillFront<TRow>(in SweptBlock<T> block, int k, int end, int rows, SharedTail<T>? turn = null)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        var sweeper = new Sweeper<T, TRow>(plan, (TRow*)memory);
        var (_, steps, gradients, front, _) = stages[k].Feedback!;
        sweeper.ClearBorder(k, end);
        for (int first = 0, columns = sizeof(TRow) / sizeof(T); first < rows; first += columns)
        {
            int count = Math.Min(columns, rows - first);
            foreach (int place in steps)
                sweeper.Steps[place] = default;
            for (int i = 0; i < count; i++)
                ((T*)(sweeper.Steps + steps[first + i]))[i] = T.Broadcast(1);
            sweeper.Advance(block, k);
            sweeper.Forward(block, k + 1, end, feedsForward: false);
            if (turn?.Turn(single, k) == false)
                return false;
            if (turn is null && end < stages.Length)
                sweeper.Turn(block, stages[end].Feedback!);
            sweeper.Backward(block, k + 1, end);
            sweeper.Retreat(block, k);
            for (int i = 0; i < count; i++)
            {
                T* row = block.Fronts + front + (long)(first + i) * steps.Length;
                for (int j = first + i; j < steps.Length; j++)
                    row[j] = ((T*)(sweeper.Gradients + gradients[j]))[i];
            }
        }

        return true;
    }
}
