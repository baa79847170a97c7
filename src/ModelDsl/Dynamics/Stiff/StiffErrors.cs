using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using static ModelDsl.Dynamics.RadauBasis;

namespace ModelDsl.Dynamics;

/// <summary>Estimates the errors of a solved Radau step from the defect of its polynomial, the model's rate less its own slope.</summary>
/// <remarks>
/// <para>
/// With K = (shift / h - J)^-1, K times the defect at the start is the embedded estimate of Hairer and Wanner (1996), section IV.8.
/// It has order 5, and also shows a transient or a jump that is over before the first point.
/// </para>
/// <para>
/// A stiff state does not have the scheme's order 9, and that estimate sees only a fifth of its error. Let w(t) be the product of
/// t - c over the start and the points. If the polynomial is off by C w(t), a mode of rate z per step ends off by C w'(1) / z, and
/// K times the defect at t is C w(t). So a second estimate takes the defect near the end, and applies K once more for the 1 / z.
/// </para>
/// </remarks>
internal sealed unsafe class StiffErrors<T>(
    StiffShape shape,
    PointFunction<T> model,
    RadauStages<T> stages,
    SimplifiedNewton<T> newton,
    Workspace<T> workspace
)
    where T : unmanaged, ILanes<T>
{
    private readonly T* point = workspace.Allocate(1 + shape.Unknowns);
    private readonly T* values = workspace.Allocate(shape.Point.Rows);

    /// <param name="from">Where the step begins.</param>
    /// <param name="to">Where it ends.</param>
    /// <param name="start">The model at its start.</param>
    /// <param name="errors">Gets one for each state, then for each integral. It brings the defect of each integrand at the start.</param>
    [MethodImpl(Jit.Hot)]
    public void Estimate(double from, double to, Linearization<T> start, T* errors)
    {
        nint states = shape.States;
        T step = workspace.Values[shape.Arguments.Length] * T.Broadcast(to - from);
        T* embedded = stages.Defects(start.Values, Radau.StartSlopes);
        newton.Filter(embedded);
        Vectors.Copy(errors, embedded, states);

        // An integral is a state that nothing depends on, so this is its row of the same filter.
        shape.IntegrandSlopes.Multiply(start.Jacobian, embedded, errors + states, adds: true);
        for (nint i = 0; i < shape.Integrals; i++)
            errors[states + i] *= step / T.Broadcast(RealShift);

        stages.Interpolate(Probe, point);
        model.Values(from + Probe * (to - from), point, values);
        T* stiff = stages.Defects(values, ProbeSlopes);
        newton.Filter(stiff);
        Vectors.Clear(stiff + states, shape.Unknowns - states);
        newton.Filter(stiff);

        // Between its points the polynomial may leave the model's domain, and the embedded estimate then stands alone.
        T gain = T.Broadcast(ProbeGain) / step;
        for (nint i = 0; i < states; i++)
            errors[i] = Vectors.Greater(T.Abs(errors[i]), T.Abs(gain * stiff[i]));
    }
}
