using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Dynamics;

/// <summary>
/// The numbers that a segment of the horizon depends on: the model's inputs at its start, then its length, then the change
/// of each control across it. At the fraction f of the segment, time and controls are their start plus f times their ramp.
/// </summary>
internal sealed class Arguments
{
    public const int Time = VariableLayout.Time;
    public const int FirstState = VariableLayout.FirstState;

    private const int Spares = 3;

    private readonly bool[] active;
    private readonly HashSet<int> ramped;

    /// <param name="model">The model.</param>
    /// <param name="varied">
    /// The controls, parameters and time that derivatives are wanted for; states and algebraic variables always are.
    /// </param>
    /// <param name="ramped">The controls that may change within a segment.</param>
    public Arguments(ModelDescriptor model, IEnumerable<int> varied, IEnumerable<int> ramped)
    {
        Model = model;
        this.ramped = [.. ramped];
        active = new bool[Count];
        foreach (int slot in varied.Concat(Layout.Unknowns))
        {
            active[slot] = true;
            if (RampOf(slot) is { } ramp)
                active[ramp] = true;
        }
    }

    public ModelDescriptor Model { get; }

    public VariableLayout Layout => Model.Layout;

    public int States => Layout.States.Count;

    /// <summary>The number of unknowns that the residuals determine, implicit derivatives included.</summary>
    public int Algebraics => Layout.Algebraics.Count;

    public int FirstAlgebraic => Layout.Algebraics.First;

    public int Length => Model.InputCount;

    /// <summary>The first of the arguments for functions that are not the model's.</summary>
    public int Spare => Length + 1 + Layout.Controls.Count;

    public int Count => Spare + Spares;

    /// <summary>Whether parameters may differ from one segment to the next, as controls do.</summary>
    public bool ParametersChange { get; init; }

    public int ChangeOf(int control) => Length + 1 + Layout.Controls.IndexOf(control);

    /// <summary>The control whose change an argument is.</summary>
    public int ControlOf(int change) => Layout.Controls[change - Length - 1];

    public int? RampOf(int slot) =>
        slot == Time ? Length
        : ramped.Contains(slot) ? ChangeOf(slot)
        : null;

    public bool IsActive(int argument) => active[argument];

    /// <summary>Tells apart the arguments of one model. They all have as many.</summary>
    public double[] Numbers()
    {
        var numbers = new double[Count + 1];
        for (int argument = 0; argument < Count; argument++)
            numbers[argument] = (active[argument] ? 1 : 0) + (ramped.Contains(argument) ? 2 : 0);
        numbers[Count] = ParametersChange ? 1 : 0;
        return numbers;
    }
}
