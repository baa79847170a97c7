using ModelDsl.Integration;
using ModelDsl.Optimization.Ipopt;

namespace ModelDsl.Solving;

/// <summary>How a problem is discretized.</summary>
/// <param name="Scheme">The scheme; null to choose one for the model.</param>
/// <param name="Steps">The steps or elements in each move; null for error control.</param>
/// <param name="Collocates">Whether the scheme's equations are rows of the program.</param>
internal sealed record Discretization(Scheme? Scheme, int? Steps, bool Collocates = false);

/// <summary>A user's options, checked.</summary>
/// <param name="Discretization">The method.</param>
/// <param name="Ipopt">Null for the built-in solver.</param>
/// <param name="Tolerance">Of the optimality conditions, and of the integration.</param>
/// <param name="PathTolerance">How far bounds and path constraints may be left between nodes, if that matters.</param>
/// <param name="MaxIterations">The most iterations in all.</param>
/// <param name="Threads">The most threads.</param>
/// <param name="Progress">Hears of each iteration.</param>
/// <param name="Cancellation">Stops the solve.</param>
internal sealed record SolveSettings(
    Discretization Discretization, IpoptSettings? Ipopt, double Tolerance, double? PathTolerance, int MaxIterations, int Threads, Action<SolveProgress>? Progress, CancellationToken Cancellation);
