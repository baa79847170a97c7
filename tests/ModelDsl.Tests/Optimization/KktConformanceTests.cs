using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;
using ModelDsl.Nlp;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;
using ModelDsl.Tests.Transcription;
using Point = ModelDsl.Tests.Transcription.ProgramPoint<ModelDsl.Numerics.Lanes2>;

namespace ModelDsl.Tests.Optimization;

/// <summary>Every path through the factorization, against the whole matrix of all scenarios written out densely.</summary>
public class KktConformanceTests
{
    /// <summary>Each matrix is the same for all factorings, and its eigenvalues take most of a test's time.</summary>
    private static readonly ConcurrentDictionary<(string, string, bool, double), int> NegativeEigenvalues = new();

    public static IEnumerable<object[]> Systems =>
        from program in Programs.All
        where program[1] is "default" or "collocation1"
        from elastic in (bool[])[false, true]
        from factoring in Enum.GetValues<Factoring>()
        select new[] { program[0], program[1], elastic, factoring.ToString() };

    [Theory]
    [MemberData(nameof(Systems))]
    public void SolvesAndJudgesInertiaAsADenseFactorizationDoes(string problem, string method, bool elastic, string factoring)
    {
        using var point = new Point(problem, method, Enum.Parse<Factoring>(factoring));
        var (layout, scenarios) = (point.Layout, point.Team.Scenarios);
        int elasticRows = elastic ? layout.OuterRows : 0;
        var slacks = new SlackForm(point.Program.VariableBounds, point.Program.RowBounds, facts: null, elasticRows, elastic).Slacks;
        int primals = layout.Variables + slacks.Length, length = primals + layout.Rows;
        var system = new KktSystem<Lanes2>(point.Team, layout, slacks, point.Jacobian, point.Hessian, point.Arena);
        point.Fill(system.RightSide, length, (scenario, i) => Point.Noise(scenario + 7, i));

        // The shared variables have the places that they have in scenario 0; those of the other scenarios stay empty.
        bool IsShared(int i) => i >= layout.FirstShared && i < layout.Variables;
        int Place(int scenario, int i) => (IsShared(i) ? 0 : scenario) * length + i;
        var verdicts = new List<bool>();
        foreach (double diagonal in (double[])[1e-3, 0.3, 100])
        {
            point.Fill(system.Diagonal, primals, (scenario, i) => diagonal * (1.5 + Point.Noise(scenario + 11, i)));
            var matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(scenarios * length, scenarios * length);
            var side = Vector<double>.Build.Dense(scenarios * length);
            for (int s = 0; s < scenarios; s++)
            {
                var (jacobian, hessian) = (point.DenseJacobian(s), point.DenseHessian(s));
                void Couple(int row, int primal, double value) =>
                    matrix[Place(s, primals + row), Place(s, primal)] = matrix[Place(s, primal), Place(s, primals + row)] = value;
                for (int i = 0; i < length; i++)
                    side[Place(s, i)] += Point.At(system.RightSide, s, i);
                for (int i = 0; i < primals; i++)
                    matrix[Place(s, i), Place(s, i)] += Point.At(system.Diagonal, s, i);
                for (int j = 0; j < slacks.Length; j++)
                    Couple(slacks[j].Row, layout.Variables + j, slacks[j].Sign);
                for (int i = 0; i < layout.Variables; i++)
                {
                    if (s > 0 && IsShared(i))
                        matrix[s * length + i, s * length + i] = 1;
                    for (int j = 0; j < layout.Variables; j++)
                        matrix[Place(s, i), Place(s, j)] += hessian[i, j];
                    for (int row = 0; row < layout.Rows; row++)
                        Couple(row, i, jacobian[row, i]);
                }
            }

            int negatives = NegativeEigenvalues.GetOrAdd((problem, method, elastic, diagonal), _ =>
                matrix.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real < 0)
            );
            bool isMinimum = negatives == scenarios * layout.Rows;
            verdicts.Add(isMinimum);
            Assert.True(system.Factor());
            Assert.Equal(isMinimum, system.MaxRegularization == 0);
            if (!isMinimum)
                continue;

            system.Solve();
            var solution = Vector<double>.Build.Dense(scenarios * length, at =>
                at >= length && IsShared(at % length) ? 0 : Point.At(system.Solution, at / length, at % length)
            );
            Assert.InRange((matrix * solution - side).InfinityNorm(), 0, 1e-9 * (1 + solution.InfinityNorm()));
        }

        Assert.Equal([false, true], verdicts.Distinct());
        Assert.Equal(factoring, system.Factoring.ToString());

        // Stages with a right side of zero may be left out of the first half of a solve.
        point.Fill(system.RightSide, length, (scenario, i) =>
            i >= primals && i < primals + layout.Stages[0].Rows ? Point.Noise(scenario, i) : 0
        );
        double[] Solved(int quietStages)
        {
            system.SolveOnce(quietStages);
            return [.. Enumerable.Range(0, scenarios * length).Select(at => Point.At(system.Solution, at / length, at % length))];
        }

        Assert.Equal(Solved(0), Solved(layout.Stages.Length - 1));
    }
}
