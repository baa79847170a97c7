using ModelDsl.Nlp;
using ModelDsl.Nlp.InteriorPoint;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using Point = ModelDsl.Tests.Transcription.ProgramPoint<ModelDsl.Numerics.Lanes2>;

namespace ModelDsl.Tests.Optimization;

/// <summary>Counts choose the factorization that suits each shape of problem, and a surer one takes over where it fails.</summary>
public unsafe class FactoringChoiceTests
{
    [Fact]
    public void ASmallModelHasDenseStages() => Assert.Equal(Factoring.Stages, Chosen(FactoringTests.Swings(20, 4).Resolve(), "rk4"));

    [Theory]
    [InlineData(false, nameof(Factoring.Sweeps))]
    [InlineData(true, nameof(Factoring.Horizon))]
    public void ALargeSparseModelIsSweptUnlessItsStatesAreFree(bool isElastic, string expected)
    {
        var spec = Problem.For(new Bar()).Horizon(1, 10).Minimize(Bar.Vars.Cost.Integral).Resolve();
        Assert.Equal(expected, Chosen(spec, "collocation1", isElastic).ToString());
    }

    [Fact]
    public void AFormedComplementTakesOverWhereTheScenariosHaveNothingInCommon()
    {
        using var point = new Point(FactoringTests.Swings(150, 6).Resolve(), "rk4", Factoring.ImplicitSweeps);
        var system = SystemAt(point);

        // The barrier of a limit that binds at each node in one scenario.
        var layout = point.Layout;
        point.Fill(system.Diagonal, layout.Variables, (scenario, i) => i < layout.FirstBorder && i % 12 == scenario ? 1e12 : 100);
        AssertSolves(point, system);
        Assert.NotEqual(Factoring.ImplicitSweeps, system.Factoring);
    }

    [Fact]
    public void StagesTakeOverWhereAPairIsNoPivot()
    {
        using var point = new Point(FactoringTests.Swings(4, 2).Resolve(), "collocation3", Factoring.Horizon);
        var (layout, system) = (point.Layout, SystemAt(point));
        foreach (var (row, column, index) in layout.Jacobian)
            if (row >= layout.OuterRows && column - layout.FirstCondensed == row - layout.OuterRows)
                point.Jacobian[0][index] = default;
        point.Fill(system.Diagonal, layout.Variables, (_, _) => 100);
        AssertSolves(point, system);
        Assert.Equal(Factoring.Stages, system.Factoring);
    }

    [Theory]
    [InlineData("rk4")]
    [InlineData("collocation1")]
    public void ManySharedMovesAreImplicitAndThoseWithRecourseAreNot(string method)
    {
        var problem = FactoringTests.Swings(400, 4);
        Assert.Equal(Factoring.ImplicitSweeps, Chosen(problem.Resolve(), method));
        Assert.Equal(Factoring.Stages, Chosen(problem.Recourse(Swing.Vars.Push, Swing.Vars.Trim).Resolve(), method));
    }

    [Fact]
    public void OnlyALargeStaticProblemIsOneSparseMatrix()
    {
        Assert.Equal(Factoring.ImplicitSparse, Chosen(Samples.DataSets.Estimation(2).Resolve(), "rk4"));
        Assert.Equal(Factoring.Sparse, Chosen(Samples.DataSets.Estimation(2).Recourse(Samples.DataSets.Vars.Common).Resolve(), "rk4"));
        Assert.Equal(Factoring.Stages, Chosen(Problem.For(new Problems.Bet()).Minimize(Problems.Bet.Vars.Cost).Resolve(), "rk4"));
    }

    [Fact]
    public void TheSparseCountIsThatOfTheFactors()
    {
        // A pivot leaves a smaller ring. So each column of L has two entries, but for the last two columns.
        const int Size = 9;
        Entry[] ring = [.. Enumerable.Range(0, Size).SelectMany(i => new Entry[] { new(i, i, 0), new(i, (i + 1) % Size, 0) })];
        Assert.Equal((2 * (Size - 2) + 1, 3 * (Size - 2) + 1), LdlPattern.Count(Size, ring));
        Assert.Equal(ring.Length + Size - 3, new SparseLdl(Size, ring).Length);
    }

    private static Factoring Chosen(ProblemSpec spec, string method, bool isElastic = false)
    {
        using var point = new Point(spec, method);
        return SystemAt(point, isElastic).Factoring;
    }

    private static KktSystem<Lanes2> SystemAt(Point point, bool isElastic = false)
    {
        int elasticRows = isElastic ? point.Layout.OuterRows : 0;
        var slacks = new SlackForm(point.Program.VariableBounds, point.Program.RowBounds, facts: null, elasticRows, isElastic).Slacks;
        return new(point.Team, point.Layout, slacks, point.Jacobian, point.Hessian, point.Arena);
    }

    private static void AssertSolves(Point point, KktSystem<Lanes2> system)
    {
        point.Fill(system.RightSide, point.Layout.Variables, Point.Noise);
        Assert.True(system.Factor());
        Assert.InRange(system.Solve(), 0, 1e-9);
        Assert.Equal(0, system.MaxRegularization);
    }
}
