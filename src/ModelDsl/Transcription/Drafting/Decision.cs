using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>Where a variable goes in a scenario's block.</summary>
internal enum Role
{
    /// <summary>Chosen at the first stage that reads it, and carried on to the last.</summary>
    Chosen,

    /// <summary>Determined by a defect.</summary>
    State,

    /// <summary>Determined by equations of its own stage.</summary>
    Condensed,

    /// <summary>In the border, and the scenario's own.</summary>
    Own,

    /// <summary>In the border, and the same in all scenarios.</summary>
    Shared,

    /// <summary>No variable at all, but a number that each scenario is given, such as the start of a state.</summary>
    Given,
}

/// <summary>Reads a given number of one scenario from a problem. A structure holds no data, so that it can serve other problems.</summary>
internal delegate double Datum(ProblemSpec problem, int scenario);

/// <summary>A variable of the program, before it has its place.</summary>
internal sealed class Decision(Key key, Role role, Bounds bounds)
{
    public Key Key => key;

    public Role Role => role;

    public Bounds Bounds => bounds;

    /// <summary>Whether it is a move, a parameter, a time, a start or a noise, from which all else follows.</summary>
    public bool IsFree =>
        role is (Role.Chosen or Role.Own or Role.Shared) && key.Kind is (KeyKind.Input or KeyKind.Noise or KeyKind.Arrival);

    /// <summary>The node and the argument that hold its value in trajectories, if any does.</summary>
    public (int Node, int Argument)? Source { get; init; }

    /// <summary>For a state or a condensed variable that later stages may read, its own stage. Copies carry it on from there.</summary>
    public int? Home { get; set; }

    /// <summary>For such a copy, the variable that it stands for.</summary>
    public Decision? Original { get; init; }

    /// <summary>For a shared variable, the scenario whose trajectories hold its value, counted over all ranks.</summary>
    public int Representative { get; init; }

    /// <summary>For a given number, its present value by scenario.</summary>
    public Datum? Datum { get; init; }

    /// <summary>Its index among a scenario's variables or its given numbers, once the layout is known.</summary>
    public int Index { get; set; } = -1;

    /// <summary>It alone as a sum. Most arguments are such, and each is read several times.</summary>
    public Affine Alone => field ??= new([(this, 1)], 0);

    public static Decision Given(Datum datum) => new(default, Role.Given, Bounds.None) { Datum = datum };
}

/// <summary>A constant plus multiples of variables.</summary>
internal sealed record Affine((Decision Decision, double Factor)[] Terms, double Constant)
{
    public static implicit operator Affine(double constant) => new([], constant);

    public static implicit operator Affine(Decision decision) => decision.Alone;

    public static Affine operator *(double factor, Affine affine) =>
        factor == 0
            ? 0
            : new Affine(Array.ConvertAll(affine.Terms, term => (term.Decision, factor * term.Factor)), factor * affine.Constant);

    public static Affine operator +(Affine left, Affine right) =>
        new(
            left.Terms.Length == 0 ? right.Terms
                : right.Terms.Length == 0 ? left.Terms
                :
                [
                    .. left
                        .Terms.Concat(right.Terms)
                        .GroupBy(term => term.Decision, (decision, terms) => (decision, terms.Sum(term => term.Factor)))
                        .Where(term => term.Item2 != 0),
                ],
            left.Constant + right.Constant
        );

    public static Affine operator -(Affine left, Affine right) => left + -1 * right;

    public static Affine Lerp(Affine from, Affine to, double fraction) =>
        fraction == 0 ? from
        : fraction == 1 ? to
        : (1 - fraction) * from + fraction * to;
}
