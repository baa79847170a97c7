namespace ModelDsl.Dynamics;

/// <summary>An explicit Runge-Kutta scheme.</summary>
internal sealed class ExplicitScheme : Scheme
{
    private ExplicitScheme(double[] nodes, double[][] matrix, double[] weights, int order)
        : base(nodes, weights, order)
    {
        Inputs = [.. matrix.Select(row => row.Index().Where(term => term.Item != 0).ToArray())];
        Forward = new Combination[Stages];
        Backward = new Combination[Stages];

        // The costate of a stage is divided by its weight, which makes the adjoint an explicit scheme too (Hager 2000).
        // A stage without weight is left undivided, and has no share of the costate at the end of the step.
        double[] divisors = Array.ConvertAll(weights, weight => weight == 0 ? 1 : weight);
        for (int done = 0; done < Stages; done++)
        {
            bool isLast = done == Stages - 1;
            Forward[done] = Combination.Of(isLast ? weights : matrix[done + 1], weights[done], keepsStart: true);
            int next = Stages - 2 - done;
            var factors = new double[done + 1];
            for (int turn = 0, stage = Stages - 1; turn <= done; turn++, stage--)
                factors[turn] = isLast ? divisors[stage] : matrix[stage][next] * divisors[stage] / divisors[next];
            Backward[done] = Combination.Of(factors, divisors[next + 1], keepsStart: isLast || weights[next] != 0);
        }
    }

    public static ExplicitScheme Classical { get; } =
        new(
            [0, 0.5, 0.5, 1],
            [
                [],
                [0.5],
                [0, 0.5],
                [0, 0, 1],
            ],
            [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0],
            4
        );

    /// <summary>The fifth-order formula of Dormand and Prince (1980).</summary>
    public static ExplicitScheme DormandPrince { get; } =
        new(
            [0, 1 / 5.0, 3 / 10.0, 4 / 5.0, 8 / 9.0, 1],
            [
                [],
                [1 / 5.0],
                [3 / 40.0, 9 / 40.0],
                [44 / 45.0, -56 / 15.0, 32 / 9.0],
                [19372 / 6561.0, -25360 / 2187.0, 64448 / 6561.0, -212 / 729.0],
                [9017 / 3168.0, -355 / 33.0, 46732 / 5247.0, 49 / 176.0, -5103 / 18656.0],
            ],
            [35 / 384.0, 0, 500 / 1113.0, 125 / 192.0, -2187 / 6784.0, 11 / 84.0],
            5
        );

    /// <summary>For each stage, the earlier stages that it is built from: the nonzeros of its row of the Butcher matrix.</summary>
    public (int Stage, double Factor)[][] Inputs { get; }

    /// <summary>What follows each stage: the point of the next, or the end of the step.</summary>
    public Combination[] Forward { get; }

    /// <summary>The same for the adjoint scheme, which takes the stages in reverse. The last stage must have a weight.</summary>
    public Combination[] Backward { get; }

    public override bool SolvesResiduals => false;

    public override bool HasStabilityLimit => true;

    protected override ShotShape NewShot(Arguments arguments, int[] integrands) => new ExplicitShotShape(arguments, integrands, this);
}

/// <summary>The start of a step, plus its length times a weighted sum of the rates of the stages so far.</summary>
/// <param name="KeepsStart">False leaves the start out.</param>
/// <param name="Latest">The factor of the rate that has just been computed.</param>
/// <param name="Weight">The factor that this rate has at the end of the step.</param>
/// <param name="Earlier">The other factors that are not zero, by the order in which their rates were computed.</param>
internal sealed record Combination(bool KeepsStart, double Latest, double Weight, (int Turn, double Factor)[] Earlier)
{
    public static Combination Of(double[] factors, double weight, bool keepsStart) =>
        new(keepsStart, factors[^1], weight, [.. factors[..^1].Index().Where(term => term.Item != 0)]);
}
