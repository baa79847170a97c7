using ModelDsl.Nlp;
using ModelDsl.Samples;
using ModelDsl.Tests.Ipopt;

namespace ModelDsl.Tests.CaseStudies;

public class StaticProblemTests
{
    private static readonly Solver[] Managed = [Solver.InteriorPoint, Solver.Sqp, Solver.FeasibleSqp];

    [Theory]
    [InlineData(10, -72.589398, 5.085811)]
    [InlineData(1000, -7368.9997, 2.00801)]
    [InlineData(8000, -59734.848, 2.00243)]
    public void EverySolverFindsTheReferenceDesign(int count, double cost, double capacity)
    {
        foreach (var solver in count <= 1000 && Solver.Ipopt.IsAvailable ? [.. Managed, Solver.Ipopt] : Managed)
        {
            var solution = Design
                .Summed(count)
                .Under(ScenarioFiles.Read("design").Take(count))
                .Solve(new() { Solver = solver })
                .EnsureOptimal();
            Close.Relative(cost, solution.Objective, 1e-7);
            Close.Relative(capacity, solution.Value(Design.Vars.P), 1e-5);
        }
    }

    [IpoptFact]
    public void EverySolverAgreesWithIpoptOnLargeSparseBlocks()
    {
        var problem = DataSets.Estimation(2);
        var reference = problem.Solve(new() { Solver = Solver.Ipopt }).EnsureOptimal();
        foreach (var solver in Managed)
        {
            var solution = problem.Solve(new() { Solver = solver }).EnsureOptimal();
            Close.Relative(reference.Objective, solution.Objective);
            Assert.Equal(reference.Value(DataSets.Vars.Own[7], 1), solution.Value(DataSets.Vars.Own[7], 1), 1e-4);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void ANonconvexSparseProblemWithResidualsHasOneOptimumHoweverItIsFactored(int scenarios)
    {
        var problem = Problem
            .For(new Membrane())
            .Under(Scenarios.Grid((Membrane.Vars.Target, [.. Enumerable.Range(0, scenarios).Select(i => 0.4 + 0.1 * i)])))
            .SubjectTo(Membrane.Vars.Height[60] <= 0.3)
            .Minimize(Membrane.Vars.Cost);
        double dense = problem.Solve(new() { Factoring = Factoring.Stages }).EnsureOptimal().Objective;
        foreach (var options in (SolveOptions[])[new(), new() { Factoring = Factoring.Sparse }, new() { Solver = Solver.Sqp.WithBfgs() }])
            Close.Relative(dense, problem.Solve(options).EnsureOptimal().Objective);
    }

    [Fact]
    public void MoreSharedMovesThanADenseComplementHoldsAreSolved()
    {
        // The mean of (u + d)^2 is least at u = -1 in every interval.
        var solution = Problem
            .For(new Problems.Cart())
            .Horizon(1, 4500)
            .Under(Scenarios.Grid((Problems.Cart.Vars.D, [0, 1, 2])))
            .Minimize(Problems.Cart.Vars.Miss.Integral)
            .Solve()
            .EnsureOptimal();
        Assert.Equal(2 / 3.0, solution.Objective, 1e-6);
    }
}

[Model]
public partial class Membrane
{
    private const int Points = 120;

    [Parameter(Free = true, Min = -0.02, Max = 0.05, Length = Points)] public double[] Force = new double[Points];
    [Algebraic(Length = Points)] public double[] Height = new double[Points];
    [Parameter] public double Target;

    [Output]
    public double Cost
    {
        get
        {
            double sum = 0;
            for (int i = 0; i < Points; i++)
                sum += (Height[i] - Target) * (Height[i] - Target) + Force[i] * Force[i];
            return sum;
        }
    }

    [Residual(Length = Points)]
    public double Balance(int i) =>
        2 * Height[i] - (i > 0 ? Height[i - 1] : 0) - (i < Points - 1 ? Height[i + 1] : 0) + 0.05 * Math.Sin(Height[i]) - Force[i];
}
