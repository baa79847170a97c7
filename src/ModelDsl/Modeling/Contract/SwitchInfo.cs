using System.ComponentModel;

namespace ModelDsl.CompilerServices;

/// <summary>A place where a model's equations change their form, or its states jump, as a smooth guard function passes a value.</summary>
/// <remarks>
/// The mode of a switch is the sign of its guard or, for a staircase, the guard's floor. A model with switches has a second set of kernels
/// that read the modes and not the conditions, so that they stay smooth beyond a switch. These are the model's own kernels, and then:
/// the guards; their rates of change; and the states after the resets whose flags are set.
/// They have more inputs. After the implicit derivatives comes a share for each switch that can be rested on, with a residual at the end
/// of the equations. After the constants come the mode of each switch, its flag, and the rate of change of each control.
/// </remarks>
/// <param name="Text">The condition as it is written.</param>
/// <param name="Kernels">The model's kernels that depend on it. The resets count as part of the equations.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record SwitchInfo(string Text, int[] Kernels)
{
    /// <summary>Whether the guard depends on a state or an algebraic variable. Otherwise it is known without an integration.</summary>
    public bool OnState { get; init; }

    /// <summary>Whether it switches at every whole number, and not only at zero.</summary>
    public bool IsStaircase { get; init; }

    /// <summary>Whether states are reset where the guard falls through zero.</summary>
    public bool Resets { get; init; }

    /// <summary>
    /// Whether the states can rest on it. While its flag is set, the equations are a mixture of those in its mode and those in the next
    /// higher, whose share keeps the guard constant (Filippov 1988).
    /// </summary>
    public bool CanRest { get; init; }
}
