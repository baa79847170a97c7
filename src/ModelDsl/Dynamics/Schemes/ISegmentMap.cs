namespace ModelDsl.Dynamics;

/// <summary>Gives the state at the end of a segment from the arguments at its start. A Runge-Kutta scheme is one way to do so.</summary>
internal interface ISegmentMap
{
    /// <summary>
    /// The scheme whose steps error control may shorten. Null for a map that has no error of integration, such as an exact or a
    /// discrete-time one; its meshes must then be fixed.
    /// </summary>
    Scheme? Stepper { get; }

    /// <summary>The scheme whose equations can be rows of an NLP in place of the map, if there is one.</summary>
    RadauScheme? Collocation { get; }

    /// <summary>Whether the map can cross a segment of a model that has algebraic variables.</summary>
    bool SolvesResiduals { get; }

    /// <summary>Whether a step that is too long amplifies a fast mode which the model damps.</summary>
    bool HasStabilityLimit { get; }

    /// <summary>The map as a function with derivatives. Its rows are the states at the end, then the integral of each integrand.</summary>
    FunctionShape EndOfSegment(Arguments arguments, int[] integrands);
}
