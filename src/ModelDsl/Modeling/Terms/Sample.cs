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

    public QuantityInfo Info => Model.Quantities[Quantity];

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
