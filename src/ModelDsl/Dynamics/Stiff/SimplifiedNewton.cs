using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using static ModelDsl.Dynamics.RadauBasis;

namespace ModelDsl.Dynamics;

/// <summary>
/// Solves the equations of a Radau step with one Jacobian J for all points and iterations (Hairer and Wanner 1996, section IV.8).
/// They then fall apart into J - shift / h for one real and two complex shifts, whose factors may serve many steps.
/// </summary>
internal sealed unsafe class SimplifiedNewton<T>(
    StiffShape shape,
    PointFunction<T> model,
    RadauStages<T> stages,
    double tolerance,
    Workspace<T> workspace
)
    where T : unmanaged, ILanes<T>
{
    private const int MaxIterations = 12;

    /// <summary>The share of the tolerance that the iteration may leave as its error.</summary>
    private const double ErrorShare = 0.003;

    /// <summary>No relative error below this is asked for, since the corrections are rounded.</summary>
    private const double Rounding = 2e-15;

    // At a contraction c, the error after a correction is c / (1 - c) times that correction. One ratio of norms may hide a slow
    // unknown behind a fast one, and it means nothing for rounding noise, so the factor is kept within these limits.
    private const double MinRemainder = 0.02;
    private const double MaxRemainder = 5;

    /// <summary>
    /// Nodes may be far closer than the tolerance needs, and the errors of all those steps add up. So the first step of a segment
    /// goes on to this share of the allowed error, if it converges well.
    /// </summary>
    private const double FirstStepShare = 0.03;

    /// <summary>It converges well while each correction is below this share of the one before.</summary>
    private const double GoodContraction = 0.5;

    private readonly SparseLu<T> real = new(shape.Matrix, workspace.Arena);
    private readonly ShiftedLu<T> complex = new(shape.Unknowns, shape.ShiftIndex, workspace.Arena);
    private readonly T* scratch = workspace.Allocate(2L * shape.Unknowns);
    private T shift;
    private T lastSize;

    /// <summary>In the last solve, the largest ratio of a correction to the one before.</summary>
    public double Contraction { get; private set; }

    /// <summary>In the last solve, the lanes that did not converge although their corrections may be the model's own rounding.</summary>
    public T Noisy { get; private set; }

    [MethodImpl(Jit.Hot)]
    public void Factor(Linearization<T> at, in T inverseStep)
    {
        shift = T.Broadcast(RealShift) * inverseStep;
        at.Jacobian[shape.ShiftIndex] = -shift;
        real.Factor(workspace.History, at.Jacobian, scratch);
        var shifts = new ComplexPair<T>(
            T.Broadcast(-FirstReal) * inverseStep,
            T.Broadcast(-FirstImaginary) * inverseStep,
            T.Broadcast(-SecondReal) * inverseStep,
            T.Broadcast(-SecondImaginary) * inverseStep
        );
        complex.Factor(real.Order, at.Jacobian, shifts);
    }

    /// <summary>Replaces b by (shift / h - J)^-1 b, for the real shift.</summary>
    public void Filter(T* side) => real.Cancel(side, scratch);

    /// <summary>Improves the guess in the stages, linearizes the end, and returns the mask of the lanes that converged.</summary>
    [MethodImpl(Jit.Hot)]
    public T Solve(double from, double to, Linearization<T> start, Linearization<T> end, in T alive)
    {
        T converged = Converge(from, to, start, alive);
        Noisy = ~converged & T.LessThanOrEqual(lastSize, T.Broadcast(NewtonSystem<T>.Noise));
        if (T.All(~converged))
            return converged;
        end.Evaluate(to, stages.Point(Points - 1));
        T allowed = Vectors.Greater(T.Broadcast(Math.Max(ErrorShare * tolerance, Rounding)), lastSize);
        return converged & T.LessThanOrEqual(EndResidual(end), allowed);
    }

    /// <summary>
    /// The largest relative residual at the end of the step, against the Jacobian there. It shows an error that the corrections hide
    /// where the model has become far less stiff than the factors, as after a valve has closed.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public T EndResidual(Linearization<T> end)
    {
        T* residuals = stages.Defects(end.Values, Radau.Slopes[Points - 1].AsSpan(1)),
            responses = end.Responses,
            sizes = end.Sizes;
        for (nint i = 0, states = shape.States; i < states; i++)
            residuals[i] /= T.MultiplyAdd(shift, sizes[i], responses[i]);
        for (nint i = shape.States; i < shape.Unknowns; i++)
            residuals[i] /= responses[i];
        return Vectors.Norm(residuals, shape.Unknowns);
    }

    [MethodImpl(Jit.Hot)]
    private T Converge(double from, double to, Linearization<T> start, in T alive)
    {
        T one = T.Broadcast(1),
            allowed = T.Broadcast(ErrorShare * tolerance),
            aim = stages.HasPolynomial ? allowed : T.Broadcast(FirstStepShare) * allowed;
        T converged = default,
            open = alive,
            slowest = default;
        for (int iteration = 0; iteration < MaxIterations && !T.All(~open); iteration++)
        {
            T size = Iterate(from, to, start),
                contraction = iteration == 0 ? one : Vectors.Lesser(one, size / lastSize);
            T remainder = Vectors.Lesser(T.Broadcast(MaxRemainder), contraction / (one - contraction));
            T error = size * Vectors.Greater(T.Broadcast(MinRemainder), remainder);
            error &= ~T.LessThanOrEqual(size, T.Broadcast(Rounding));
            converged |= open & T.LessThanOrEqual(error, allowed);
            open &= T.LessThan(aim, error) & Vectors.IsFinite(size);
            if (iteration > 0)
            {
                slowest = Vectors.Greater(slowest, contraction & T.LessThan(allowed, lastSize) & alive);
                open &= ~converged | T.LessThan(contraction, T.Broadcast(GoodContraction));
            }

            // A lane stops once the iterations that are left would not do. An unknown that starts at zero may begin to move only in
            // the second iteration, so the first ratio is not held against it.
            T prospect = error;
            for (int left = MaxIterations - 1 - iteration; left > 0; left--)
                prospect *= contraction;
            if (iteration > 1)
                open &= T.LessThanOrEqual(prospect, allowed);
            lastSize = size;
        }

        Contraction = Lane.Largest(slowest);

        // A lane that has converged goes on with the others, and may have drifted off again.
        return converged & T.LessThanOrEqual(lastSize, T.Broadcast(tolerance));
    }

    /// <summary>Makes one correction, and returns its relative size.</summary>
    [MethodImpl(Jit.Hot)]
    private T Iterate(double from, double to, Linearization<T> start)
    {
        var values = stages.Values;
        T residuals = default;
        for (int j = 0; j < Points; j++)
        {
            model.Values(from + Radau.Nodes[j] * (to - from), stages.Point(j), values[j]);
            for (nint i = shape.States; i < shape.Unknowns; i++)
                scratch[i] = values[j][i] / start.Responses[i];
            if (shape.Unknowns > shape.States)
                residuals = T.Max(residuals, Vectors.Norm(scratch + shape.States, shape.Unknowns - shape.States));
        }

        stages.FormResiduals();
        real.Cancel(values[0], scratch);
        complex.Cancel(values.From(1, 0));
        T* sizes = stages.Correct();

        // An algebraic variable may be a small difference of large terms, and its corrections then never meet the tolerance.
        // So they count as small enough once the residuals are down to their rounding.
        T algebraic = Vectors.Norm(sizes + shape.States, shape.Unknowns - shape.States);
        return T.Max(Vectors.Norm(sizes, shape.States), T.Min(algebraic, residuals * T.Broadcast(ErrorShare * tolerance / Rounding)));
    }
}
