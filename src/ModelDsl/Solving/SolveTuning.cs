namespace ModelDsl.Solving;

/// <summary>The numbers that steer the driver. All come from trials on the case studies and the public problems.</summary>
internal static class SolveTuning
{
    /// <summary>The most revisions of finished rounds, from one start.</summary>
    public const int MaxRounds = 30;

    /// <summary>The rounds that only move a decided delay. Closing in on a kink takes about twenty.</summary>
    public const int MaxDelayMoves = 150;

    /// <summary>The most segments into which error control cuts a horizon for the sake of a history.</summary>
    public const int MaxHistorySegments = 20_000;

    /// <summary>How often a failed round is followed by another, because its steps or its scales did not suit its last point.</summary>
    public const int MaxRetries = 3;

    /// <summary>Variables that outgrow their scales more often than this are taken to grow without limit.</summary>
    public const int MaxGrowths = 18;

    /// <summary>A loop's warm start that needs more iterations is no better than a cold one.</summary>
    public const int MaxWarmIterations = 60;

    /// <summary>A loop's last optimum may be a trap, so it gets no more iterations before the model's own guess has the rest.</summary>
    public const int MaxGuidedIterations = 500;

    /// <summary>The tolerance and the most iterations of a <see cref="Pilot"/>.</summary>
    public const double PilotTolerance = 1e-4;
    public const int MaxPilotIterations = 1000;

    /// <summary>Fewer scenarios fill a vector or two, and one of them alone would take about as long.</summary>
    public const int MinPilotedScenarios = 8;

    /// <summary>It leaves room for the other scenarios' active sets, and keeps the pilot's valley.</summary>
    public const double BarrierAfterPilot = 1e-3;

    /// <summary>The shares of the way to their farther bounds that decisions go, to leave a plateau.</summary>
    public static readonly double[] FarShares = [0.5, 0.95];

    /// <summary>Lanes from random starts meet this tolerance, which is enough to tell their optima apart.</summary>
    public const double ExploringTolerance = 1e-5;

    /// <summary>The first barrier of lanes that start at the optimum of a neighbouring problem.</summary>
    public const double BarrierAfterNeighbour = 1e-6;

    /// <summary>Fewer problems are solved faster one by one, since a single solve fills its lanes with intervals.</summary>
    public const int MinLanes = 4;

    /// <summary>If the user's start fails, so many others are solved alone for an optimum that gives the lanes their scales.</summary>
    public const int MaxLeaders = 4;

    /// <summary>The most times that a <see cref="DecadeSearch"/> follows one start.</summary>
    public const int MaxSearches = 3;

    /// <summary>The integration steps for a point that is not yet a solution meet this tolerance.</summary>
    public const double RoughTolerance = 1e-6;

    /// <summary>Integration steps are left alone in the middle of a solve while they meet this one.</summary>
    public const double StaleTolerance = 1e-4;

    /// <summary>With the rough tolerance, a disturbance of this size holds an explicit step's derivatives to about three digits.</summary>
    public const double Perturbation = 1e-3;

    /// <summary>The share of their sizes by which decisions are moved from a point where a reset has met a node.</summary>
    public const double Nudge = 0.01;

    /// <summary>The most nodes that a solve passes in that way.</summary>
    public const int MaxNudges = 20;
}
