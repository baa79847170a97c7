using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>What a variable or a row stands for.</summary>
internal enum KeyKind
{
    /// <summary>An input slot: a state, an algebraic variable, a move, a parameter or a node's time.</summary>
    Input,

    /// <summary>A state or an algebraic variable at a collocation point, or its equation.</summary>
    Collocated,

    /// <summary>A quantity within a segment that a delay or a next value reads, or its equation.</summary>
    Inner,

    /// <summary>A coefficient of a delayed variable in a segment, or its equation.</summary>
    Delayed,

    /// <summary>The copy of a decision that a later stage needs, or its defect.</summary>
    Carried,

    /// <summary>The part of a term that earlier stages have contributed, or its defect.</summary>
    Sum,

    /// <summary>The shared variable of a risk measure.</summary>
    Threshold,

    /// <summary>A scenario's cost beyond that threshold.</summary>
    Deviation,

    /// <summary>How far a scenario may pass a limit on a mean, at the expense of the others.</summary>
    Balance,

    /// <summary>How far a soft constraint is exceeded.</summary>
    Excess,

    /// <summary>The model noise that is added to a state.</summary>
    Noise,

    /// <summary>A standard normal variable of an arrival cost, or the row that ties a start or a parameter to them.</summary>
    Arrival,

    /// <summary>The move of a node of a scenario tree, or the row that ties a leaf's move to it.</summary>
    Branch,

    /// <summary>A previous move as a variable, or the row that holds it or a start to its data.</summary>
    Anchor,

    /// <summary>The equation of an input slot.</summary>
    Equation,

    Constraint,
}

/// <summary>Identifies a variable or a row from one transcription of a problem to the next.</summary>
/// <param name="Kind">Its sort.</param>
/// <param name="ScaleGroup">The group whose scale it has; see <see cref="ScaleGroups"/>.</param>
/// <param name="Time">Its place on the given horizon.</param>
/// <param name="Part">Tells apart those that agree in the rest.</param>
internal readonly record struct Key(KeyKind Kind, int ScaleGroup, double Time = 0, int Part = 0)
{
    /// <summary>For a variable, whether trajectories neither hold it nor let it be computed.</summary>
    public bool IsAuxiliary =>
        Kind
            is KeyKind.Threshold
                or KeyKind.Deviation
                or KeyKind.Balance
                or KeyKind.Excess
                or KeyKind.Noise
                or KeyKind.Arrival
                or KeyKind.Anchor;

    public static bool AreSame(Key[] first, Key[] second) => first == second || first.AsSpan().SequenceEqual(second);

    /// <summary>
    /// Pairs current keys with the old ones that stand for the same thing. On a horizon that has moved on by some time,
    /// that is the last of its sort up to that much later.
    /// </summary>
    public static (int From, int To)[] Match(Key[] old, Key[] current, double later = 0)
    {
        if (later == 0 && AreSame(old, current))
            return [.. Enumerable.Range(0, old.Length).Select(index => (index, index))];
        var places = new Dictionary<Key, int>();
        foreach (var (index, key) in old.Index())
            places[key] = index;
        var series =
            later == 0
                ? null
                : places
                    .Keys.GroupBy(key => key with { Time = 0 })
                    .ToDictionary(sort => sort.Key, sort => sort.Select(key => key.Time).Order().ToArray());
        Key Source(Key key) =>
            series is not null && series.TryGetValue(key with { Time = 0 }, out double[]? times)
                ? key with
                {
                    Time = times[Timeline.Locate(times, key.Time + later).Index],
                }
                : key;
        return [.. current.Select((key, to) => (From: places.GetValueOrDefault(Source(key), -1), To: to)).Where(pair => pair.From >= 0)];
    }
}
