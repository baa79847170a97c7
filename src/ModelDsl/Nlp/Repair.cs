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
    TrustRadius = 1UL << 0,
    ProximalTerm = 1UL << 1,
    DualRegularization = 1UL << 2,
    InaccurateSolve = 1UL << 3,
    SecondOrderCorrection = 1UL << 4,
    ResidualCap = 1UL << 5,
    FilterReset = 1UL << 6,
    MultiplierJump = 1UL << 7,

    // Between the steps of one round.
    Recenter = 1UL << 10,
    RaiseBarrier = 1UL << 11,
    EarlyRestoration = 1UL << 12,
    Restoration = 1UL << 13,
    ExtraStep = 1UL << 14,
    RoundingStop = 1UL << 15,

    // The revisions with which a review answers a round.
    RescaleGrown = 1UL << 20,
    RefineStale = 1UL << 21,
    RetryRevised = 1UL << 22,
    Rescale = 1UL << 23,
    RefineMesh = 1UL << 24,
    AddPathNodes = 1UL << 25,
    LeaveSaddle = 1UL << 26,
    LowerScales = 1UL << 27,

    // Other starts than the simulated guess.
    MeanStart = 1UL << 30,
    MeasuredStart = 1UL << 31,
    PreciseStart = 1UL << 32,
    HeldStart = 1UL << 33,
    ColdStart = 1UL << 34,
}
