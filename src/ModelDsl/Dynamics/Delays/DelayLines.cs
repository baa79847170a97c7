using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Gives the delayed variables of trajectories their polynomials while a simulator goes from node to node: the method of steps.
/// </summary>
internal sealed unsafe class DelayLines<T>(Trajectories trajectories, IntegratorSettings integration, bool isGuess, Workspace<T> workspace)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A segment that has not settled by then is left for the <see cref="HistorySurvey{T}"/> to cut.</summary>
    private const int MaxSweeps = 30;

    private readonly SourceHistory<T> history = new(trajectories, integration, SourceEvents.KnotsOf(trajectories.Spec.Model), workspace);
    private readonly int signals = trajectories.Spec.Layout.Delayed.Count;

    /// <summary>By lane and signal, the last known value of each source.</summary>
    private readonly double[] latest = new double[T.Count * trajectories.Spec.Layout.Delayed.Count];

    /// <summary>Null if the model has no delays, or the problem no horizon.</summary>
    public static DelayLines<T>? For(Trajectories trajectories, IntegratorSettings integration, bool isGuess, Arena arena) =>
        trajectories.Spec.Model.Delays.Length == 0 || trajectories.Spec.IsStatic
            ? null
            : new(trajectories, integration, isGuess, integration.Workspace<T>(trajectories, arena));

    /// <summary>Begins a group, before its first node is loaded.</summary>
    public void Enter(int group)
    {
        history.Enter(group);
        for (int lane = 0; lane < history.Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
            latest[lane * signals + signal] = Lookback.Before(trajectories.Spec, history.First + lane, signal, 0);
        Foresee(0);
    }

    /// <summary>Follows the sources across a segment whose first node is stored, and fills in the next segment.</summary>
    /// <param name="segment">The segment.</param>
    /// <param name="values">The simulator's arguments, which are loaded again if the segment's own polynomials change.</param>
    public void Record(int segment, T* values)
    {
        if (!trajectories.Timeline.IsInstant(segment))
            Settle(segment, values);
        Foresee(segment + 1);
    }

    private void Settle(int segment, T* values)
    {
        T* own = history.Sampler.Values;
        trajectories.LoadNode(own, history.First, segment);
        history.Record(segment, isGuess);

        // A segment that is longer than a delay reads its own course.
        for (int sweep = 0; sweep < MaxSweeps && Store(segment); sweep++)
        {
            trajectories.LoadSegment(own, history.First, segment);
            history.Sampler.InitializeConsistently();
            trajectories.StorePoint(own, history.First, segment);
            trajectories.LoadNode(values, history.First, segment);
            history.Record(segment, isGuess);
        }

        for (int lane = 0; lane < history.Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
            latest[lane * signals + signal] = Knots.Evaluate(history.Polynomial(lane, segment, signal), 1);
    }

    /// <summary>
    /// Fills in the segment from a node, as if the sources stayed as they were last. A node with no time after it keeps the values before.
    /// </summary>
    private void Foresee(int node)
    {
        var (segment, end) = trajectories.Timeline.Beside(node);
        Span<double> terms = stackalloc double[Arguments.MaxDegree + 1];
        for (int lane = 0; lane < history.Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
        {
            if (segment == node)
            {
                Hold(history.Polynomial(lane, node, signal), latest[lane * signals + signal]);
                history.Delay(lane, signal, node, terms);
            }
            else if (end == 1)
            {
                history.Delay(lane, signal, segment, terms);
                Hold(terms, Knots.Evaluate(terms, 1));
            }
            else
            {
                Hold(terms, Lookback.AtStart(trajectories.Spec, history.First + lane, signal, history.DelayOf(lane, signal)));
            }

            Write(lane, signal, node, terms);
        }

        static void Hold(Span<double> polynomial, double value)
        {
            polynomial.Clear();
            polynomial[0] = value;
        }
    }

    /// <summary>Stores a segment's polynomials where they have changed by more than the tolerance. Returns whether any has.</summary>
    private bool Store(int segment)
    {
        bool changed = false;
        Span<double> terms = stackalloc double[Arguments.MaxDegree + 1];
        Span<double> old = stackalloc double[Arguments.MaxDegree + 1];
        for (int lane = 0; lane < history.Lanes; lane++)
        for (int signal = 0; signal < signals; signal++)
        {
            history.Delay(lane, signal, segment, terms);
            trajectories.ReadDelayed(history.First + lane, segment, signal, old);
            double change = 0,
                size = 0;
            foreach (double fraction in Knots.Lobatto.Fractions)
            {
                change = Math.Max(change, Math.Abs(Knots.Evaluate(terms, fraction) - Knots.Evaluate(old, fraction)));
                size = Math.Max(size, Math.Abs(Knots.Evaluate(terms, fraction)));
            }

            if (!(change > 0.1 * integration.Tolerance * size))
                continue;
            Write(lane, signal, segment, terms);
            changed = true;
        }

        return changed;
    }

    private void Write(int lane, int signal, int node, ReadOnlySpan<double> terms) =>
        trajectories.WriteDelayed(history.First + lane, node, signal, terms);
}

/// <summary>The polynomials of the delayed variables in trajectories.</summary>
internal static class DelayedTerms
{
    public static void ReadDelayed(this Trajectories trajectories, int scenario, int node, int signal, Span<double> terms)
    {
        for (int power = 0; power < terms.Length; power++)
            terms[power] = trajectories[scenario][Place(trajectories, node, signal, power)];
    }

    public static void WriteDelayed(this Trajectories trajectories, int scenario, int node, int signal, ReadOnlySpan<double> terms)
    {
        for (int power = 0; power < terms.Length; power++)
            trajectories[scenario][Place(trajectories, node, signal, power)] = terms[power];
    }

    private static int Place(Trajectories trajectories, int node, int signal, int power) =>
        trajectories.Place(node, trajectories.Arguments.TermOf(trajectories.Spec.Layout.Delayed[signal], power));
}
