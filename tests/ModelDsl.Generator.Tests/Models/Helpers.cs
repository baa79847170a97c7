public static class Kinetics
{
    public static (double Rate, double Heat) React(double amount, double order) => (Math.Pow(amount, order), -amount);

    public static bool TrySplit(in double total, out double half, ref double rest)
    {
        half = total / 2;
        rest -= half;
        return total > 1;
    }

    public static double Cubed(this double x) => x * x * x;

    public static T Second<T>(T first, T second) => second;
}

[Model]
public partial class Helpers
{
    [Parameter(Free = true)] public double X = 1, Y = 1;

    [Output]
    public double Result
    {
        get
        {
            var (rate, heat) = Kinetics.React(order: 1.5, amount: X);
            (rate, heat) = (heat, rate);
            double rest = Y;
            void Add(double term, int times = 2) => rest += times * term;
            if (Kinetics.TrySplit(Y, out double half, ref rest)) Add(half * rate);
            var pair = (Low: rest, High: heat);
            pair.High *= Kinetics.Second(X, Y).Cubed();
            return pair.Low * pair.High;
        }
    }
}
