namespace ModelDsl.Dynamics;

/// <summary>An explicit Runge-Kutta scheme.</summary>
internal sealed class ExplicitScheme : Scheme
{
    private ExplicitScheme(double[] nodes, double[][] matrix, double[] weights, int order)
        : base(nodes, weights, order)
    {
        Inputs = [.. matrix.Select(row => row.Index().Where(term => term.Item != 0).ToArray())];
        IEnumerable<(int Stage, double Factor)> Column(int stage) =>
            Enumerable.Range(stage + 1, Stages - stage - 1).Select(later => (later, matrix[later][stage]));
        Uses = [.. Enumerable.Range(0, Stages).Select(stage => Column(stage).Where(term => term.Factor != 0).ToArray())];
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

    /// <summary>For each stage, the later stages that are built from it: the nonzeros of its column.</summary>
    public (int Stage, double Factor)[][] Uses { get; }

    public override bool SolvesResiduals => false;

    public override bool HasStabilityLimit => true;

    public override ShotShape Shot(Arguments arguments, int[] integrands) => new ExplicitShotShape(arguments, integrands, this);
}
