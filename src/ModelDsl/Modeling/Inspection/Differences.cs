namespace ModelDsl.Modeling;

/// <summary>
/// Estimates of the derivative of a vector function along one input, by extrapolated central differences over a wide range of steps.
/// </summary>
internal sealed class Differences
{
    private const int Steps = 14;
    private const double Shrink = 4;

    /// <summary>The longest step, as a share of the input's typical size.</summary>
    private const double FirstStep = 0.03;

    /// <summary>An estimate whose error is below this share of its value has converged.</summary>
    private const double Converged = 1e-3;
    private const double Precision = 2.2e-16;

    private readonly double[][] central = new double[Steps][];
    private readonly double[] steps = new double[Steps];
    private readonly double[] centre;
    private readonly bool[] moves;

    /// <param name="function">Writes its values at the given inputs.</param>
    /// <param name="inputs">The point, which is left as it was.</param>
    /// <param name="centre">The values there.</param>
    /// <param name="slot">The input to move.</param>
    /// <param name="scale">Its typical size.</param>
    public Differences(Action<double[], double[]> function, double[] inputs, double[] centre, int slot, double scale)
    {
        this.centre = centre;
        moves = new bool[centre.Length];
        double origin = inputs[slot];
        var behind = new double[centre.Length];
        for (int level = 0; level < Steps; level++)
        {
            double step = steps[level] = origin + FirstStep * scale / Math.Pow(Shrink, level) - origin;
            var ahead = central[level] = new double[centre.Length];
            inputs[slot] = origin + step;
            function(inputs, ahead);
            inputs[slot] = origin - step;
            function(inputs, behind);
            for (int row = 0; row < centre.Length; row++)
            {
                moves[row] |= !ahead[row].Equals(centre[row]) || !behind[row].Equals(centre[row]);
                ahead[row] = (ahead[row] - behind[row]) / (2 * step);
            }
        }

        inputs[slot] = origin;
    }

    /// <summary>Whether any step changed this value.</summary>
    public bool Moves(int row) => moves[row];

    /// <summary>
    /// Long steps pass over a narrow feature, and short ones drown in the rounding of large terms, and either can look converged.
    /// So there are two estimates, one refined from each end of the range.
    /// </summary>
    public (Estimate Fine, Estimate Coarse) Estimates(int row) => (Refine(row, Steps - 2, -1), Refine(row, 2, 1));

    /// <summary>Moves on to each estimate that is sharper than the best so far and does not contradict it.</summary>
    private Estimate Refine(int row, int first, int stride)
    {
        double Extrapolated(int level) => central[level][row] + (central[level][row] - central[level - 1][row]) / (Shrink * Shrink - 1);

        var best = new Estimate(double.NaN, double.PositiveInfinity);
        for (int level = first; level is >= 2 and <= Steps - 2; level += stride)
        {
            double value = Extrapolated(level);
            double error =
                Math.Abs(value - Extrapolated(level - 1))
                + Math.Abs(value - Extrapolated(level + 1))
                + Precision * Math.Abs(centre[row]) / steps[level];

            // Once rounding has begun to tell, still shorter steps agree with each other only by chance.
            if (stride > 0 && error > best.Error && best.Error < Converged * Math.Abs(best.Value))
                break;
            if (error < best.Error && !best.Contradicts(value, 0))
                best = new(value, error);
        }

        return best;
    }
}

/// <summary>A derivative by differences; NaN if there is none.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="Error">How much it differs from those at the steps beside it.</param>
internal readonly record struct Estimate(double Value, double Error)
{
    public bool Contradicts(double value, double tolerance) => Math.Abs(value - Value) > 10 * Error + tolerance;
}
