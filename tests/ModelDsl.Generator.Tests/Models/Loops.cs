[Model]
public partial class Loops
{
    [Parameter(Free = true, Length = 3)] public double[] X = new double[3];

    [Output]
    public double Exits
    {
        get
        {
            double sum = 0;
            for (int i = X.Length - 1; i >= 0; i--)
            {
                if (X[i] < -1) continue;
                if (X[i] > 1) break;
                sum += X[i] * X[(i + 1) % 3];
            }

            foreach (double x in X)
            {
                if (x > 1.5) return x * sum;
            }

            return sum;
        }
    }

    [Output]
    public double Iteration
    {
        get
        {
            double x = X[0];
            int round = 0;
            while (round < 2)
            {
                if (x > 1) break;
                x *= X[++round];
            }

            int step = 0;
            do x += 1;
            while (++step < 2 && x < 0);
            return x;
        }
    }
}
