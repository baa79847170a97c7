using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>A variable that holds a quantity at a fraction of a segment.</summary>
internal sealed record InnerValue(Decision Variable, int Segment, double Fraction, int Quantity);

/// <summary>
/// Makes the model's quantities within a segment, and just before its end, readable by rows. Collocation has them at its points.
/// Shooting gets each from a shot that stops there, as a variable that is condensed in its stage.
/// </summary>
/// <param name="spec">The problem.</param>
/// <param name="timeline">Its segments.</param>
/// <param name="table">Its variables.</param>
/// <param name="stages">The stages, which have their shots or elements.</param>
/// <param name="map">The map across a segment.</param>
/// <param name="collocation">Null for shooting.</param>
internal sealed class SegmentPoints(
    ProblemSpec spec,
    Timeline timeline,
    DecisionTable table,
    StageDraft[] stages,
    ISegmentMap map,
    RadauScheme? collocation
)
{
    private readonly ScaleGroups scaleGroups = new(spec);
    private readonly Dictionary<(int Segment, double Fraction, int Quantity), Decision> known = [];
    private readonly Dictionary<(int Segment, double Fraction), CallDraft> shots = [];
    private readonly Dictionary<string, PointShape> shapes = [];
    private FunctionShape? partialShot;

    /// <summary>The fractions at which quantities can be read.</summary>
    public Knots Knots { get; } = KnotsOf(spec.Model, collocation);

    /// <summary>The variables that have been made.</summary>
    public List<InnerValue> Values { get; } = [];

    public static Knots KnotsOf(ModelDescriptor model, RadauScheme? collocation) =>
        collocation is null || SourceEvents.Exist(model)
            ? SourceEvents.KnotsOf(model)
            : new([.. collocation.Nodes.Prepend(0).TakeLast(Arguments.MaxDegree + 1)]);

    /// <summary>A state, an algebraic variable or any other quantity at one of the <see cref="Knots"/>.</summary>
    /// <param name="segment">The segment.</param>
    /// <param name="fraction">The knot.</param>
    /// <param name="quantity">The quantity.</param>
    /// <param name="scaleGroup">The group whose scale an expression has.</param>
    public Decision Variable(int segment, double fraction, int quantity, int scaleGroup)
    {
        if (spec.Layout.Unknowns.Contains(quantity))
            return Unknown(segment, fraction, quantity);
        if (known.TryGetValue((segment, fraction, quantity), out var variable))
            return variable;
        variable = NewVariable(segment, fraction, quantity, scaleGroup);
        Call(segment, fraction, [quantity]).Uses.Add((0, stages[segment].Define(variable), 1));
        return variable;
    }

    /// <summary>A call whose values are some quantities at one of the <see cref="Knots"/>.</summary>
    public CallDraft Call(int segment, double fraction, int[] quantities)
    {
        string name = string.Join(' ', quantities);
        if (!shapes.TryGetValue(name, out var shape))
            shapes[name] = shape = new(table.Arguments, equations: false, quantities);
        var unknowns = shape
            .Reads.Where(spec.Layout.Unknowns.Contains)
            .ToDictionary(slot => slot, slot => Unknown(segment, fraction, slot));
        return stages[segment]
            .Call(shape, argument =>
                unknowns.TryGetValue(argument, out var unknown) ? unknown : table.Argument(argument, segment, fraction)
            );
    }

    private Decision Unknown(int segment, double fraction, int slot)
    {
        if (fraction == 0 || spec.Model.IsStepwise(slot))
            return table.Point(segment, slot);
        if (collocation is not null)
        {
            int point = Array.IndexOf(collocation.Nodes, fraction);
            int first = stages[segment].Condensed.FindIndex(variable => variable.Key.Kind == KeyKind.Collocated);
            return stages[segment].Condensed[first + point * spec.Layout.Unknowns.Count + spec.Layout.Unknowns.IndexOf(slot)];
        }

        if (known.TryGetValue((segment, fraction, slot), out var variable))
            return variable;
        if (spec.Layout.Algebraics.Contains(slot))
        {
            AddAlgebraics(segment, fraction);
            return known[(segment, fraction, slot)];
        }

        variable = NewVariable(segment, fraction, slot, slot);
        ShotUntil(segment, fraction).Uses.Add((spec.Layout.States.IndexOf(slot), stages[segment].Define(variable), 1));
        return variable;
    }

    private void AddAlgebraics(int segment, double fraction)
    {
        Decision[] unknowns = [.. spec.Layout.Algebraics.Select(slot => NewVariable(segment, fraction, slot, slot))];
        var residuals = Call(segment, fraction, [.. spec.Layout.Residuals]);
        foreach (var (i, unknown) in unknowns.Index())
        {
            var key = unknown.Key with { ScaleGroup = scaleGroups.Equation(spec.Layout.Algebraics[i]) };
            stages[segment].Condensed.Add(unknown);
            residuals.Uses.Add((i, stages[segment].Add(new(key, default) { IsCondensed = true }), 1));
        }
    }

    private Decision NewVariable(int segment, double fraction, int quantity, int scaleGroup)
    {
        var key = new Key(KeyKind.Inner, scaleGroup, timeline.Nodes[segment].Time, Array.IndexOf(Knots.Fractions, fraction));
        var variable = known[(segment, fraction, quantity)] = new(key, Role.Condensed, Bounds.None);
        Values.Add(new(variable, segment, fraction, quantity));
        return variable;
    }

    /// <summary>The whole shot is the stage's first call. A shorter one has each power of the fraction in its arguments scaled.</summary>
    private CallDraft ShotUntil(int segment, double fraction)
    {
        if (fraction == 1)
            return stages[segment].Calls[0];
        if (shots.TryGetValue((segment, fraction), out var shot))
            return shot;

        var arguments = table.Arguments;
        Affine? Shortened(int argument) =>
            argument < arguments.Length
                ? table.Argument(argument, segment)
                : Math.Pow(fraction, arguments.PowerOf(argument)) * table.Argument(argument, segment)!;
        return shots[(segment, fraction)] = stages[segment].Call(partialShot ??= map.EndOfSegment(arguments, []), Shortened);
    }
}
