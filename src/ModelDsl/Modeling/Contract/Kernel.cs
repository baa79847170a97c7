using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>
/// Generated code for a vector function of a model's inputs. It holds no mutable state, so threads share it, each
/// with its own work area. Every reference is the first element of an array, and results are overwritten.
/// </summary>
/// <remarks>
/// Call <see cref="SetParameters"/>, then <see cref="SetControls"/> whenever the controls change, then
/// <see cref="Values"/>, <see cref="Jacobian"/> and <see cref="Hessian"/> in any order at any points.
/// A point is the leading input slots: time, states, algebraic variables and implicit derivatives.
/// The directional products stand alone: they read all inputs, and may overwrite the whole work area.
/// </remarks>
/// <typeparam name="T">The lanes.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Kernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Stores in the work area what depends on parameters and constants alone.</summary>
    public abstract void SetParameters(ref T inputs, ref T work);

    /// <summary>Stores what depends on the controls as well: for <see cref="Values"/> alone, or for the derivatives too.</summary>
    public abstract void SetControls(ref T inputs, ref T work, bool derivatives);

    /// <summary>The values.</summary>
    public abstract void Values(ref T point, ref T work, ref T values);

    /// <summary>The values and the entries of the sparse Jacobian.</summary>
    public abstract void Jacobian(ref T point, ref T work, ref T values, ref T jacobian);

    /// <summary>The entries of the sparse Hessian of the weighted sum of the values.</summary>
    public abstract void Hessian(ref T point, ref T work, ref T weights, ref T hessian);

    /// <summary>The Jacobian times a direction, which has an element for each input slot.</summary>
    public abstract void Forward(ref T inputs, ref T work, ref T direction, ref T product);

    /// <summary>The gradient of the weighted sum of the values, for each input slot.</summary>
    public abstract void Reverse(ref T inputs, ref T work, ref T weights, ref T gradient);

    /// <summary>The Hessian of the weighted sum of the values times a direction, for each input slot.</summary>
    public abstract void ForwardOverReverse(ref T inputs, ref T work, ref T weights, ref T direction, ref T product);
}
