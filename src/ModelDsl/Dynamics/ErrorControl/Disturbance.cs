using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>A small change of every state, which excites every mode.</summary>
/// <remarks>A state at rest has no error however long the step, while its derivatives can be far off or unstable.</remarks>
internal sealed unsafe class Disturbance
{
    /// <summary>Its multiples are spread evenly modulo 1, with no period that a mode could be blind to.</summary>
    private const double GoldenRatio = 1.618033988749895;

    /// <summary>Every state is changed by at least this share of what is asked for.</summary>
    private const double MinShare = 0.2;

    /// <summary>By slot.</summary>
    private readonly (double Share, double ErrorScale, double Max)[] states;

    /// <param name="model">The model.</param>
    /// <param name="share">About the share of its size by which each state changes; zero for no change.</param>
    /// <param name="errorScales">By slot, the least size.</param>
    public Disturbance(ModelDescriptor model, double share, double[] errorScales)
    {
        states = new (double, double, double)[share == 0 ? 0 : model.Layout.States.End];
        for (int slot = Arguments.FirstState; slot < states.Length; slot++)
            states[slot] = (share * (MinShare + slot * GoldenRatio % 1), errorScales[slot], model.Quantities[slot].Max);
    }

    /// <inheritdoc cref="IStepObserver{T}.Perturbation"/>
    [MethodImpl(Jit.Hot)]
    public double Apply<T>(T* point)
        where T : unmanaged, ILanes<T>
    {
        for (int slot = Arguments.FirstState; slot < states.Length; slot++)
        {
            var (share, errorScale, max) = states[slot];
            T change = T.Broadcast(share) * T.Max(T.Broadcast(errorScale), T.Abs(point[slot]));
            point[slot] += T.Choose(T.LessThan(point[slot] + change, T.Broadcast(max)), change, -change);
        }

        return states.Length > Arguments.FirstState ? states[Arguments.FirstState].Share : 0;
    }
}
