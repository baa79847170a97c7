using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Dynamics;

/// <summary>What workers share to integrate a model with switches piece by piece, each piece as a segment of the held model.</summary>
internal sealed class HeldShape
{
    private HeldShape(Arguments outer, int[] integrands, int[] switches)
    {
        Outer = outer;
        Model = outer.Model.Held!;
        Switches = switches;
        Integrands = Array.ConvertAll(integrands, Model.QuantityOf);
        WatchesStates = Array.Exists(switches, index => Model.Switches[index].OnState);
        int[] varied = [.. outer.Layout.Inputs.Where(slot => outer.IsActive(slot) && !outer.Layout.Unknowns.Contains(slot)).Select(Inner)];
        EventsMove = WatchesStates || outer.IsActive(Arguments.Time) || varied.Intersect(Model.GuardReads).Any();
        Polynomials = [.. outer.Layout.Inputs.Where(slot => outer.DegreeOf(slot) > 0)];
        var ramped = Polynomials.Where(outer.Layout.Controls.Contains).Select(Inner);

        // The modes are constants of the held model, and change from piece to piece.
        Arguments = new(Model, EventsMove ? varied.Append(Arguments.Time) : varied, ramped) { ParametersChange = true };
        Guards = new(Arguments, equations: false, [.. switches.Select(index => Model.Guards[index])]);
        Rates = new(Arguments, equations: false, [.. switches.Select(index => Model.GuardRates[index])]);
        Resets = new(Arguments, equations: false, [.. Model.AfterResets]);
        Node = new(Arguments, []);
        CanRest = Array.ConvertAll(switches, index => Model.Switches[index].CanRest && KnowsRateOf(index));
    }

    public HeldModel Model { get; }

    /// <summary>The arguments of a whole segment of the original model.</summary>
    public Arguments Outer { get; }

    /// <summary>Those of a piece.</summary>
    public Arguments Arguments { get; }

    /// <summary>The switches that the equations or the integrands depend on. Other lists follow this order.</summary>
    public int[] Switches { get; }

    public bool[] CanRest { get; }

    /// <summary>As quantities of the held model.</summary>
    public int[] Integrands { get; }

    /// <summary>The original's slots that are polynomials along a segment: the time, and the inputs that ramp.</summary>
    public int[] Polynomials { get; }

    public bool WatchesStates { get; }

    /// <summary>Whether the place of an event in its segment may have derivatives.</summary>
    public bool EventsMove { get; }

    public PointShape Guards { get; }

    public PointShape Rates { get; }

    public PointShape Resets { get; }

    public NodeShape Node { get; }

    /// <summary>Null where neither the equations nor the integrands have a switch.</summary>
    public static HeldShape? Of(Arguments arguments, int[] integrands) =>
        arguments.Model.Held?.SwitchesOf(integrands) is [_, ..] switches ? new(arguments, integrands, switches) : null;

    /// <summary>The place among a piece's arguments of one of the segment's.</summary>
    public int Inner(int argument) => argument < Outer.Length ? Model.QuantityOf(argument) : argument - Outer.Length + Model.InputCount;

    /// <summary>The share of a rest is an algebraic variable, which an explicit scheme cannot solve for.</summary>
    public Scheme Suited(Scheme scheme) => Arguments.Algebraics > 0 && !scheme.SolvesResiduals ? IntegratorSettings.Implicit : scheme;

    /// <summary>The rate of an input is a constant within a piece, and has no derivatives.</summary>
    private bool KnowsRateOf(int index)
    {
        var moving = Polynomials.Where(slot => slot != Arguments.Time);
        var unknown = moving.Where(slot => Outer.DegreeOf(slot) > 1 || Outer.IsActive(slot) || Outer.IsActive(Arguments.Time));
        return !unknown.Select(Inner).Intersect(Model.VariablesOfGuard(index)).Any();
    }
}
