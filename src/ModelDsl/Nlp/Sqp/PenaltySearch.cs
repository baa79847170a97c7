using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Sqp;

/// <summary>
/// The line search of sequential quadratic programming, on objective + sum of penalty * |residual| (Washington 2016, equations 4.5 and
/// 4.6). A trial point that fails is first corrected for the rows' curvature, with the factors that the subproblem left.
/// </summary>
/// <remarks>
/// For the feasible method, each residual has a side, and a point is acceptable only if all are on theirs. The penalty is then
/// the linear term of the converted problem (Styczeń and Drąg, equation 12).
/// </remarks>
internal sealed unsafe class PenaltySearch<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Iterate<T> iterate;
    private readonly InteriorPointSolver<T> subproblem;
    private readonly Team<T> team;
    private readonly SlackForm form;
    private readonly bool keepsSides;
    private readonly double tolerance;
    private readonly int rows;
    private readonly Slabs<T> trial;
    private readonly Slabs<T> residuals;
    private readonly Slabs<T> aims;
    private readonly Slabs<T> penalties;

    /// <summary>1 where a residual must not be positive, and -1 where it must not be negative.</summary>
    private readonly Slabs<T> sides;
    private double length;
    private int round;

    public PenaltySearch(Iterate<T> iterate, InteriorPointSolver<T> subproblem, bool keepsSides, double tolerance, Arena arena)
    {
        this.iterate = iterate;
        this.subproblem = subproblem;
        team = iterate.Team;
        form = iterate.Form;
        this.keepsSides = keepsSides;
        this.tolerance = tolerance;
        rows = iterate.Layout.Rows;
        Slabs<T> Rows() => arena.Slabs<T>(team.Groups, rows);
        trial = arena.Slabs<T>(team.Groups, form.Primals);
        residuals = Rows();
        aims = Rows();
        penalties = Rows();
        sides = Rows();
    }

    /// <summary>The largest change of a primal in the last full step, relative to its size.</summary>
    public double RelativeSize { get; private set; }

    /// <summary>
    /// Converts the problem at the iterate, which is then feasible for it. An inequality that holds gets the side on which it goes on
    /// to.
    /// </summary>
    public void ChooseSides() =>
        team.Run(
            (in group) =>
            {
                T* side = sides[group.Index],
                    residual = iterate.Residuals[group.Index];
                for (int row = 0; row < rows; row++)
                {
                    T free = T.Broadcast(double.IsFinite(iterate.Program.RowBounds[row].Upper) ? 1 : -1);
                    side[row] = T.Choose(
                        T.Equal(residual[row], default),
                        free,
                        T.Choose(T.LessThan(residual[row], default), T.Broadcast(1), T.Broadcast(-1))
                    );
                }
            }
        );

    /// <summary>
    /// Searches towards the subproblem's solution and moves the iterate. Returns the step length, which is zero if there is none.
    /// </summary>
    public double Descend()
    {
        team.Run(Weigh, sums: Sum.Count, maxima: 1);
        double penalty = team.Sums[Sum.Penalty] / team.Scenarios,
            slope = team.Sums[Sum.Slope] / team.Scenarios - penalty,
            before = iterate.Merit.Objective + penalty;
        RelativeSize = team.Maxima[0];

        // The subproblem is solved to the tolerance, and so only that much of a gain or a loss means anything.
        double noise =
            Math.Max(0.1 * tolerance, subproblem.Last.Error.MaxComplementarity) * form.Bounds.Length
            + 1e-3 * tolerance * Math.Max(1, Math.Abs(before));
        bool? isFactored = null;
        for (length = 1; slope <= noise && length >= Tuning.Sqp.ShortestLength; length /= 2)
        {
            team.Run(Place);
            double error = double.PositiveInfinity;
            for (round = 0; ; round++)
            {
                var (merit, cost, wrongSide, missed) = Try();
                if (
                    merit.IsFinite
                    && merit.Worst <= Math.Max(Tuning.Sqp.MaxResidual, iterate.Merit.Worst)
                    && !(keepsSides && wrongSide > 0)
                    && cost <= before + Tuning.Sqp.Armijo * length * slope + noise
                )
                    return Take(withMultipliers: true);
                if (!(missed < 2 * error) || round >= (keepsSides ? 20 : 2) || !(isFactored ??= subproblem.Factor()))
                    break;
                error = missed;
                team.Run(PoseCorrection);
                subproblem.System.Solve();
                team.Run(Correct);
            }
        }

        return 0;
    }

    /// <summary>After a subproblem that had no solution: searches towards its least infeasible point, for the violation alone.</summary>
    public double Restore()
    {
        for (length = 1; length >= Tuning.Sqp.ShortestLength; length /= 2)
        {
            team.Run(Place);
            if (Try().Merit is { IsFinite: true } merit && merit.Violation <= (1 - Tuning.Sqp.Armijo * length) * iterate.Merit.Violation)
                return Take(withMultipliers: false);
        }

        return 0;
    }

    private (Merit Merit, double Cost, double WrongSide, double Missed) Try()
    {
        team.Run(Evaluate, Merit.Sum.Count + 1, Max.Count);
        var merit = Merit.Of(team);
        return (merit, merit.Objective + team.Sums[Merit.Sum.Count] / team.Scenarios, team.Maxima[Max.WrongSide], team.Maxima[Max.Missed]);
    }

    private double Take(bool withMultipliers)
    {
        team.Run(
            (in group) =>
            {
                int g = group.Index;
                Vectors.Copy(iterate.Primals[g], trial[g], form.Primals);
                if (!withMultipliers)
                    return;
                Blend(iterate.Multipliers[g], iterate.Multipliers[g], subproblem.Last.Multipliers[g], rows);
                Blend(iterate.BoundMultipliers[g], iterate.BoundMultipliers[g], subproblem.Last.BoundMultipliers[g], form.Bounds.Length);
            }
        );
        return length;
    }

    [MethodImpl(Jit.Hot)]
    private void Blend(T* target, T* from, T* to, nint count)
    {
        for (nint i = 0; i < count; i++)
            target[i] = T.Broadcast(1 - length) * from[i] + T.Broadcast(length) * to[i];
    }

    /// <summary>Each penalty stays above its multiplier, and comes down slowly.</summary>
    [MethodImpl(Jit.Hot)]
    private void Weigh(in Group<T> group)
    {
        int g = group.Index;
        T* point = iterate.Primals[g],
            end = subproblem.Last.Primals[g],
            penalty = penalties[g];
        T slope = default,
            size = default,
            sum = default;
        for (nint i = 0; i < form.Primals; i++)
        {
            slope = slope + iterate.Gradient[g][i] * (end[i] - point[i]);
            size = Vectors.Greater(size, T.Abs(end[i] - point[i]) / (T.Broadcast(1) + T.Abs(point[i])));
        }
        for (nint row = 0; row < rows; row++)
        {
            T least = T.Broadcast(1.1) * T.Abs(subproblem.Last.Multipliers[g][row]) + T.Broadcast(1e-6);
            sum += (penalty[row] = T.Max(least, T.Broadcast(0.5) * (penalty[row] + least))) * T.Abs(iterate.Residuals[g][row]);
        }

        group.Add(Sum.Slope, slope);
        group.Add(Sum.Penalty, sum);
        group.Raise(0, size);
    }

    [MethodImpl(Jit.Hot)]
    private void Place(in Group<T> group)
    {
        int g = group.Index;
        Blend(trial[g], iterate.Primals[g], subproblem.Last.Primals[g], form.Primals);
        for (nint row = 0; row < rows; row++)
            aims[g][row] = T.Broadcast(1 - length) * iterate.Residuals[g][row];
    }

    [MethodImpl(Jit.Hot)]
    private void Evaluate(in Group<T> group)
    {
        int g = group.Index;
        T* residual = residuals[g];
        iterate.AddMerit(group, trial[g], residual, iterate.Program.Evaluate(group.Worker, g, trial[g], residual));
        T sum = default,
            wrongSide = default,
            missed = default;
        for (nint row = 0; row < rows; row++)
        {
            sum += penalties[g][row] * T.Abs(residual[row]);
            wrongSide = Vectors.Greater(wrongSide, sides[g][row] * residual[row]);
            missed = T.Max(missed, T.Abs(residual[row] - aims[g][row]));
        }

        group.Add(Merit.Sum.Count, sum);
        group.Raise(Max.WrongSide, wrongSide);
        group.Raise(Max.Missed, missed);
    }

    [MethodImpl(Jit.Hot)]
    private void PoseCorrection(in Group<T> group)
    {
        int g = group.Index;
        T* side = subproblem.System.RightSide[g],
            residual = residuals[g],
            aim = aims[g];
        Vectors.Clear(side, form.Primals);
        for (nint row = 0; row < rows; row++)
        {
            T straight = T.Broadcast(1 - length) * iterate.Residuals[g][row];
            T inset =
                T.Max(
                    T.Broadcast(Tuning.Sqp.Inset) * T.Abs(residual[row] - aim[row]),
                    T.Broadcast(Tuning.Sqp.Fading) * T.Abs(aim[row] - straight)
                )
                + T.Broadcast(round > 0 ? Tuning.Sqp.Push : 0) * T.Max(default, sides[g][row] * residual[row])
                + T.Broadcast(Math.Max(1e-4 * tolerance, 1e-14));
            side[form.Primals + row] = (aim[row] = keepsSides ? straight - sides[g][row] * inset : straight) - residual[row];
        }
    }

    /// <summary>A correction may use up most of the way to a bound, and no more.</summary>
    [MethodImpl(Jit.Hot)]
    private void Correct(in Group<T> group)
    {
        T* point = trial[group.Index],
            change = subproblem.System.Solution[group.Index];
        foreach (ref readonly var bound in form.Bounds.AsSpan())
            change[bound.Index] =
                T.Broadcast(bound.Sign) * T.Max(T.Broadcast(bound.Sign) * change[bound.Index], T.Broadcast(-0.99) * bound.Distance(point));
        Vectors.AddScaled(point, T.Broadcast(1), change, form.Primals);
    }

    /// <summary>The sums that weighing a step finds.</summary>
    private static class Sum
    {
        public const int Slope = 0;
        public const int Penalty = 1;
        public const int Count = 2;
    }

    /// <summary>The maxima at a trial point. The first is the merit's.</summary>
    private static class Max
    {
        public const int Residual = 0;
        public const int WrongSide = 1;
        public const int Missed = 2;
        public const int Count = 3;
    }
}
