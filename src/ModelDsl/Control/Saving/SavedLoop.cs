using System.Text.Json.Serialization;
using ModelDsl.Solving;

namespace ModelDsl.Control;

// The JSON form of a loop's state, as docs/service.md describes it. A member that is added needs a default, so that older files still
// load. Any other change needs a new StateFile.LatestVersion.

/// <summary>One or both parts of a loop.</summary>
internal sealed record SavedLoop(SavedController? Controller = null, SavedEstimator? Estimator = null);

/// <summary>What a problem must have in common with the one whose state was saved.</summary>
/// <param name="Model">The name of the class.</param>
/// <param name="Horizon">The times of the nodes.</param>
/// <param name="Names">For each role, such as "states", the quantities that have it, in order.</param>
internal sealed record SavedIdentity(string Model, double[] Horizon, Dictionary<string, string[]> Names);

/// <param name="Identity">Its problem.</param>
/// <param name="Shrinks">Whether its horizon keeps its end.</param>
/// <param name="Now">What it knows for its next step.</param>
/// <param name="MovesStep">The step of the first of the moves.</param>
/// <param name="Moves">Those of the last good plan, by step and decided control.</param>
/// <param name="Planner">Null if a late solve was running.</param>
/// <param name="Last">For a model with delays, what it knew at its last step.</param>
internal sealed record SavedController(
    SavedIdentity Identity,
    bool Shrinks,
    SavedSituation Now,
    long MovesStep,
    double[][] Moves,
    SavedPlanner? Planner,
    SavedSituation? Last = null
);

/// <summary>A <see cref="Situation"/>, as far as it differs from the stated problem.</summary>
/// <param name="Step">The number of periods so far.</param>
/// <param name="Origin">The time of step 0.</param>
/// <param name="Values">The states, the previous move, and the parameters that were changed.</param>
/// <param name="Forecasts">Null for a quantity whose forecast a constant has replaced.</param>
/// <param name="Bounds">The lower and the upper one.</param>
/// <param name="Scenarios">Null for those of the stated problem.</param>
/// <param name="Past">The history of the delayed variables, if the model has any.</param>
/// <param name="Switching">The past of the integer controls, if the model has any.</param>
internal sealed record SavedSituation(
    long Step,
    double Origin,
    Dictionary<string, double> Values,
    Dictionary<string, SavedProfile?> Forecasts,
    Dictionary<string, double[]> Bounds,
    SavedScenarios? Scenarios,
    double[]? Past = null,
    Dictionary<string, Specification.SwitchHistory>? Switching = null
);

internal sealed record SavedProfile(double[] Times, double[] Values, bool Ramps);

/// <param name="Common">What all have in common, where that is not the instance's value.</param>
/// <param name="Columns">The quantities that differ.</param>
/// <param name="Values">One row for each scenario.</param>
/// <param name="Weights">One for each scenario.</param>
/// <param name="Labels">What the user calls each; empty if nothing.</param>
internal sealed record SavedScenarios(
    Dictionary<string, double> Common,
    string[] Columns,
    double[] Values,
    double[] Weights,
    string[] Labels
);

/// <param name="Situation">What its last run was asked.</param>
/// <param name="HasNewProblem">Whether the next step has other forecasts, bounds or scenarios than that.</param>
/// <param name="HasNewScenarios">Whether it has other scenarios.</param>
/// <param name="IsPrepared">Whether the next step is linearized.</param>
/// <param name="Made">If a correction can follow, the move that was being made, by decided control.</param>
/// <param name="WarmStart">How the next solve follows from the last optimum.</param>
/// <param name="Posed">See <see cref="ControlHorizon.Posed"/>.</param>
/// <param name="Optimum">Null if there is none.</param>
internal sealed record SavedPlanner(
    SavedSituation Situation,
    bool HasNewProblem,
    bool HasNewScenarios,
    bool IsPrepared,
    double[]? Made,
    WarmStartKind WarmStart,
    double Posed,
    SavedOptimum? Optimum
);

/// <param name="Identity">Its problem.</param>
/// <param name="KeepsAll">Whether it uses full information.</param>
/// <param name="Window">Its readings and estimates.</param>
/// <param name="Watches">What it knows of each sensor and control.</param>
/// <param name="SoftBounds">The price of leaving each variable's own bounds; null while they are hard.</param>
/// <param name="Optimum">Null if there is none, or a late solve was running.</param>
internal sealed record SavedEstimator(
    SavedIdentity Identity,
    bool KeepsAll,
    SavedWindow Window,
    SavedWatch[] Watches,
    Dictionary<string, double>? SoftBounds,
    SavedOptimum? Optimum
);

/// <param name="First">The step of the first node.</param>
/// <param name="Origin">See <see cref="StepClock.Origin"/>.</param>
/// <param name="Nodes">In order of time.</param>
/// <param name="IsOpen">Whether the last node still waits for its readings.</param>
/// <param name="EarlySteps">How many steps in a row have had a time before the last node's.</param>
/// <param name="ErrorScales">Those of the last optimum, or of the arrival cost once there is one.</param>
/// <param name="Arrival">The belief at the first node; null until the window has moved.</param>
/// <param name="Latest">The belief at the last node; null if none is needed.</param>
/// <param name="PreviousRoot">The root of that belief's covariance at the node before, after the readings there.</param>
/// <param name="Past">The history of the delayed variables before the first node, if the model has any.</param>
internal sealed record SavedWindow(
    long First,
    double Origin,
    SavedNode[] Nodes,
    bool IsOpen,
    int EarlySteps,
    double[]? ErrorScales,
    SavedBelief? Arrival,
    SavedBelief? Latest,
    double[][]? PreviousRoot,
    double[]? Past = null
);

/// <param name="Time">When it is.</param>
/// <param name="Length">See <see cref="WindowNode.Length"/>.</param>
/// <param name="NoiseFactor">See <see cref="WindowNode.NoiseFactor"/>.</param>
/// <param name="Readings">By sensor.</param>
/// <param name="Estimate">The unknowns, the controls before the node, and the estimated parameters.</param>
internal sealed record SavedNode(double Time, double Length, double NoiseFactor, double[] Readings, double[] Estimate);

/// <summary>The mean and the covariance's root of an <see cref="ArrivalFilter"/>, and its steps across an interval.</summary>
internal sealed record SavedBelief(double[] Mean, double[][] Root, int Steps);

/// <summary>See <see cref="ReadingWatch"/>. The range is null unless the user has set it.</summary>
internal sealed record SavedWatch(
    double[]? Range,
    double Last,
    int Repeats,
    int Doubts,
    double Spread,
    long Taken,
    long LivelyFrom,
    int Contradictions
);

/// <summary>
/// A loop's last optimum, from which its next solve starts. It is of use only to a program with the very same variables and rows.
/// </summary>
/// <param name="Program">A checksum of those, and of the method.</param>
/// <param name="Step">The step at which its horizon begins.</param>
/// <param name="HasFailed">Whether a solve has failed since.</param>
/// <param name="Times">Those of its nodes.</param>
/// <param name="CheckedTimes">Those at which bounds hold.</param>
/// <param name="Rows">The trajectories, by scenario.</param>
/// <param name="Integration">Its steps.</param>
/// <param name="Scales">Its scales; null if the kept program's point is the optimum.</param>
/// <param name="Multipliers">By scenario; null in the same case.</param>
/// <param name="KeptScales">Those of the kept program, if there is one.</param>
/// <param name="Kept">Its point.</param>
internal sealed record SavedOptimum(
    uint Program,
    long Step,
    bool HasFailed,
    double[] Times,
    double[] CheckedTimes,
    double[][] Rows,
    SavedIntegration Integration,
    SavedScales? Scales,
    double[][]? Multipliers,
    SavedScales? KeptScales,
    KeptMemory? Kept
);

/// <summary>See <see cref="Dynamics.IntegratorSettings"/>.</summary>
internal sealed record SavedIntegration(
    bool IsImplicit,
    bool MayStiffen,
    double Tolerance,
    int MaxSteps,
    double[] ErrorScales,
    double[][]? Meshes,
    bool[]? AreControlled
);

/// <summary>See <see cref="Scales"/>. Rows that have a scale of their own are named by their index.</summary>
internal sealed record SavedScales(
    double[] Values,
    double[]? First,
    Dictionary<int, double>? OwnRows,
    double[]? ErrorCeilings,
    double CostCeiling,
    bool BalancesScenarios,
    double Widening
);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(SavedLoop))]
internal sealed partial class SavedLoopContext : JsonSerializerContext;
