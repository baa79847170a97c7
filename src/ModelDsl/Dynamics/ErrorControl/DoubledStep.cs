using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// A step of a shot's scheme, whose error is its difference from two half steps. Steps are halved and doubled, so that the
/// meshes of different groups have their breaks in common and their union is small.
/// </summary>
/// <remarks>A Radau step and its halves can pass over the same jump or transient, so it is checked for those too.</remarks>
internal sealed unsafe class DoubledStep<T> : AdaptiveStep<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Halving would take many attempts to mend an error of this many tolerances, so the step is cut to an eighth.</summary>
    private const double GrossError = 1e4;

    private readonly Shot<T> shot;
    private readonly T* whole;
    private readonly T* halfway;
    private readonly T* interpolated;
    private readonly T* skipped;
    private readonly RadauStep<T>? radau;
    private readonly ForcingProbe<T>? probe;

    public DoubledStep(ShotShape shape, Accuracy accuracy, Workspace<T> workspace)
        : base(shape.Point, accuracy, workspace)
    {
        shot = shape.Create(workspace);
        int length = PointLength + Integrals;
        whole = workspace.Allocate(4 * length);
        halfway = whole + length;
        interpolated = halfway + length;
        skipped = interpolated + length;
        radau = (shot as RadauShot<T>)?.Equations;
        probe = IsForced && shape.Scheme.SkipsStart ? new(shape, shot.Model, workspace) : null;
    }

    public override void Restart() => shot.SetParameters();

    public override void Begin() => shot.Begin();

    /// <summary>Moves a point over the given steps, with no control.</summary>
    [MethodImpl(Jit.Hot)]
    public void Follow(Mesh mesh, T* point)
    {
        for (int step = 0; step < mesh.Steps; step++)
            shot.Step(mesh.Start(step), mesh.Ends[step], point, point + PointLength);
    }

    /// <summary>The error of a point, if the last attempt ended at the right one.</summary>
    public T ErrorOf(T* point)
    {
        Subtract(point);
        return Measure(point);
    }

    [MethodImpl(Jit.Hot)]
    public override T Attempt(double from, double to, T* start, bool isLast)
    {
        int length = PointLength + Integrals;
        Vectors.Copy(whole, start, length);
        shot.Step(from, to, whole, whole + PointLength);
        bool interpolates = Accuracy.Interpolates && shot.TryInterpolate(interpolated);
        Vectors.Copy(halfway, start, length);
        shot.Step(from, (from + to) / 2, halfway, halfway + PointLength);
        if (radau is not null)
            Vectors.Copy(skipped, radau.SkippedTransient(start), States);
        Vectors.Copy(End, halfway, length);
        shot.Step((from + to) / 2, to, End, End + PointLength);
        Subtract(whole);
        for (nint i = 0; i < States && radau is not null; i++)
            Errors[i] = Vectors.Greater(T.Abs(Errors[i]), T.Abs(skipped[i]));
        if (interpolates)
            AddPolynomialError();
        T error = Measure(start);
        return probe is null
            ? error
            : T.Max(error, probe.Error(from, to, End, Accuracy.IntegralErrorScales) / T.Broadcast(Accuracy.Tolerance));
    }

    public override bool Accept(double from, double to, T* end, IStepObserver<T> observer) => observer.Stepped(from, to, halfway, end);

    public override double FirstWidth(double span) => 1;

    public override double AfterRejection(double position, double width, double span, double error) => width / (error < GrossError ? 2 : 8);

    /// <summary>
    /// Doubling a step multiplies its error by 2^(order + 1). It must also begin at a multiple of its new width.
    /// Positions are sums of powers of two, so they are exact.
    /// </summary>
    public override double AfterAcceptance(double position, double width, double span, double error, bool mustGrow)
    {
        bool hasRoom = error < Math.ScaleB(1, -shot.Shape.Scheme.Order - 1);
        return (hasRoom || mustGrow) && position % (2 * width) == 0 ? 2 * width : width;
    }

    [MethodImpl(Jit.Hot)]
    private void Subtract(T* other)
    {
        T* errors = Errors,
            end = End;
        for (nint i = 0; i < States; i++)
            errors[i] = other[Arguments.FirstState + i] - end[Arguments.FirstState + i];
        for (nint i = 0; i < Integrals; i++)
            errors[States + i] = other[PointLength + i] - end[PointLength + i];
    }

    /// <summary>
    /// Between its points the polynomial has the order s + 1, where the end has 2s; it is held to the matching root of the tolerance.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddPolynomialError()
    {
        int points = shot.Shape.Scheme.Stages;
        T share = T.Broadcast(Accuracy.Tolerance / Math.Pow(Accuracy.Tolerance, (points + 1.0) / (2 * points + 1)));
        for (nint i = 0; i < States; i++)
            Errors[i] = T.Max(T.Abs(Errors[i]), share * T.Abs(interpolated[i] - halfway[Arguments.FirstState + i]));
    }
}
