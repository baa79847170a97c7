using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>
/// Runs through the stages of a block for one column or for four, with products by their matrices as they are stored. Forwards, the steps
/// follow from the linearized dynamics. Backwards come the multipliers, and the gradient of the quadratic model on the free variables.
/// </summary>
/// <remarks>
/// A stage's decisions follow its inputs by the feedback of its front, and its gradient goes back through the transpose of that.
/// So both sweeps are those of the closed loop, which does not amplify rounding where the plant is unstable.
/// </remarks>
/// <param name="plan">The places.</param>
/// <param name="memory">One worker's scratch, of <see cref="Length"/> rows.</param>
internal readonly unsafe struct Sweeper<T, TRow>(SweepPlan plan, TRow* memory)
    where T : unmanaged, ILanes<T>
    where TRow : unmanaged, IColumns<TRow, T>
{
    /// <summary>
    /// A sweep does one operation with each value that it reads, so it waits for memory unless it asks this many stages ahead.
    /// </summary>
    private const int Lead = 2;

    public readonly TRow* Steps = memory;
    public readonly TRow* Gradients = memory + plan.StepLength;

    /// <summary>For each decision, the step that the last sweep backwards found, to which the feedback adds.</summary>
    private readonly TRow* feedforward = memory + plan.StepLength + plan.GradientLength;
    private readonly TRow* scratch = memory + plan.StepLength + plan.GradientLength + plan.Decisions;

    public static long Length(SweepPlan plan) => (long)plan.StepLength + plan.GradientLength + plan.Decisions + plan.Longest;

    /// <summary>Sets the steps of the border to zero, as far as some stages read it.</summary>
    [MethodImpl(Jit.Hot)]
    public void ClearBorder(int first, int end)
    {
        for (int k = first; k < end; k++)
            foreach (int slot in plan.Stages[k].Stage.Touches)
                Steps[slot] = default;
    }

    /// <summary>Finds the steps of some stages, given the first one's inputs.</summary>
    [MethodImpl(Jit.Hot)]
    public void Forward(in SweptBlock<T> block, int first, int end, bool feedsForward)
    {
        var stages = plan.Stages;
        for (int k = first; k < end; k++)
        {
            if (k + Lead < end)
                FetchForAdvance(block, stages[k + Lead]);
            if (stages[k].Feedback is { } feedback)
                Decide(block, feedback, feedsForward);
            Advance(block, k);
        }
    }

    /// <summary>Goes back through the same stages, given the gradient on the inputs of the one after them.</summary>
    [MethodImpl(Jit.Hot)]
    public void Backward(in SweptBlock<T> block, int first, int end)
    {
        var stages = plan.Stages;
        for (int k = end - 1; k >= first; k--)
        {
            if (k - Lead >= first)
                FetchForRetreat(block, stages[k - Lead]);
            Retreat(block, k);
            if (stages[k].Feedback is { } feedback)
                EliminateDecisions(block, feedback);
        }
    }

    /// <summary>From a stage's decisions and inputs to its interior, its rows and the next states.</summary>
    [MethodImpl(Jit.Hot)]
    public void Advance(in SweptBlock<T> block, int k)
    {
        var swept = plan.Stages[k];
        var (stage, shape) = (swept.Stage, swept.Shape);
        nint condensed = stage.Condensed,
            defects = stage.Defects,
            rowCount = stage.Rows;
        TRow* columns = Steps + swept.Step,
            interior = columns + stage.Width,
            rows = interior + condensed;
        T* slopes = block.Jacobian + stage.Offsets.Jacobian;
        int[] touches = stage.Touches;
        for (int t = 0; t < touches.Length; t++)
            columns[stage.Own + t] = Steps[touches[t]];
        if (condensed > 0)
        {
            shape.Push.Multiply(slopes, columns, interior);
            Subtract(interior, block.B, stage.FirstCondensedRow, condensed);
            block.Interiors[k].Cancel(interior, scratch);
        }

        shape.Rows.Multiply(slopes, columns, rows);
        Subtract(rows, block.B, stage.FirstRow, rowCount);
        for (nint i = defects; i < rowCount; i++)
            rows[i].Scale(block.RowWeights[stage.FirstRow + i]);
        if (defects == 0)
            return;

        var next = plan.Stages[k + 1];
        TRow* states = Steps + next.Step + next.Stage.Controls;
        Vectors.Copy(states, rows, defects);
        for (nint i = 0; plan.IsElastic && i < defects; i++)
            states[i].Add(T.Broadcast(1), rows[rowCount + i]);
    }

    /// <summary>From the gradient on the next states to the stage's multipliers, and the gradient on its decisions and inputs.</summary>
    [MethodImpl(Jit.Hot)]
    public void Retreat(in SweptBlock<T> block, int k)
    {
        var swept = plan.Stages[k];
        var (stage, shape) = (swept.Stage, swept.Shape);
        nint condensed = stage.Condensed,
            defects = stage.Defects,
            width = stage.Width;
        TRow* columns = Steps + swept.Step,
            rows = columns + width + condensed,
            gradient = Gradients + swept.Gradient;
        T* slopes = block.Jacobian + stage.Offsets.Jacobian;
        if (defects > 0)
            Vectors.Copy(rows, Gradients + plan.Stages[k + 1].Gradient + plan.Stages[k + 1].Stage.Controls, defects);
        shape.RowsPullback.Multiply(slopes, rows, gradient);
        if (block.Hessian != null)
            shape.Hessian.Multiply(block.Hessian + stage.Offsets.Hessian, columns, gradient, adds: true);
        AddDiagonal(block, gradient, columns, stage.FirstVariable, stage.Own);
        if (condensed > 0)
        {
            AddDiagonal(block, gradient + width, columns + width, stage.FirstCondensed, condensed);
            block.Interiors[k].CancelTransposed(gradient + width, scratch);
            shape.Pullback.Multiply(slopes, gradient + width, gradient, adds: true);
        }

        foreach (int slot in swept.Closing)
        {
            Gradients[slot] = default;
            AddDiagonal(block, Gradients + slot, Steps + slot, plan.Layout.FirstBorder + slot, 1);
        }

        int[] touches = stage.Touches;
        for (int t = 0; t < touches.Length; t++)
            Gradients[touches[t]].Add(T.Broadcast(1), gradient[stage.Own + t]);
        for (nint i = 0, slip = width + condensed + stage.Rows; plan.IsElastic && i < defects; i++, slip++)
        {
            gradient[slip] = rows[i];
            gradient[slip].Add(block.RowWeights[stage.FirstRow + i], columns[slip]);
        }

        if (block.Dy == null)
            return;
        Vectors.Copy(block.Dy + stage.FirstRow, (T*)rows, stage.Rows);
        Vectors.Copy(block.Dy + stage.FirstCondensedRow, (T*)(gradient + width), condensed);
    }

    /// <summary>Sets the gradient on a stage's inputs from the cost to go that its front has kept.</summary>
    [MethodImpl(Jit.Hot)]
    public void Turn(in SweptBlock<T> block, Feedback feedback)
    {
        var (decisions, steps, gradients, front, _) = feedback;
        for (int i = decisions; i < steps.Length; i++)
        {
            T* row = block.Fronts + front + (long)i * steps.Length;
            TRow sum = default;
            for (int j = decisions; j < steps.Length; j++)
                sum.Add(row[j], Steps[steps[j]]);
            Gradients[gradients[i]] = sum;
        }
    }

    [MethodImpl(Jit.Inline)]
    private void FetchForAdvance(in SweptBlock<T> block, SweptStage swept)
    {
        var stage = swept.Stage;
        Vectors.Prefetch(block.Jacobian + stage.Offsets.Jacobian, swept.Lengths.Jacobian);
        Vectors.Prefetch(Steps + swept.Step, stage.Width + stage.Rows);
    }

    [MethodImpl(Jit.Inline)]
    private void FetchForRetreat(in SweptBlock<T> block, SweptStage swept)
    {
        FetchForAdvance(block, swept);
        Vectors.Prefetch(block.Diagonal + swept.Stage.FirstVariable, swept.Stage.Own);
        if (block.Hessian != null)
            Vectors.Prefetch(block.Hessian + swept.Stage.Offsets.Hessian, swept.Lengths.Hessian);
    }

    [MethodImpl(Jit.Inline)]
    private static void Subtract(TRow* target, T* side, nint first, nint count)
    {
        for (nint i = 0; side != null && i < count; i++)
            ((T*)target)[i] -= side[first + i];
    }

    /// <summary>gradient += diagonal * step - a, on some consecutive variables.</summary>
    [MethodImpl(Jit.Inline)]
    private static void AddDiagonal(in SweptBlock<T> block, TRow* gradient, TRow* step, nint first, nint count)
    {
        T* diagonal = block.Diagonal + first;
        for (nint i = 0; i < count; i++)
            gradient[i].Add(diagonal[i], step[i]);
        Subtract(gradient, block.A, first, count);
    }

    /// <summary>As <see cref="Front{T}.Substitute"/>, on variables that lie apart.</summary>
    [MethodImpl(Jit.Hot)]
    private void Decide(in SweptBlock<T> block, Feedback feedback, bool feedsForward)
    {
        int[] places = feedback.Steps;
        for (int i = feedback.Decisions - 1; i >= 0; i--)
        {
            T* row = block.Fronts + feedback.Front + (long)i * places.Length;
            TRow sum = feedsForward ? feedforward[feedback.Feedforward + i] : default;
            for (int j = i + 1; j < places.Length; j++)
                sum.Add(row[j], Steps[places[j]]);
            sum.Scale(T.Broadcast(-1));
            Steps[places[i]] = sum;
        }
    }

    /// <summary>As <see cref="Front{T}.Eliminate"/>, on variables that lie apart.</summary>
    [MethodImpl(Jit.Hot)]
    private void EliminateDecisions(in SweptBlock<T> block, Feedback feedback)
    {
        int[] places = feedback.Gradients;
        for (int i = 0; i < feedback.Decisions; i++)
        {
            T* row = block.Fronts + feedback.Front + (long)i * places.Length;
            TRow slope = Gradients[places[i]];
            for (int j = i + 1; j < places.Length; j++)
                Gradients[places[j]].Add(-row[j], slope);
            slope.Scale(row[i]);
            feedforward[feedback.Feedforward + i] = slope;
        }
    }
}
