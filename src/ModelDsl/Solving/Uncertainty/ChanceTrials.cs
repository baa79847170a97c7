using System.Collections.Immutable;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>Solves a problem with chances for one set of released duties after another.</summary>
/// <remarks>All scenarios must have the same rows. So a released one keeps its row, with an allowance that it never uses up.</remarks>
internal sealed class ChanceTrials(ProblemSpec spec, Chances chances)
{
    /// <summary>An allowance is this many times the largest excess that was seen, or the constraint's scale.</summary>
    private const double AllowanceFactor = 100;

    /// <summary>A scenario that uses up so many allowances in turn has no bound.</summary>
    private const int MaxAllowances = 6;

    /// <summary>A solver may ignore a margin within its tolerance, so a margin grows by this factor until it tells.</summary>
    private const double MarginFactor = 3;
    private const int MaxMargins = 5;

    private readonly double[] allowances = [.. spec.Constraints.Select(_ => double.Epsilon)];

    /// <summary>By constraint, how far inside its limits the other scenarios are kept.</summary>
    private readonly double[] margins = new double[spec.Constraints.Count];

    public int Count { get; private set; }

    public int Iterations { get; private set; }

    public bool IsCancelled { get; private set; }

    /// <param name="released">The duties that need not be met.</param>
    /// <param name="prices">By constraint, the cost of a unit of excess in the other scenarios. Null allows none.</param>
    /// <param name="settings">The options.</param>
    /// <param name="earlier">The start.</param>
    /// <param name="holds">Whether the shared decisions stay as the start has them.</param>
    public ChanceTrial Run(
        ImmutableHashSet<Duty> released,
        double[]? prices,
        SolveSettings settings,
        SolveResult? earlier,
        bool holds = false
    )
    {
        for (int attempt = 1; ; attempt++)
        {
            var problem = With(released, prices);
            var result = SolveEntry.Solve(
                holds ? Plans.RecourseProblem(problem, Plans.Of(earlier!.Last, settings.Tolerance)) : problem,
                settings,
                earlier
            );
            Count++;
            Iterations += result.Iterations;
            IsCancelled |= result.Status == SolveStatus.Cancelled;
            var trial = new ChanceTrial(chances, released, result);
            if (!RaiseAllowances(trial) || result.Status is not (SolveStatus.Optimal or SolveStatus.Infeasible))
                return trial;
            if (attempt == MaxAllowances)
                return trial.IsOptimal ? new(chances, released, Unbounded(result)) : trial;
        }
    }

    /// <summary>
    /// An optimum may pass its limits by the solver's tolerance, and whoever counts the scenarios that keep them would miss the active
    /// ones. So it is solved again with those limits drawn in, until none is passed or that is infeasible.
    /// </summary>
    public ChanceTrial Inside(ChanceTrial optimum, SolveSettings settings)
    {
        var brief = settings with { MaxIterations = Math.Min(settings.MaxIterations, SolveTuning.MaxWarmIterations) };
        for (int round = 0; round < MaxMargins && optimum.IsOptimal && RaiseMargins(optimum); round++)
        {
            var inside = Run(optimum.Released, null, brief, optimum.Result);
            if (!inside.IsOptimal)
                break;
            optimum = inside;
        }

        return optimum;
    }

    private static SolveResult Unbounded(SolveResult result) =>
        result with
        {
            Status = SolveStatus.Unbounded,
            Certificate = null,
            Message = "The objective improves without end in the scenarios that need not meet a constraint with a probability.",
        };

    /// <summary>Returns whether a released scenario came near the end of its allowance, which may then have limited it.</summary>
    private bool RaiseAllowances(ChanceTrial trial)
    {
        bool wasTight = false;
        foreach (var (chance, joint) in chances.Constraints.Index())
        foreach (int index in joint)
        {
            double[] excesses = trial.Excesses(index);
            double largest = excesses.Where(excess => excess < double.MaxValue).Append(trial.ScaleOf(index)).Max();
            if (largest <= allowances[index] / 2)
                continue;
            wasTight |= trial.Released.Any(duty => duty.Chance == chance && excesses[duty.Scenario] > allowances[index] / 2);
            allowances[index] = AllowanceFactor * largest;
        }

        return wasTight;
    }

    /// <summary>Returns whether a scenario that must keep a limit passes it. An equality has no room for a margin.</summary>
    private bool RaiseMargins(ChanceTrial optimum)
    {
        bool isPassed = false;
        foreach (var (chance, joint) in chances.Constraints.Index())
        foreach (int index in joint.Where(index => spec.Constraints[index].Min < spec.Constraints[index].Max))
        {
            double excess = optimum.Excesses(index).Where((_, s) => !optimum.Released.Contains(new(chance, s))).Append(0).Max();
            if (excess > 0)
                margins[index] = MarginFactor * Math.Max(margins[index], excess);
            isPassed |= excess > 0;
        }

        return isPassed;
    }

    private ProblemSpec With(ImmutableHashSet<Duty> released, double[]? prices)
    {
        var constraints = spec.Constraints.ToBuilder();
        foreach (var (chance, joint) in chances.Constraints.Index())
        foreach (int index in joint)
            constraints[index] = constraints[index] with
            {
                Allowances =
                [
                    .. chances.Weights.Select(
                        (_, scenario) => released.Contains(new(chance, scenario)) ? allowances[index] : -margins[index]
                    ),
                ],
                Price = prices?[index],
            };
        return spec.Changed(part => part with { Constraints = constraints.ToImmutable() });
    }
}
