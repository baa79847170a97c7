using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Looks for a way down from a stationary point, as from a maximum or a saddle to which a symmetric guess leads.</summary>
/// <remarks>
/// With a regularization delta that only just gives the inertia of a minimum, inverse iteration multiplies a feasible direction of
/// curvature lambda by delta / (delta + lambda), so the most negative one prevails. Rounding and flat optima give slightly negative
/// curvature too, and no threshold tells those apart in all units. So the direction counts only if the cost really falls along it.
/// </remarks>
internal sealed unsafe class CurvatureSearch<T>
    where T : unmanaged, ILanes<T>
{
    private readonly NewtonStep<T> newton;
    private readonly Iterate<T> iterate;
    private readonly KktSystem<T> system;
    private readonly Team<T> team;
    private readonly double[] shares;
    private readonly Pass<T> seed;
    private readonly Pass<T> pose;
    private readonly Pass<T> measure;
    private readonly Pass<T> weigh;
    private readonly Pass<T> take;
    private double length;

    public CurvatureSearch(NewtonStep<T> newton, Iterate<T> iterate)
    {
        this.newton = newton;
        this.iterate = iterate;
        system = newton.System;
        team = iterate.Team;
        shares = system.RegularizationShares;
        seed = Seed;
        pose = Pose;
        measure = Measure;
        weigh = Weigh;
        take = (in group) =>
            Vectors.AddScaled(iterate.Primals[group.Index], T.Broadcast(length), system.Solution[group.Index], iterate.Form.Primals);
    }

    /// <summary>The fall of the cost that the last search found.</summary>
    public double Gain { get; private set; }

    private bool IsConvex => system.MaxRegularization <= system.MinRegularization;

    /// <summary>Searches after a factorization with the least regularization. Returns whether a step gains more than some amount.</summary>
    public bool Finds(double negligible)
    {
        if (IsConvex || Direction() is not var (curvature, usual, longest) || !(curvature < 0))
            return false;

        // Along a variable whose scale is far too small, only a step of many scales gains enough to be seen.
        double telling = Math.Sqrt(Tuning.Optimality.TellingGain * negligible / -curvature);
        for (length = Math.Min(Math.Max(usual, telling), longest); -0.5 * curvature * length * length > negligible; length /= 3)
        {
            // The mean of both sides is free of what is left of the gradient.
            double ahead = LagrangianChange(length),
                behind = LagrangianChange(-length);
            Gain = -(ahead + behind) / 2;
            if (Gain > negligible && Gain > -0.1 * curvature * length * length)
                return Choose(ahead, behind);
        }
        return false;
    }

    /// <summary>
    /// The same where any fall of the cost counts, on either side and however little the curvature promises: for a cost that is flat to
    /// second order, and for a violation.
    /// </summary>
    public bool FindsAnywhere(double negligible)
    {
        if (Direction() is not var (_, usual, room))
            return false;
        double longest = Math.Min(usual, room);
        double shortest = longest * (iterate.Form.IsElastic ? Tuning.Optimality.ShortestElasticProbe : Tuning.Optimality.ShortestProbe);
        for (length = longest; length > shortest; length /= 3)
        {
            double ahead = CostChange(length),
                behind = CostChange(-length);
            Gain = -double.MinNumber(ahead, behind);
            if (Gain > negligible)
                return Choose(ahead, behind);
        }
        return false;
    }

    /// <summary>
    /// Newton's steps only halve the way to a point of inflection, and promise less each time. So this follows the last one far beyond its
    /// end. Returns whether a point there gains more than some amount, and meets the rows as well as the iterate does.
    /// </summary>
    /// <param name="negligible">That amount.</param>
    /// <param name="tolerance">A residual that counts as none.</param>
    public bool FindsBeyond(double negligible, double tolerance)
    {
        team.Run(measure, sums: 1, Max.Count);
        double longest = 0.5 / Math.Max(team.Maxima[Max.RelativeStep], team.Maxima[Max.ShareOfDistance]);
        if (!(team.Maxima[Max.RelativeStep] > Tuning.Optimality.SlowStep * tolerance))
            return false;
        for (length = longest; length > Tuning.Optimality.ShortestBeyond; length /= 10)
        {
            var trial = newton.Try(length);
            Gain = iterate.Merit.Objective - trial.Objective;
            if (Gain > negligible && trial.IsFinite && trial.Worst <= Math.Max(iterate.Merit.Worst, 1e-4 * tolerance))
                return true;
        }

        return false;
    }

    /// <summary>Takes the step that was found, and returns whether all is finite there.</summary>
    public bool Take() => iterate.Linearize(move: take);

    /// <summary>
    /// Finds the feasible direction of least curvature, or any if none is negative. Returns that curvature, the length of a step by half of
    /// the variables, and the longest that the bounds allow.
    /// </summary>
    private (double Curvature, double Usual, double Longest)? Direction()
    {
        bool isConvex = IsConvex;
        if (!system.Refactor(isConvex ? 1 : system.MinRegularization, growth: 2, first: system.MaxRegularization / 1e4))
            return null;
        team.Run(seed);
        for (int round = 0; round < (isConvex ? 1 : Tuning.Optimality.InverseIterations); round++)
        {
            team.Run(pose);
            system.Solve();
        }
        team.Run(measure, sums: 1, Max.Count);
        double usual = 0.5 / team.Maxima[Max.RelativeStep];
        return double.IsFinite(usual) ? (team.Sums[0] / team.Scenarios, usual, 0.5 / team.Maxima[Max.ShareOfDistance]) : null;
    }

    private bool Choose(double ahead, double behind)
    {
        if (behind < ahead || double.IsNaN(ahead))
            length = -length;
        return true;
    }

    /// <summary>NaN where the step is too long.</summary>
    private double CostChange(double step)
    {
        var trial = newton.Try(step);
        return trial.IsFinite && trial.Worst <= Tuning.Search.MaxResidual ? trial.Objective - iterate.Merit.Objective : double.NaN;
    }

    /// <summary>The Lagrangian also counts what it costs to make the point feasible again.</summary>
    private double LagrangianChange(double step)
    {
        double change = CostChange(step);
        team.Run(weigh, sums: 1);
        return change + team.Sums[0] / team.Scenarios;
    }

    /// <summary>An irregular vector, which no symmetry of the problem keeps from any direction.</summary>
    private void Seed(in Group<T> group)
    {
        for (int i = 0; i < shares.Length; i++)
            system.Solution[group.Index][i] = T.Broadcast(Math.Sin(1.0 + (double)i * i));
    }

    /// <summary>Each scenario's part is normalized by itself, so that all that are at a saddle leave it at once.</summary>
    [MethodImpl(Jit.Hot)]
    private void Pose(in Group<T> group)
    {
        T* side = system.RightSide[group.Index],
            direction = system.Solution[group.Index];
        T factor = system.RegularizationOf(group.Index) / (Vectors.Norm(direction, shares.Length) + T.Broadcast(1e-300));
        Vectors.Clear(side, iterate.Form.Primals + iterate.Layout.Rows);
        for (int i = 0; i < shares.Length; i++)
            side[i] = factor * T.Broadcast(shares[i]) * direction[i];
    }

    [MethodImpl(Jit.Hot)]
    private void Measure(in Group<T> group)
    {
        int g = group.Index;
        T* x = iterate.Primals[g],
            side = system.RightSide[g],
            direction = system.Solution[g];
        T curvature = default,
            size = default,
            nearness = default,
            regularization = system.RegularizationOf(g);
        for (int i = 0; i < shares.Length; i++)
        {
            curvature += direction[i] * (side[i] - regularization * T.Broadcast(shares[i]) * direction[i]);
            size = Vectors.Greater(size, T.Abs(direction[i]) / (T.Broadcast(1) + T.Abs(x[i])));
        }
        foreach (ref readonly var bound in iterate.Form.Bounds.AsSpan())
            nearness = Vectors.Greater(nearness, T.Abs(direction[bound.Index]) / bound.Distance(x));
        group.Add(0, curvature);
        group.Raise(Max.RelativeStep, size);
        group.Raise(Max.ShareOfDistance, nearness);
    }

    private void Weigh(in Group<T> group)
    {
        int g = group.Index;
        T change = default;
        for (int row = 0; row < iterate.Layout.Rows; row++)
            change += iterate.Multipliers[g][row] * (newton.TrialResiduals[g][row] - iterate.Residuals[g][row]);
        group.Add(0, change);
    }

    /// <summary>How long the direction is, beside the variables and beside their distances from the bounds.</summary>
    private static class Max
    {
        public const int RelativeStep = 0;
        public const int ShareOfDistance = 1;
        public const int Count = 2;
    }
}
