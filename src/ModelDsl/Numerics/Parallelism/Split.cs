using System.Runtime.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>Some consecutive stages of one group, and who works on them.</summary>
/// <param name="Worker">The thread.</param>
/// <param name="Group">The group.</param>
/// <param name="First">The first stage.</param>
/// <param name="End">The stage after the last.</param>
/// <param name="History">
/// Names the memory of what has worked before, which no other part uses at the same time: the group's, or a negative number.
/// </param>
internal readonly record struct Part(int Worker, int Group, int First, int End, int History)
{
    public static Part Whole(int worker, int group, int stages) => new(worker, group, 0, stages, group);
}

/// <summary>
/// Spreads the stages of a lone group over the threads, which would otherwise have nothing to do.
/// The parts and their histories do not depend on the number of threads, so no bit of a result does.
/// </summary>
internal sealed class Split(int stages, Action<Action<int, int>> spread)
{
    public const int Parts = 16;

    /// <summary>Less work than this, in operations on lanes, is done before another thread has woken up.</summary>
    public const long MinOperations = 100_000;

    private Action<int, int>? runPart;
    private Action<Part>? work;
    private int done = -1;

    [MethodImpl(Jit.Hot)]
    public void Run(Action<Part> work)
    {
        this.work = work;
        if (runPart is null)
        {
            // A typical part goes first, and the others begin with a copy of what it has learnt.
            runPart = RunPart;
            done = Math.Min(stages, Parts) / 2;
            work(PartOf(0, done) with { History = 0 });
        }

        spread(runPart);
        done = -1;
    }

    private Part PartOf(int worker, int index)
    {
        int parts = Math.Min(stages, Parts);
        return new(worker, 0, stages * index / parts, stages * (index + 1) / parts, ~index);
    }

    private void RunPart(int worker, int index)
    {
        if (index != done && index < stages)
            work!(PartOf(worker, index));
    }
}
