using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A step that estimates its own error, and proposes the width of the next. <see cref="StepControl{T}"/> drives it.</summary>
/// <remarks>
/// A segment is crossed in parts. A part's span is its share of the segment; a position and a width are shares of the part.
/// An error is in units of what is allowed. A point is followed by the integrals.
/// </remarks>
internal abstract unsafe class AdaptiveStep<T>
    where T : unmanaged, ILanes<T>
{
    protected AdaptiveStep(PointShape model, Accuracy accuracy, Workspace<T> workspace)
    {
        Accuracy = accuracy;
        Workspace = workspace;
        PointLength = workspace.Arguments.Layout.Point.Count;
        States = workspace.Arguments.States;
        Integrals = accuracy.IntegralErrorScales.Length;
        IsForced = model.Reads.Contains(Arguments.Time);
        End = workspace.Allocate(PointLength + Integrals);
        Errors = workspace.Allocate(States + Integrals);
    }

    public int PointLength { get; }

    public int States { get; }

    public int Integrals { get; }

    /// <summary>Whether the equations or the integrands read the time.</summary>
    public bool IsForced { get; }

    /// <summary>Where the last attempt ended.</summary>
    public T* End { get; }

    /// <summary>Its error in each state, then in each integral.</summary>
    public T* Errors { get; }

    protected Accuracy Accuracy { get; }

    protected Workspace<T> Workspace { get; }

    /// <summary>Begins a group, whose parameters are in the workspace. Nothing of an earlier group has an effect after this.</summary>
    public abstract void Restart();

    /// <summary>Takes up the workspace's segment.</summary>
    public abstract void Begin();

    /// <summary>Tries a step from a point, and returns its error.</summary>
    /// <param name="from">The fraction of the segment at which it begins.</param>
    /// <param name="to">That at which it ends.</param>
    /// <param name="start">The point.</param>
    /// <param name="isLast">Whether no shorter step will be tried, so that a lane which fails is lost.</param>
    public abstract T Attempt(double from, double to, T* start, bool isLast);

    /// <summary>Goes on from the last attempt, tells the observer of it, and returns the observer's answer.</summary>
    public abstract bool Accept(double from, double to, T* end, IStepObserver<T> observer);

    public abstract double FirstWidth(double span);

    public abstract double AfterRejection(double position, double width, double span, double error);

    /// <summary>The next width, at the position that an accepted step has reached. It can be made to grow despite the error.</summary>
    public abstract double AfterAcceptance(double position, double width, double span, double error, bool mustGrow);

    /// <summary>Turns <see cref="Errors"/> from differences into units of what is allowed, and returns the largest.</summary>
    [MethodImpl(Jit.Hot)]
    protected T Measure(T* start)
    {
        T* errors = Errors,
            end = End;
        T tolerance = T.Broadcast(Accuracy.Tolerance);
        double[] errorScales = Workspace.ErrorScales;
        for (int row = 0, states = States; row < states + Integrals; row++)
        {
            int at = row < states ? Arguments.FirstState + row : PointLength + row - states;
            T errorScale = T.Broadcast(row < states ? errorScales[at] : Accuracy.IntegralErrorScales[row - states]);
            errors[row] = T.Abs(errors[row]) / (tolerance * (errorScale + T.Max(T.Abs(start[at]), T.Abs(end[at]))));
        }

        // Without states, the algebraic variables alone can show that the step failed.
        return T.MultiplyAdd(Vectors.Norm(end, PointLength), default, Vectors.Norm(errors, States + Integrals));
    }
}
