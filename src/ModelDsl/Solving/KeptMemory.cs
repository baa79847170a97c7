namespace ModelDsl.Solving;

/// <summary>What a <see cref="KeptNlp{T}"/> carries from step to step. It is part of a loop's saved state.</summary>
/// <param name="Variables">The last good point of the scaled program, by scenario.</param>
/// <param name="BoundMultipliers">Those of its bounds, by scenario.</param>
/// <param name="Multipliers">Those of its rows, by scenario.</param>
/// <param name="Barrier">The barrier parameter at which the last solve ended.</param>
/// <param name="Splice">See <see cref="PointShift{T}.Splice"/>.</param>
/// <param name="FirstSizes">See <see cref="ScaleDriftCheck{T}.First"/>.</param>
/// <param name="AllowedMeshError">See <see cref="MeshDriftCheck{T}.Allowed"/>.</param>
/// <param name="Hessians">Null unless there have been linearized steps.</param>
internal sealed record KeptMemory(
    double[][] Variables,
    double[][] BoundMultipliers,
    double[][] Multipliers,
    double Barrier,
    int Splice,
    double[] FirstSizes,
    double AllowedMeshError,
    HessianExperience? Hessians
);

/// <inheritdoc cref="Nlp.Sqp.RealTimeIteration{T}.Experience"/>
internal sealed record HessianExperience(bool IsGaussNewton, long Wait, long NextWait);
