namespace ModelDsl.Transcription;

/// <summary>What a variable or a row stands for.</summary>
internal enum KeyKind
{
    /// <summary>An input slot: a state, an algebraic variable, a move, a parameter or a node's time.</summary>
    Input,

    /// <summary>A state or an algebraic variable at a collocation point, or its equation.</summary>
    Collocated,

    /// <summary>The copy of a decision that a later stage needs, or its defect.</summary>
    Carried,

    /// <summary>The part of a term that earlier stages have contributed, or its defect.</summary>
    Sum,

    /// <summary>The shared variable of a risk measure.</summary>
    Threshold,

    /// <summary>A scenario's cost beyond that threshold.</summary>
    Deviation,

    /// <summary>The equation of an input slot.</summary>
    Equation,

    Constraint,
}

/// <summary>Identifies a variable or a row from one transcription of a problem to the next.</summary>
/// <param name="Kind">Its sort.</param>
/// <param name="Unit">What it is measured in; see <see cref="Units"/>.</param>
/// <param name="Time">Its place on the given horizon.</param>
/// <param name="Part">Tells apart those that agree in the rest.</param>
internal readonly record struct Key(KeyKind Kind, int Unit, double Time = 0, int Part = 0);
