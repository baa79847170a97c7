using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>
/// The numbers that a segment of the horizon depends on: the model's inputs at its start, then its length, then the change
/// of each control across it. At the fraction f of the segment, time and controls are their start plus f times their ramp.
/// A delayed variable is a polynomial in f. Its slot holds the constant term, and the other coefficients follow the changes.
/// </summary>
internal sealed class Arguments
{
    public const int Time = VariableLayout.Time;
    public const int FirstState = VariableLayout.FirstState;

    /// <summary>The highest degree of a delayed variable within a segment.</summary>
    public const int MaxDegree = 4;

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
            for (int power = 1; power <= DegreeOf(slot); power++)
                active[TermOf(slot, power)] = true;
        }
    }

    public ModelDescriptor Model { get; }

    public VariableLayout Layout => Model.Layout;

    public int States => Layout.States.Count;

    /// <summary>The number of unknowns that the residuals determine, implicit derivatives included.</summary>
    public int Algebraics => Layout.Algebraics.Count;

    public int FirstAlgebraic => Layout.Algebraics.First;

    public int Length => Model.InputCount;

    /// <summary>The first coefficient of the delayed variables.</summary>
    public int FirstCoefficient => Length + 1 + Layout.Controls.Count;

    /// <summary>The first of the arguments for functions that are not the model's.</summary>
    public int Spare => FirstCoefficient + MaxDegree * Layout.Delayed.Count;

    public int Count => Spare + Spares;

    /// <summary>Whether parameters may differ from one segment to the next, as controls do.</summary>
    public bool ParametersChange { get; init; }

    public int ChangeOf(int control) => Length + 1 + Layout.Controls.IndexOf(control);

    /// <summary>The control whose change an argument is.</summary>
    public int ControlOf(int change) => Layout.Controls[change - Length - 1];

    /// <summary>The argument that multiplies the fraction in a slot's value, if it changes along a segment.</summary>
    public int? RampOf(int slot) => DegreeOf(slot) > 0 ? TermOf(slot, 1) : null;

    /// <summary>The degree in the fraction of the time, a control or a delayed variable. Other slots have 0.</summary>
    public int DegreeOf(int slot)
    {
        if (!Layout.Delayed.Contains(slot))
            return slot == Time || ramped.Contains(slot) ? 1 : 0;
        int source = Model.Delays[Layout.Delayed.IndexOf(slot)].Source;
        return Model.IsStepwise(source) ? DegreeOf(source) : MaxDegree;
    }

    /// <summary>The argument that multiplies a power of the fraction in the time, a control or a delayed variable.</summary>
    public int TermOf(int slot, int power) =>
        power == 0 ? slot
        : slot == Time ? Length
        : Layout.Delayed.Contains(slot) ? FirstCoefficient + MaxDegree * Layout.Delayed.IndexOf(slot) + power - 1
        : ChangeOf(slot);

    /// <summary>The slot of which an argument is a term: the inverse of <see cref="TermOf"/>.</summary>
    public int SlotOf(int argument) =>
        argument < Length ? argument
        : argument == Length ? Time
        : argument < FirstCoefficient ? ControlOf(argument)
        : Layout.Delayed[(argument - FirstCoefficient) / MaxDegree];

    /// <summary>The power of the fraction that an argument multiplies.</summary>
    public int PowerOf(int argument) =>
        argument < Length ? 0
        : argument < FirstCoefficient ? 1
        : (argument - FirstCoefficient) % MaxDegree + 1;

    /// <summary>Gives a slot in a list of arguments the value that it has at the end of the segment, where it then stays.</summary>
    public void MoveToEnd(Span<double> values, int slot)
    {
        for (int power = 1; power <= DegreeOf(slot); power++)
        {
            values[slot] += values[TermOf(slot, power)];
            values[TermOf(slot, power)] = 0;
        }
    }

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
