using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt.Sweeps;

/// <summary>
/// With one lane and one decision in a stage, a sweep would use a quarter of a vector. So four such stages in a row sweep the rest of the
/// horizon together, before their feedback is known. Each one's own sweep then turns where that tail starts, with the combination of the
/// four gradients that its steps call for.
/// </summary>
internal sealed unsafe class SharedTail<T>(SweepPlan plan, T* memory, Arena arena)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Without feedback, an unstable plant's gradients grow, and cancel in the combination. This much is harmless.</summary>
    private const double MaxCancellation = 1e3;

    private readonly Sweeper<T, PackedQuad<T>> sweeper = new(plan, (PackedQuad<T>*)memory);

    /// <summary>The gradient on each input of the tail.</summary>
    private readonly Quad<T>* gradients = arena.Allocate<Quad<T>>(plan.Longest + plan.Layout.Border);

    /// <summary>The stage of each column, descending.</summary>
    private readonly int[] members = new int[Quad.Width];
    private int count;

    /// <summary>The first stage of the tail.</summary>
    public int Start { get; private set; }

    /// <summary>It must precede each factorization.</summary>
    public void Forget() => count = 0;

    /// <summary>Whether a stage, whose front is the next to be filled, has a tail. This sweeps a new one where that pays.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Covers(in SweptBlock<T> block, int stage)
    {
        if (count > 0 && stage >= members[count - 1])
            return true;
        var stages = plan.Stages;
        Start = stage + 1;
        while (Start < stages.Length && stages[Start].Feedback is null)
            Start++;
        count = 0;
        for (int k = stage; k >= 0 && count < Quad.Width && stages[k].Feedback is null or { Decisions: 1 }; k--)
            if (stages[k].Feedback is not null)
                members[count++] = k;
        if (count == 1 || Start == stages.Length)
            count = 0;
        else
            Sweep(block);
        return count > 0;
    }

    /// <summary>Sets the gradient on the tail's inputs for a member's sweep. Returns false if that is inexact.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Turn(in Sweeper<T, Column<T>> single, int stage)
    {
        Quad<T> decided = default;
        for (int i = 0; i < count && members[i] >= stage; i++)
            ((T*)&decided)[i] = ((T*)single.Steps)[plan.Stages[members[i]].Feedback!.Steps[0]];
        var tail = plan.Stages[Start].Feedback!;
        T largestTerm = default,
            largestSum = default;
        for (int j = tail.Decisions; j < tail.Gradients.Length; j++)
        {
            T sum = default;
            for (int i = 0; i < Quad.Width; i++)
            {
                T term = ((T*)&decided)[i] * ((T*)(gradients + j - tail.Decisions))[i];
                sum += term;
                largestTerm = Vectors.Greater(largestTerm, T.Abs(term));
            }

            ((T*)single.Gradients)[tail.Gradients[j]] = sum;
            largestSum = T.Max(largestSum, T.Abs(sum));
        }

        return T.All(T.LessThanOrEqual(largestTerm, T.Broadcast(MaxCancellation) * largestSum));
    }

    [MethodImpl(Jit.Hot)]
    private void Sweep(in SweptBlock<T> block)
    {
        var stages = plan.Stages;
        int first = members[count - 1];
        sweeper.ClearBorder(first, stages.Length);
        foreach (int place in stages[first].Feedback!.Steps)
            sweeper.Steps[place] = default;
        for (int k = first, column = count; k < Start; k++)
        {
            if (stages[k].Feedback is { } feedback)
            {
                sweeper.Steps[feedback.Steps[0]] = default;
                ((T*)(sweeper.Steps + feedback.Steps[0]))[--column] = T.Broadcast(1);
            }

            sweeper.Advance(block, k);
        }

        sweeper.Forward(block, Start, stages.Length, feedsForward: false);
        sweeper.Backward(block, Start, stages.Length);
        var tail = stages[Start].Feedback!;
        for (int j = tail.Decisions; j < tail.Gradients.Length; j++)
            gradients[j - tail.Decisions] = ((Quad<T>*)sweeper.Gradients)[tail.Gradients[j]];
    }
}
