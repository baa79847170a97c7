namespace ModelDsl.Nlp;

/// <summary>
/// Each departure of a solve from plain Newton steps on its first program. The log names those that acted, a result holds them all, and
/// any can be switched off to see what needs it.
/// </summary>
[Flags]
internal enum Repair : ulong
{
    None = 0,

    // Within one step.
    AdaptBarrier = 1UL << 0,
    Centering = 1UL << 1,
    GaussNewton = 1UL << 2,
    GuessSlope = 1UL << 3,
    TrustRadius = 1UL << 4,
    Settle = 1UL << 5,
    DualRegularization = 1UL << 6,
    InaccurateSolve = 1UL << 7,
    SecondOrderCorrection = 1UL << 8,
    ResidualCap = 1UL << 9,
    MultiplierJump = 1UL << 10,

    // Between the steps of one round.
    Recenter = 1UL << 11,
    EarlyRestoration = 1UL << 12,
    Restoration = 1UL << 13,
    RefineAhead = 1UL << 14,

    // On the way to a certificate.
    TightenBarrier = 1UL << 15,
    NarrowBounds = 1UL << 16,
    LeaveSaddle = 1UL << 17,
    RoundingStop = 1UL << 18,

    // The revisions with which a review answers a round.
    RescaleGrown = 1UL << 19,
    RefineStale = 1UL << 20,
    RetryRevised = 1UL << 21,
    Rescale = 1UL << 22,
    ShrinkScales = 1UL << 23,
    RefineMesh = 1UL << 24,
    AddPathNodes = 1UL << 25,

    // Other starts than the simulated guess.
    PilotStart = 1UL << 26,
    MeasuredStart = 1UL << 27,
    PreciseStart = 1UL << 28,
    HeldStart = 1UL << 29,
    FarStart = 1UL << 30,
    ColdStart = 1UL << 31,

    // The revision that cuts the horizon anew for a decided delay.
    MoveDelay = 1UL << 32,
}
