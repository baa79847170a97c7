using ModelDsl.Nlp;

namespace ModelDsl.Transcription;

/// <summary>target[To] += Factor * source[From].</summary>
internal readonly record struct Link(int To, int From, double Factor);

/// <summary>
/// How one stage is evaluated. Its local vector holds its columns, then the given numbers that it reads, then the number 1.
/// Its rows end with the objective.
/// </summary>
/// <param name="Stage">Its structure.</param>
/// <param name="Variables">The variable of each column.</param>
/// <param name="Givens">The indices of those given numbers.</param>
/// <param name="Rows">The index of each row but the objective.</param>
/// <param name="Linear">From the local vector to the rows.</param>
/// <param name="Slopes">The constant entries of the Jacobian; nothing is read from the source.</param>
/// <param name="Calls">Its functions.</param>
internal sealed record StagePlan(Stage Stage, int[] Variables, int[] Givens, int[] Rows, Link[] Linear, Link[] Slopes, CallPlan[] Calls)
{
    public (int Jacobian, int Hessian) Lengths { get; } = Stage.Lengths;

    /// <summary>Where the objective's gradient stands among the Jacobian's values.</summary>
    public int[] Gradient { get; } =
        Stage.Sparse is var (jacobian, _)
            ? [.. jacobian.Where(entry => entry.Row == Stage.ObjectiveRow).Select(entry => entry.Index)]
            : [.. Enumerable.Range(Stage.ObjectiveRow * Stage.Width, Stage.Width)];

    /// <summary>Marks the constant entries among the values of the whole Jacobian.</summary>
    public void MarkSlopes(bool[] jacobian) => Mark(Slopes, jacobian.AsSpan(Stage.Offsets.Jacobian));

    /// <summary>Marks the values to which one of the calls adds.</summary>
    public void Mark(CallPlan call, bool[] jacobian, bool[] hessian)
    {
        Mark(call.Jacobian, jacobian.AsSpan(Stage.Offsets.Jacobian));
        Mark(call.Hessian, hessian.AsSpan(Stage.Offsets.Hessian));
    }

    private static void Mark(Link[] links, Span<bool> values)
    {
        foreach (ref readonly var link in links.AsSpan())
            values[link.To] = true;
    }
}

/// <summary>How one function's arguments are gathered, and its results spread.</summary>
/// <param name="Function">The index of the function.</param>
/// <param name="Arguments">From the local vector to the arguments, sorted by argument.</param>
/// <param name="Uses">From the values to the rows.</param>
/// <param name="Jacobian">From its Jacobian to the stage's.</param>
/// <param name="Hessian">From its Hessian to the stage's.</param>
internal sealed record CallPlan(int Function, Link[] Arguments, Link[] Uses, Link[] Jacobian, Link[] Hessian)
{
    public bool SpreadsAs(CallPlan other) => Uses == other.Uses && Jacobian == other.Jacobian && Hessian == other.Hessian;
}
