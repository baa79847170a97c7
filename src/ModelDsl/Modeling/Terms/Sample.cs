using ModelDsl.CompilerServices;

namespace ModelDsl.Modeling;

/// <summary>When a quantity is taken.</summary>
internal enum Moment
{
    Timeless,
    Start,
    End,
    Point,
    Integral,
    Always,
}

/// <summary>A quantity taken at a moment: the atom of objectives and constraints.</summary>
internal readonly record struct Sample(ModelDescriptor Model, int Quantity, Moment Moment, double Time = 0)
{
    /// <summary>Whether it is the rate of a control, in place of its value.</summary>
    public bool IsRate { get; init; }

    /// <summary>For a path, the end of the window that begins at <see cref="Time"/>.</summary>
    public double Until { get; init; } = double.PositiveInfinity;

    /// <summary>The phase in which it is taken, and from whose start its times count; null for the whole horizon.</summary>
    public int? Phase { get; init; }

    public bool HasWindow => Moment == Moment.Always && (Time > 0 || double.IsFinite(Until));

    public QuantityInfo Info => Model.Quantities[Quantity];

    /// <summary>Its window and its phase, as words that follow a constraint.</summary>
    public string Place =>
        (HasWindow ? FormattableString.Invariant($" from time {Time} {(double.IsFinite(Until) ? "to " : "on")}") : "")
        + (double.IsFinite(Until) ? FormattableString.Invariant($"{Until}") : "")
        + (Phase is null ? "" : FormattableString.Invariant($" in phase {Phase}"));

    public override string ToString() =>
        Info.Name
        + Moment switch
        {
            Moment.Point when IsRate => FormattableString.Invariant($".RateAt({Time})"),
            _ when IsRate => ".Rate",
            Moment.Start => ".AtStart",
            Moment.End => ".AtEnd",
            Moment.Point => FormattableString.Invariant($".At({Time})"),
            Moment.Integral => ".Integral",
            Moment.Always => ".Always",
            _ => "",
        };
}
