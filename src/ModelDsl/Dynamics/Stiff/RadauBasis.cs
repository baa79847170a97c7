namespace ModelDsl.Dynamics;

/// <summary>Radau IIA with five points, and the basis in which its equations fall apart (Hairer and Wanner 1996, section IV.8).</summary>
/// <remarks>
/// The slopes at the points are D Z / h, where Z holds each point's change since the start. D = T S T^-1, and S is block diagonal:
/// one real eigenvalue, then a block [a, -b; b, a] for each of two complex pairs a + ib. The eigenvalues are the poles of the
/// scheme's stability function.
/// </remarks>
internal static class RadauBasis
{
    public const int Points = 5;

    public const double RealShift = 6.2867047517292765;
    public const double FirstReal = 5.70095329867179;
    public const double FirstImaginary = 3.2102656003085497;
    public const double SecondReal = 3.655694325463572;
    public const double SecondImaginary = 6.543736899360077;

    /// <summary>The share of a step at which <see cref="StiffErrors{T}"/> looks: about where w peaks between the last two points.</summary>
    public const double Probe = 0.94;

    public static RadauScheme Radau { get; } = RadauScheme.With(Points);

    public static double[] ProbeSlopes { get; } = Radau.SlopesAt(Probe);

    /// <summary>w'(1) / w(Probe).</summary>
    public static double ProbeGain { get; } =
        Radau.Nodes[..^1].Aggregate(1 / (Probe * (Probe - 1)), (product, node) => product * (1 - node) / (Probe - node));

    /// <summary>T, by rows.</summary>
    // csharpier-ignore
    public static ReadOnlySpan<double> Eigenvectors =>
    [
        0.013576867344947943, -0.011478515255229515, -0.01401985889287541, -0.010242047817908826, 0.04767387729029572,
        0.0016179004017190875, -0.007668830749180163, 0.024708578426518527, 0.05017286451737106, -0.09433181918161143,
        0.07915785334744721, 0.01939846399882895, 0.08180035370375117, -0.23053953404341795, 0.1027030453801259,
        0.41225608268046143, 0.40760117128019907, 0.19968242788680252, 0.37789390224886127, 0.46674413033249434,
        1, 1, 0, 1, 0,
    ];

    /// <summary>T^-1, by rows.</summary>
    // csharpier-ignore
    public static ReadOnlySpan<double> Inverse =>
    [
        27.697693775684087, 12.783337911304406, 3.20848938671343, -0.9514904122489162, 0.7415504960259897,
        -33.041880213519, -17.376953479063566, -0.17212906325400557, -0.09916977798254265, 0.5312281158383066,
        -8.611443979875292, 9.699991409528808, 1.9147286396968743, 2.41869200608494, -1.0474634879353375,
        5.344186437834912, 4.593615567759161, -3.0363603234594243, 1.050660190231459, -0.27277861186429625,
        3.748059807439805, -3.984965736343885, -1.0444156416080188, 1.1840985681379486, -0.44991777015678036,
    ];
}
