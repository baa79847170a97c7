using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.InteriorPoint;

/// <summary>Makes the <see cref="Certificate"/> of an iterate. Every verdict of every solver rests on it.</summary>
/// <remarks>
/// A small gradient proves nothing, since it is small or large with the units. Newton's step towards the optimality conditions without a
/// barrier is the same in all units, and so is what it promises: d'(H + Sigma)d, the Newton decrement. That is held against how much the
/// cost varies by itself. A Hessian that needs regularization for this step is searched for a direction in which the cost falls.
/// </remarks>
internal sealed unsafe class Certifier<T>
    where T : unmanaged, ILanes<T>
{
    private const double Epsilon = Tuning.Optimality.Epsilon;

    private readonly Iterate<T> iterate;
    private readonly NewtonStep<T> newton;
    private readonly TermSizes<T> termSizes;
    private readonly double tolerance;
    private readonly bool isLeastSquares;
    private readonly bool hasDecisions;
    private readonly Pass<T> measureStep;

    public Certifier(NewtonStep<T> newton, Iterate<T> iterate, double tolerance, Arena arena)
    {
        this.iterate = iterate;
        this.newton = newton;
        this.tolerance = tolerance;
        termSizes = new(iterate, tolerance, arena);
        isLeastSquares = iterate.Program.Facts!.IsLeastSquares;
        hasDecisions = iterate.Program.Facts.IsDecision.Contains(true);
        measureStep = MeasureStep;
        Descent = new(newton, iterate);
    }

    /// <summary>Holds the way down, after a certificate that has found one.</summary>
    public CurvatureSearch<T> Descent { get; }

    /// <summary>Judges the iterate as a local optimum of the program.</summary>
    public Certificate OfOptimum()
    {
        if (iterate.Program.IsGaussNewton)
        {
            iterate.Program.IsGaussNewton = false;
            iterate.Linearize();
        }

        var terms = termSizes.Measure();
        var certificate = OfCost(terms) with
        {
            Residual = new(terms.Residual, tolerance, tolerance * terms.Residual / Math.Max(terms.LooseResidual, double.Epsilon)),
            Excess = new(terms.Excess, tolerance, 10 * tolerance),
        };
        if (certificate.Passes && Descent.FindsBeyond(Tuning.Optimality.TellingLimits * certificate.Gain.Limit, tolerance))
            return certificate with { CurvesDown = true };
        if (certificate.Passes && terms.LocalResidual > Tuning.Optimality.LocalResidual)
            certificate = certificate with { Residual = AfterClosingRows(certificate.Residual) };
        if (!certificate.Passes)
            return certificate;
        double negligible = 0.1 * certificate.Gain.Limit + 16 * Epsilon * Math.Abs(iterate.Merit.Objective);
        return certificate with { CurvesDown = Descent.Finds(negligible) || (IsFlat(terms) && Descent.FindsAnywhere(negligible)) };
    }

    /// <summary>Judges an elastic iterate as a local minimum of the violation.</summary>
    /// <param name="violation">The largest scaled residual of the plain program.</param>
    public Certificate OfInfeasibility(double violation)
    {
        const double Share = Tuning.Optimality.InfeasibleShare;
        double squares = iterate.Merit.Objective;
        var gain = new Check(Decrement(squares) / squares, Share, Share);
        return new()
        {
            Residual = new(violation, double.PositiveInfinity, double.PositiveInfinity),
            Gain = gain,
            IsOnPlateau = IsOnPlateau(termSizes.Measure()),
            CurvesDown = gain.Passes && Descent.FindsAnywhere(Share * squares),
        };
    }

    /// <summary>
    /// Where the objective is stationary by itself, the multipliers are all the barrier's, and zero would serve in their place.
    /// </summary>
    private bool IsFlat(Terms terms) =>
        iterate.Error.LargestGradient <= Tuning.Optimality.NoGradient
        && terms.Curvatures <= Tuning.Optimality.ZeroLimit * tolerance
        && !isLeastSquares;

    private bool IsOnPlateau(Terms terms) =>
        hasDecisions && terms.Response < Tuning.Optimality.PlateauShare * Math.Abs(iterate.Merit.Objective);

    /// <summary>The part of the certificate that says how far the cost may be from its optimum, and how far it is allowed to be.</summary>
    private Certificate OfCost(Terms terms)
    {
        // A constant in the cost makes its value too large a yardstick, and an offset in a variable does that to its terms.
        double objective = Math.Abs(iterate.Merit.Objective);
        double variation = Math.Min(objective, terms.DecisionSlopes + terms.Curvatures);

        // Multipliers that have run off, as those of dependent rows can, bring a rounding that hides the gradient. That is an error.
        double plausible = Tuning.Optimality.MaxMultiplierTerms * (objective + terms.ObjectiveSlopes + tolerance * tolerance);
        double hidden = Epsilon * Math.Max(0, terms.Slopes - plausible);
        double gain = terms.WideningWorth + terms.ResidualWorth + hidden + Decrement(variation);

        double rounding = 2 * Epsilon * Math.Min(terms.Slopes, plausible) + 16 * Epsilon * Epsilon * terms.Curvatures;
        double wanted = (isLeastSquares ? Tuning.Optimality.FitTolerances : Tuning.Optimality.GainTolerances) * tolerance * variation;
        double aim = wanted + rounding;
        double noise = 100 * rounding + Tuning.Optimality.CurvatureRounding * terms.Curvatures + 4 * Epsilon * objective;
        double ownLimit = Tuning.Optimality.LimitFactor * wanted + noise;
        double limit = ownLimit + Tuning.Optimality.ZeroLimit * tolerance * tolerance;
        if (IsFlat(terms))
            aim = Math.Max(limit, tolerance * Math.Max(1, iterate.Form.Bounds.Length));

        // A cost whose every term heads for zero is never small beside itself.
        bool vanishes = gain >= Tuning.Optimality.VanishingShare * variation;
        if (vanishes)
            aim += isLeastSquares ? Epsilon * Epsilon : tolerance * tolerance;
        return new()
        {
            Gain = new(gain, aim, Math.Max(aim, limit)),
            WideningGain = terms.WideningWorth,
            OwnLimit = ownLimit,
            Vanishes = vanishes,

            // A large constant in a cost makes any response look small. A sum of squares has none.
            IsOnPlateau = (vanishes || isLeastSquares) && IsOnPlateau(terms),
            Reach = Math.Max(Math.Max(objective, terms.DecisionSlopes), tolerance),
            Curvature = terms.Curvatures,
        };
    }

    /// <summary>
    /// A residual that is small beside a state's largest value may be large beside its value there, and another row may depend on that, as
    /// under a logarithm. So the step that closes all rows must leave them closed.
    /// </summary>
    private Check AfterClosingRows(Check residual)
    {
        double worst = newton.TryClosingRows().Worst;
        return worst <= Math.Max(iterate.Merit.Worst, tolerance)
            ? residual
            : new(double.IsNaN(worst) ? 1 : worst, tolerance, 100 * tolerance);
    }

    /// <param name="variation">The cost's. A tiny share of it stands in for the curvature of a direction that has none.</param>
    private double Decrement(double variation)
    {
        if (!newton.ComputeAffine(Tuning.Optimality.FlatShare * Math.Clamp(variation, Epsilon * Epsilon, 1)))
            return double.PositiveInfinity;
        var team = iterate.Team;
        team.Run(measureStep, StepSum.Count);
        double decrement = (Math.Abs(team.Sums[StepSum.Decrement]) + team.Sums[StepSum.Flight]) / team.Scenarios;
        return double.IsNaN(decrement) ? double.PositiveInfinity : decrement;
    }

    [MethodImpl(Jit.Hot)]
    private void MeasureStep(in Group<T> group)
    {
        int g = group.Index;
        var form = iterate.Form;
        T* x = iterate.Primals[g],
            z = iterate.BoundMultipliers[g],
            step = newton.System.Solution[g];
        T descent = Vectors.Dot(default, step, iterate.Lagrangian[g], form.Primals);
        group.Add(StepSum.Decrement, Vectors.Dot(-descent, step + form.Primals, iterate.Residuals[g], iterate.Layout.Rows));

        // A bound's own curvature, z / distance, also holds back a step that leads away from it, which no real curvature does.
        // The slope that it balances is z * step / distance. It counts as if it lasted as far as the variable is large, or to the opposite
        // bound.
        T flight = default;
        for (int j = 0; j < form.Bounds.Length; j++)
        {
            ref readonly var bound = ref form.Bounds[j];
            var (lower, upper) = form.PrimalBounds[bound.Index];
            T away = Vectors.Greater(default, T.Broadcast(bound.Sign) * step[bound.Index]),
                distance = bound.Distance(x);
            T room = Vectors.Greater(T.Broadcast(Tuning.Optimality.Flight) * away, T.Broadcast(1) + T.Abs(x[bound.Index]));
            flight += z[j] * away / distance * Vectors.Lesser(room, T.Broadcast(upper - lower));
        }

        // So does the regularization. The slope that it balances might last as far as the variable is large. A regularization beyond 1
        // shortens the step without saying anything of that way.
        double[] shares = newton.System.RegularizationShares;
        T regularization = newton.System.RegularizationOf(g),
            stretch = T.Broadcast(Tuning.Optimality.Flight) * Vectors.Greater(T.Broadcast(1), regularization),
            held = default;
        for (int i = 0; i < shares.Length; i++)
            held += T.Broadcast(shares[i]) * T.Abs(step[i]) * Vectors.Lesser(stretch * T.Abs(step[i]), T.Broadcast(1) + T.Abs(x[i]));
        group.Add(StepSum.Flight, flight + regularization * held);
    }

    /// <summary>The sums along the Newton step.</summary>
    private static class StepSum
    {
        public const int Decrement = 0;
        public const int Flight = 1;
        public const int Count = 2;
    }
}
