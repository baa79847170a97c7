using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// The record of an explicit shot, and the sweeps over it that give its derivatives. Each sweep is the scheme or its adjoint,
/// applied to a linear equation whose matrix is the model's recorded Jacobian.
/// </summary>
internal sealed unsafe class ExplicitSweeps<T>
    where T : unmanaged, ILanes<T>
{
    private readonly ExplicitShotShape shape;
    private readonly ExplicitScheme scheme;
    private readonly ExplicitSweepPlan plan;
    private readonly Workspace<T> workspace;
    private readonly int pointLength;

    /// <summary>The length of a stage's record: its point, its Jacobian and its Hessian.</summary>
    private readonly int recordLength;
    private readonly int mostCurved;

    // A stage reads one of these two and writes the other.
    private readonly T* even;
    private readonly T* odd;
    private readonly T* zeros;

    /// <summary>For each row of a list, its rates at the stages of the current step.</summary>
    private readonly T* rates;
    private T* records;

    /// <summary>The products of the Hessians with a block's tangents, stage after stage.</summary>
    private T* forcing;

    /// <summary>For each step: the fraction at which it starts, its width as a fraction, and its length in time.</summary>
    private (T From, T Width, T Length)* spans;
    private int room;
    private int steps;
    private T length;

    public ExplicitSweeps(ExplicitShotShape shape, Workspace<T> workspace)
    {
        this.shape = shape;
        this.workspace = workspace;
        scheme = (ExplicitScheme)shape.Scheme;
        plan = shape.Plan;
        pointLength = shape.Arguments.Model.PointLength;
        recordLength = pointLength + shape.Point.JacobianLength + shape.Point.HessianLength;
        foreach (var block in plan.Blocks)
            mostCurved = Math.Max(mostCurved, block.Curvatures.Rows.Length);
        int blockLength = shape.SweepRows * plan.Width;
        even = workspace.Allocate(blockLength);
        odd = workspace.Allocate(blockLength);
        zeros = workspace.Allocate(blockLength);
        rates = workspace.Allocate(scheme.Stages * blockLength);
    }

    public int RecordLength => recordLength;

    /// <summary>Begins the record of a segment that has a number of steps and a length.</summary>
    [MethodImpl(Jit.Inline)]
    public void Begin(int steps, T length)
    {
        this.steps = steps;
        this.length = length;
        if (steps > room)
            Reserve(Math.Max(steps, 2 * room));
    }

    /// <summary>Notes the fractions of a step, and returns where the records of its stages go.</summary>
    [MethodImpl(Jit.Inline)]
    public T* Add(int step, T from, T to)
    {
        spans[step].From = from;
        spans[step].Width = to - from;
        spans[step].Length = length * (to - from);
        return records + (nint)step * scheme.Stages * recordLength;
    }

    /// <summary>Carries the weights of the end states and integrals back to the start, and records the Hessians on the way.</summary>
    [MethodImpl(Jit.Hot)]
    public void Adjoint(PointFunction<T> model, T* costate)
    {
        var combinations = scheme.Backward;
        double[] nodes = scheme.Nodes;
        T* record = records + (nint)steps * nodes.Length * recordLength;
        fixed (int* stream = plan.Pullback.Stream)
        {
            for (int index = steps - 1; index >= 0; index--)
            {
                T* weights = costate;
                for (int turn = 0; turn < combinations.Length; turn++)
                {
                    record -= recordLength;
                    T* jacobian = record + pointLength;
                    T fraction = spans[index].From + T.Broadcast(nodes[^(turn + 1)]) * spans[index].Width;
                    model.Hessian(fraction, record, weights, jacobian, jacobian + shape.Point.JacobianLength);
                    if (record != records)
                        weights = Advance<Column<T>>(combinations, turn, index, stream, shape.Rows, jacobian, weights, costate);
                }
            }
        }
    }

    /// <summary>Fills the Jacobian and, after <see cref="Adjoint"/> and unless it is null, the Hessian.</summary>
    [MethodImpl(Jit.Inline)]
    public void Differentiate(T* jacobian, T* hessian)
    {
        if (plan.Width == Triple.Width)
            Differentiate<Triple<T>>(jacobian, hessian);
        else
            Differentiate<Quad<T>>(jacobian, hessian);
    }

    private void Reserve(int count)
    {
        room = count;
        spans = workspace.Arena.Allocate<(T, T, T)>(count);
        records = workspace.Allocate((long)count * scheme.Stages * recordLength);
        forcing = workspace.Allocate((long)count * scheme.Stages * mostCurved * plan.Width);
    }

    [MethodImpl(Jit.Hot)]
    private void Differentiate<TRow>(T* jacobian, T* hessian)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        nint offset = 0;
        foreach (var block in plan.Blocks)
        {
            Seed(block, (TRow*)jacobian + offset);
            bool isCurved = hessian != null && block.Curvatures.Rows.Length > 0;
            if (block.Slopes.Rows.Length > 0)
            {
                TRow* end = Tangent(block, (TRow*)jacobian + offset, isCurved);
                if (isCurved)
                    SecondAdjoint(block, end, (TRow*)hessian + offset);
            }

            offset += shape.SweepRows;
        }
    }

    /// <summary>Sets a block's tangents to columns of the identity. Rows that join the sweep later must read as zero until then.</summary>
    [MethodImpl(Jit.Inline)]
    private void Seed<TRow>(SweepBlock block, TRow* tangent)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        foreach (int row in block.Slopes.Rows)
            tangent[row] = ((TRow*)even)[row] = ((TRow*)odd)[row] = default;
        int[] seeds = block.Seeds;
        for (int column = 0; column < seeds.Length; column++)
        {
            nint row = seeds[column];
            tangent[row] = ((TRow*)even)[row] = ((TRow*)odd)[row] = default;
            ((T*)(tangent + row))[column] = ((T*)((TRow*)even + row))[column] = ((T*)((TRow*)odd + row))[column] = T.Broadcast(1);
        }

        int early = block.Slopes.CountAt(0);
        Vectors.Clear((TRow*)rates + early * scheme.Stages, (block.Slopes.Rows.Length - early) * scheme.Stages);
    }

    /// <summary>Carries a block's tangents from the start to the end. Returns the end of the forcing, which it writes if wanted.</summary>
    [MethodImpl(Jit.Hot)]
    private TRow* Tangent<TRow>(SweepBlock block, TRow* tangent, bool isCurved)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        var combinations = scheme.Forward;
        T* values = records + pointLength;
        var product = (TRow*)forcing;
        fixed (
            int* slopes = block.Slopes.Stream,
                curvatures = block.Curvatures.Stream
        )
        {
            for (int index = 0, stage = 0; index < steps; index++)
            {
                var operand = (T*)tangent;
                for (int turn = 0; turn < combinations.Length; turn++, stage++, values += recordLength)
                {
                    if (isCurved)
                        product = Curve(block, stage, curvatures, values, (TRow*)operand, product);
                    operand = Advance<TRow>(combinations, turn, index, slopes, block.Slopes.CountAt(stage), values, operand, (T*)tangent);
                }
            }
        }

        return product;
    }

    /// <summary>Writes the product of a stage's Hessian with the tangents, and returns its end.</summary>
    [MethodImpl(Jit.Inline)]
    private static TRow* Curve<TRow>(SweepBlock block, int stage, int* stream, T* values, TRow* tangent, TRow* product)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        TRow* end = product + block.Curvatures.CountAt(stage);
        for (TRow* row = product; row < end; row++)
        {
            TRow sum = default;
            stream = RowList.AddRow(stream, values, tangent, ref sum);
            *row = sum;
        }

        return end;
    }

    /// <summary>Carries the change of the gradient along a block's tangents back to the start.</summary>
    [MethodImpl(Jit.Hot)]
    private void SecondAdjoint<TRow>(SweepBlock block, TRow* product, TRow* gradient)
        where TRow : unmanaged, IColumns<TRow, T>
    {
        var combinations = scheme.Backward;
        int[] rows = block.Pullback.Rows;
        foreach (int row in rows)
            gradient[row] = default;
        int stage = steps * combinations.Length;
        T* values = records + (nint)stage * recordLength + pointLength;
        fixed (
            int* first = block.FirstPullback.Stream,
                later = block.Pullback.Stream
        )
        {
            int* stream = first;
            for (int index = steps - 1; index >= 0; index--)
            {
                var operand = (T*)gradient;
                for (int turn = 0; turn < combinations.Length; turn++, stream = later)
                {
                    int forced = block.Curvatures.CountAt(--stage);
                    product -= forced;
                    values -= recordLength;
                    operand = Advance(combinations, turn, index, stream, rows.Length, values, operand, (T*)gradient, product, forced);
                }
            }
        }
    }

    /// <summary>
    /// One stage: the rate of each listed row is its product with the operand, plus its forcing if it has one.
    /// Returns the operand of the next stage. After the last, that is the state itself, moved to the other end of the step.
    /// A marked row is part of no operand, so it adds its rate to the state at once.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private T* Advance<TRow>(
        Combination[] combinations,
        int turn,
        int index,
        int* stream,
        nint rows,
        T* values,
        T* operand,
        T* state,
        TRow* forces = null,
        nint forced = 0
    )
        where TRow : unmanaged, IColumns<TRow, T>
    {
        var combination = combinations[turn];
        var earlier = combination.Earlier;
        T step = spans[index].Length;
        T latest = step * T.Broadcast(combination.Latest);
        T share = step * T.Broadcast(combination.Weight);
        var start = (TRow*)(combination.KeepsStart ? state : zeros);
        var target = (TRow*)(
            turn == combinations.Length - 1 ? state
            : operand == even ? odd
            : even
        );
        var known = (TRow*)rates;
        for (nint i = 0; i < rows; i++, known += combinations.Length)
        {
            nint row = *stream;
            TRow sum = default;
            if (forces != null && i < forced)
                sum = forces[i];
            stream = RowList.AddRow(stream, values, (TRow*)operand, ref sum);
            if (row < 0)
            {
                sum.ScaleOnto(share, ((TRow*)state)[~row]);
                ((TRow*)state)[~row] = sum;
                continue;
            }

            known[turn] = sum;
            sum.ScaleOnto(latest, start[row]);
            foreach (ref readonly var term in earlier.AsSpan())
                sum.Add(step * T.Broadcast(term.Factor), known[term.Turn]);
            target[row] = sum;
        }

        return (T*)target;
    }
}
