namespace ModelDsl.Inspection;

/// <summary>Estimates of the derivative of a vector function along one input, by extrapolated central differences over a wide range of steps.</summary>
internal sealed class Differences
{
    private const int Steps = 12;
    private const double Shrink = 4;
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
            double step = steps[level] = origin + 0.03 * scale / Math.Pow(Shrink, level) - origin;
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

    /// <summary>The estimate that differs least from those at the steps beside it; NaN if there is none.</summary>
    public (double Value, double Error) Best(int row)
    {
        double Extrapolated(int level) => central[level][row] + (central[level][row] - central[level - 1][row]) / (Shrink * Shrink - 1);

        var best = (Value: double.NaN, Error: double.PositiveInfinity);
        for (int level = 2; level < Steps - 1; level++)
        {
            double value = Extrapolated(level);
            double error = Math.Abs(value - Extrapolated(level - 1)) + Math.Abs(value - Extrapolated(level + 1)) + Precision * Math.Abs(centre[row]) / steps[level];
            if (error < best.Error) best = (value, error);

            // Smaller steps can only lose: they end by changing no bit, and then agree with each other on a slope of zero.
            if (error < 1e-4 * Math.Abs(value) && error > best.Error) break;
            if (best.Error < 1e-8 * Math.Abs(best.Value)) break;
        }

        return best;
    }
}
