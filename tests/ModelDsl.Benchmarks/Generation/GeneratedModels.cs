using static System.FormattableString;

namespace ModelDsl.Benchmarks.Generation;

/// <summary>The source of models of any size. The class of each is named Subject.</summary>
internal static class GeneratedModels
{
    /// <summary>Nonlinear conduction along a rod: one indexed equation, which becomes loops.</summary>
    public static string Rod(int cells) =>
        Invariant(
            $$"""
            [Model]
            public partial class Subject
            {
                const int Cells = {{cells}};
                [State] public double[] T = new double[Cells];
                [Control] public double Heat;
                [Parameter] public double Loss = 0.2;

                double Flux(int face) =>
                    face == 0 ? Heat : face == Cells ? 0 : (1 + 0.05 * (T[face - 1] + T[face])) * (T[face - 1] - T[face]) * Cells;

                [Derivative(nameof(T))] public double Warming(int i) => (Flux(i) - Flux(i + 1)) * Cells - Loss * T[i] * T[i] * T[i];
                [Output] public double Mean => T.Average();
            }
            """
        );

    /// <summary>Equations that all differ, so that their code is straight-line and must be split.</summary>
    public static string Tangle(int equations)
    {
        var random = new Random(1);
        int states = Math.Max(equations, 3);
        string Term(int row, int depth) =>
            depth == 0
                ? random.Next(4) == 0
                    ? Invariant($"{1 + random.NextDouble():F3}")
                    : Invariant($"X[{(row + random.Next(3)) % states}]")
                : $"({Term(row, depth - 1)} {"+-**"[random.Next(4)]} {Term(row, random.Next(depth))})";
        string rows = string.Join(",\n", Enumerable.Range(0, states).Select(row => Term(row, 5)));
        return Invariant(
            $$"""
            [Model]
            public partial class Subject
            {
                [State] public double[] X = new double[{{states}}];
                [Derivative(nameof(X))] public double[] Rates => [{{rows}}];
            }
            """
        );
    }

    /// <summary>A sum of squares that share an inner sum, whose Hessian is full.</summary>
    public static string Dense(int variables) =>
        Invariant(
            $$"""
            [Model]
            public partial class Subject
            {
                [Control] public double[] X = new double[{{variables}}];
                [Output] public double Sum => X.Select((x, i) => Math.Pow(X.Sum(Math.Cos) + i * x, 2)).Sum();
            }
            """
        );
}
