using ModelDsl.CompilerServices;

namespace ModelDsl.Dynamics;

/// <summary>Hears what happens on the way across a segment.</summary>
internal unsafe interface IStepObserver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Whether the steps are meant for a shot. Their fractions are then those of each piece between two events.</summary>
    bool ChoosesMesh => false;

    /// <summary>
    /// A step was accepted. It passed one point halfway and ended at another. False ends the crossing, with NaN in every lane.
    /// </summary>
    bool Stepped(double from, double to, T* halfway, T* end);

    /// <summary>States were reset in some lane at the end of the last step. The next step begins at this point.</summary>
    void WasReset(double fraction, T* point) { }

    /// <summary>
    /// Moves every state of a point a little, and returns by about what share of its size; 0 if it leaves the point alone.
    /// </summary>
    double Perturbation(T* point) => 0;

    /// <summary>A lane is given up at a point, and is NaN from there on.</summary>
    /// <param name="lane">The lane.</param>
    /// <param name="reason">Why.</param>
    /// <param name="point">The last good point.</param>
    /// <param name="row">The state, or the integral after the states, whose error was largest; or the switch to blame.</param>
    void Lost(int lane, StepFailure reason, T* point, int row);
}
