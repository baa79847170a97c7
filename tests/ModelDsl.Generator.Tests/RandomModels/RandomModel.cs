namespace ModelDsl.Generator.Tests.RandomModels;

/// <summary>Writes a random model with a base class, parts, and every kind of variable and expression.</summary>
internal static class RandomModel
{
    private const string Library = """
        record struct Point(double X, double Y)
        {
            public readonly double Product => X * Y;

            public static Point operator +(Point a, Point b) => a with { X = a.X + b.X, Y = a.Y + b.Y };
        }

        static class Shared
        {
            public static readonly Table1D Line = new([-1, -0.2, 0.3, 1], [1, 0, 2, 1]);
            public static readonly Table2D Surface = new([-1, 0, 1], [0, 1, 3], new double[,] { { 1, 2, 0 }, { 0, 1, 1 }, { 2, 0, 1 } });
            public static readonly ExternalFunction Product = new(x => x[0] * x[1], (x, i) => x[1 - i], (x, i, j) => i == j ? 0 : 1);

            public static double Root(double x) => x > 0.1 ? Math.Sqrt(x) * Math.Log(x) : x;

            public static double Clipped(double x) => Math.Sqrt(x > 0.1 ? x : 0);

            public static (double, double) Pair(double a, double b) => (Math.Sin(b), Math.Cos(a * b));

            public static bool Split(double x, out double first, ref double second)
            {
                first = Math.Sin(x);
                if (x > 0.3183) return true;
                second *= first;
                return false;
            }

            public static double[] Stacked(double a, double b)
            {
                Span<double> values = stackalloc double[3];
                for (int i = 0; i < values.Length; i++) values[i] = Math.Sin(a * i + b);
                return values.ToArray();
            }
        }

        """;

    public static string Write(int seed)
    {
        var random = new Random(seed);
        var code = new RandomCode(random);
        void Offer(params string[] names) => code.Readable.AddRange(names.Select<string, Func<string>>(name => () => name));
        string Computed(int depth) => random.Next(2) == 0 ? $"{{ get {{\n{code.Body(depth)}}} }}" : $"=> {code.Expression(depth + 1)};";
        string Indexed(int depth)
        {
            code.Counters.Add("i");
            string body = random.Next(2) == 0 ? $"{{\n{code.Body(depth)}}}" : $"=> {code.Expression(depth + 1)};";
            code.Counters.Clear();
            return body;
        }

        // One model in three is long enough for its equations to become loops.
        int cells = seed % 3 == 0 ? random.Next(8, 16) : random.Next(1, 4),
            parts = seed % 3 == 1 ? random.Next(5, 9) : 2;
        Offer("Level", "gain", "Bias");
        string part = $$"""
            class Unit
            {
                readonly double gain = {{code.Literal()}};
                [State] public double Level { get; init; }
                [Parameter(Free = true)] double Bias = {{code.Literal()}};
                [Derivative(nameof(Level))] double Rise {{Computed(1)}}
                [Output] public double Flow => Math.Atan({{code.Expression(2)}});
            }

            """;

        code.Readable.Clear();
        Offer("Y", "U", "K", "Free", "Clock", "scale", "Half");
        string inherited = $$"""
            abstract class Base
            {
                protected const double Half = 0.5;
                protected readonly double scale = {{code.Literal()}};
                [State] public double Y;
                [Control] public double U;
                [Parameter] public double K, @checked;
                [Parameter(Free = true)] public double Free { get; set; }
                [Time] public double Clock;
                protected virtual double Law => Math.Atan({{code.Expression(2)}});
                [Derivative(nameof(Y))] public double DY => Law * {{code.Expression(2)}};
            }

            """;

        Offer("Z", "W", "Speed", "@checked", "base.Law");
        code.Readable.AddRange([
            () => $"X[{code.Index(cells)}]",
            () => $"X[{code.Index(cells)}]",
            () => $"V[{code.Index(2)}]",
            () => $"weights[{code.Index(3)}]",
        ]);
        code.Readable.AddRange([() => $"Units[{code.Index(parts)}].Level", () => $"Units[{code.Index(parts)}].Flow"]);
        string law = code.Expression(2),
            helper = code.Body(2);
        Offer("Law", "Helper()");
        return Library
            + part
            + inherited
            + $$"""
                [Model]
                partial class Plant : Base
                {
                    static readonly double[] weights = [0.3, -1.1, 0.7];
                    [State(Length = {{cells}})] public double[] X = new double[{{cells}}];
                    [State] public double W;
                    [Algebraic] public double Z;
                    [Derivative(nameof(W))] public double Speed;
                    [Control] public double[] V = [0, 0];
                    [Part] public Unit[] Units = Enumerable.Range(0, {{parts}}).Select(_ => new Unit()).ToArray();

                    protected override double Law => Math.Sin({{law}});
                    double Helper() { {{helper}} }
                    [Derivative(nameof(X))] public double DX(int i) {{Indexed(cells > 3 ? 0 : 1)}}
                    [Residual] public double First => Z + {{code.Expression(2)}};
                    [Residual] public double Second => Speed + {{code.Expression(2)}};
                    [Output] public double Cost {{Computed(2)}}
                    [Output(Length = 2)] public double Profile(int i) {{Indexed(2)}}
                }
                """;
    }
}
