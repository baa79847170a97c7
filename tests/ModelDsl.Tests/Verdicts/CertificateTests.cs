using static ModelDsl.Tests.Verdicts.SpacePoint.Vars;

namespace ModelDsl.Tests.Verdicts;

/// <summary>Each solver's verdict comes with a certificate, in the units of the problem.</summary>
public class CertificateTests
{
    public static TheoryData<string> OwnSolvers => [nameof(Solver.InteriorPoint), nameof(Solver.Sqp), nameof(Solver.FeasibleSqp)];

    [Theory]
    [MemberData(nameof(OwnSolvers))]
    public void AnOptimumIsCertified(string solver) => CheckOptimum(Named(solver));

    [IpoptFact]
    public void AnOptimumOfIpoptIsCertified() => CheckOptimum(Solver.Ipopt);

    [Theory]
    [MemberData(nameof(OwnSolvers))]
    public void AGuessOnAMaximumIsLeft(string solver) => CheckMaximum(Named(solver));

    [IpoptFact]
    public void AGuessOnAMaximumIsLeftWithIpopt() => CheckMaximum(Solver.Ipopt);

    [Theory]
    [MemberData(nameof(OwnSolvers))]
    public void ALeastViolationIsCertified(string solver) => CheckInfeasibility(Named(solver));

    [IpoptFact]
    public void ALeastViolationOfIpoptIsCertified() => CheckInfeasibility(Solver.Ipopt);

    /// <summary>The units are powers of two, so that rounding leaves the last point as it is.</summary>
    [Theory]
    [InlineData(-20)]
    [InlineData(20)]
    public void TheImprovementIsInTheUnitOfTheCost(int exponent)
    {
        double unit = Math.ScaleB(1, exponent);
        var plain = Certified(Posed(1).Solve().EnsureOptimal());
        var scaled = Certified(Posed(unit).Solve().EnsureOptimal());
        Assert.True(plain.Improvement > 0, "The barrier keeps the point off the active limit.");
        Close.Relative(unit * plain.Improvement, scaled.Improvement, 0.01);
        Assert.Equal(plain.Violation, scaled.Violation, 1e-12);
    }

    /// <summary>A collocation point on the pole can give an element any end at all.</summary>
    [Theory]
    [InlineData(7)]
    [InlineData(10)]
    public void AFalseRootOfTheCollocationEquationsIsNoOptimum(int intervals)
    {
        var store = NarrowPole.Vars.Store;
        var problem = Problem.For(new NarrowPole()).Horizon(3, intervals).Maximize(store.AtEnd + store.Integral);
        var solution = problem.Solve(new() { Method = Method.Collocation(), MaxIterations = 40 });
        Assert.True(solution.Status != SolveStatus.Optimal || Math.Abs(solution.Objective - 0.5) < 1e-6, solution.Message);
    }

    [Fact]
    public void AnUnfinishedSolveHasNoCertificateThatHolds()
    {
        var solution = Posed(1).Solve(new() { MaxIterations = 1 });
        Assert.Equal(SolveStatus.IterationLimit, solution.Status);
        Assert.False(solution.Certificate is { Holds: true });
    }

    /// <summary>The limit moves each coordinate by 1 from the bottom of the bowl.</summary>
    private static Problem<SpacePoint> Posed(double unit) =>
        Problem.For(new SpacePoint { CostUnit = unit }).SubjectTo(X + Y + Z <= 3).Minimize(Bowl);

    private static void CheckOptimum(Solver solver)
    {
        double optimum = 3 * Math.Cosh(1);
        var solution = Posed(1).Solve(new() { Solver = solver }).EnsureOptimal();
        var certificate = Certified(solution);
        Close.Relative(optimum, solution.Objective);
        Assert.InRange(certificate.Violation, 0, 1e-7);
        Assert.InRange(certificate.Improvement, 0, 1e-6 * optimum);

        // The improvement is an estimate, but it must not understate the true error by a decade.
        Assert.InRange(Math.Abs(solution.Objective - optimum), 0, 10 * certificate.Improvement + 1e-13);
    }

    /// <summary>The even split of the guess meets the conditions of first order, but the least cost loads one plant fully.</summary>
    private static void CheckMaximum(Solver solver)
    {
        var solution = Problem
            .For(new TwinPlants())
            .SubjectTo((TwinPlants.Vars.A + TwinPlants.Vars.B).EqualTo(10))
            .Minimize(TwinPlants.Vars.Cost)
            .Solve(new() { Solver = solver });
        Close.Relative(1 + Math.Pow(9, 0.6), solution.EnsureOptimal().Objective);
        Certified(solution);
    }

    /// <summary>The plane passes the unit ball at a distance.</summary>
    private static void CheckInfeasibility(Solver solver)
    {
        var solution = Problem.For(new SpacePoint()).SubjectTo(Sphere <= 1, X + Y + Z >= 6).Minimize(X).Solve(new() { Solver = solver });
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
        var certificate = Certified(solution);
        Assert.InRange(certificate.Violation, 0.01, double.MaxValue);
        Assert.InRange(certificate.Improvement, 0, 1e-3);
    }

    private static SolveCertificate Certified<TModel>(Solution<TModel> solution)
        where TModel : IModel
    {
        var certificate = solution.Certificate;
        Assert.NotNull(certificate);
        Assert.True(certificate.Holds, certificate.ToString());
        Assert.False(certificate.CurvesDown);
        return certificate;
    }

    private static Solver Named(string name) =>
        name switch
        {
            nameof(Solver.Sqp) => Solver.Sqp,
            nameof(Solver.FeasibleSqp) => Solver.FeasibleSqp,
            _ => Solver.InteriorPoint,
        };
}
