namespace ModelDsl.Tests.Verdicts;

/// <summary>Linear programs with recourse end at their optima, in a number of iterations that does not grow with the scenarios.</summary>
public class TwoStageTests
{
    private const int MaxIterations = 60;
    private const double Level = 0.9;

    public static TheoryData<string, int> Cases => EachMeasure(3, 40, 400, 2000);

    /// <summary>The supply network takes seconds with 2,000 scenarios, so only its hardest measure is solved with that many.</summary>
    public static TheoryData<string, int> SmallerCases => EachMeasure(3, 40, 400);

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheFarmerTakesFewIterations(string measure, int count) => SolveQuickly(Farmer.Posed(count, RiskOf(measure)));

    [Theory]
    [MemberData(nameof(SmallerCases))]
    [InlineData("worst case", 2000)]
    public void TheSupplyNetworkTakesFewIterations(string measure, int count) => SolveQuickly(SupplyNetwork.Posed(count, RiskOf(measure)));

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheNewsvendorTakesFewIterationsToTheOptimum(string measure, int count)
    {
        // Each measure is the mean over a tail of the lowest demands. It is piecewise linear in the order, with its kinks at the demands.
        double[] demands = Newsvendor.Demands(count);
        double tail = measure switch { "mean" => count, "CVaR" => (1 - Level) * count, _ => 1 };
        double Cost(double order) =>
            order - 4 * demands.Select((demand, i) => Math.Clamp(tail - i, 0, 1) * Math.Min(order, demand)).Sum() / tail;

        Close.Relative(demands.Min(Cost), SolveQuickly(Newsvendor.Posed(count, RiskOf(measure))).Objective);
    }

    /// <summary>The optima are those that HiGHS finds.</summary>
    [Theory]
    [InlineData(3, -101764.1966)]
    [InlineData(400, -68888.62306)]
    public void TheFarmersWorstCaseHasTheOptimumOfALinearSolver(int count, double optimum) =>
        Close.Relative(optimum, SolveQuickly(Farmer.Posed(count, Risk.WorstCase)).Objective);

    /// <summary>The cost hardly changes along an edge that leads to this vertex.</summary>
    [Fact]
    public void TheFarmersWorstCaseHasTheRightAreas() =>
        Close.Relative(84.034, SolveQuickly(Farmer.Posed(3, Risk.WorstCase)).Value(Farmer.Vars.Area[0]), 1e-3);

    /// <summary>The optima are those that HiGHS finds.</summary>
    [Theory]
    [InlineData(5, 6077.121022)]
    [InlineData(6, 6096.005016)]
    [InlineData(7, 6062.916820)]
    public void TheSupplyNetworkHasTheOptimumOfALinearSolver(int count, double optimum) =>
        Close.Relative(optimum, SolveQuickly(SupplyNetwork.Posed(count, Risk.Expected)).Objective);

    private static Solution<TModel> SolveQuickly<TModel>(Problem<TModel> problem)
        where TModel : IModel
    {
        // The higher limit lets a failure tell by how much the count is missed.
        var solution = problem.Solve(new() { Threads = 1, MaxIterations = 5 * MaxIterations }).EnsureOptimal();
        Assert.InRange(solution.Iterations, 1, MaxIterations);
        return solution;
    }

    private static Risk RiskOf(string measure) =>
        measure switch { "mean" => Risk.Expected, "CVaR" => Risk.CVaR(Level), _ => Risk.WorstCase };

    private static TheoryData<string, int> EachMeasure(params int[] counts)
    {
        TheoryData<string, int> cases = [];
        foreach (int count in counts)
        {
            cases.Add("mean", count);
            cases.Add("CVaR", count);
            cases.Add("worst case", count);
        }

        return cases;
    }
}
