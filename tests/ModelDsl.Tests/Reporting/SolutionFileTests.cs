using ModelDsl.Tests.Control;
using static ModelDsl.Tests.Reporting.Plate.Vars;

namespace ModelDsl.Tests.Reporting;

public sealed class SolutionFileTests : IDisposable
{
    private static readonly string FirstVersion = Path.Combine(Checkout.Root, "tests", "ModelDsl.Tests", "Reporting", "solution-1.json");

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ASavedSolutionIsTheGuessThatItselfWouldBe()
    {
        var problem = Plate
            .Heating()
            .Under(Scenarios.Grid((Rate, [1, 2])))
            .Recourse(U)
            .PiecewiseLinear(U)
            .Minimize(Weight.Integral + 4 * X.At(0.6));
        var solution = problem.Solve().EnsureOptimal();
        solution.WriteJson(folder["saved.json"]);
        var other = problem.Horizon(1.5, 7);
        var (loaded, direct) = (
            other.GuessFromJson(folder["saved.json"]).Solve(new() { MaxIterations = 0 }),
            other.Guess(solution).Solve(new() { MaxIterations = 0 })
        );
        Assert.Equal(direct.Trajectory(U, 1), loaded.Trajectory(U, 1));
        Assert.Equal(direct.Objective, loaded.Objective);
        Assert.NotEqual(other.Solve(new() { MaxIterations = 0 }).Objective, loaded.Objective, 0.1);
    }

    [Fact]
    public void TheFirstVersionOfTheFormatLoads()
    {
        var start = Plate
            .Heating(2)
            .Under(Scenarios.Grid((Rate, [1, 2])))
            .Recourse(U)
            .PiecewiseLinear(U)
            .GuessFromJson(FirstVersion)
            .Solve(new() { MaxIterations = 0 });
        Assert.Equal([0.5, 0.25, -0.5], start.Trajectory(U, 1));
        Assert.Equal([0.1, 0.3, 0.2], start.Trajectory(X, 0));
        Assert.Equal(0.25, start.Value(Offset));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "reads versions up to 1")]
    [InlineData("ModelDsl.Solution", "Other", "not a solution")]
    [InlineData("[0, 0.5, 1]", "[0, 1, 0.5]", "must rise")]
    [InlineData("[0.1, 0.3, 0.2]", "[0.1, 0.3]", "X in scenario 0 must have 3")]
    [InlineData("[0.1, 0.3, 0.2]", "[0.1, \"NaN\", 0.2]", "X in scenario 0 must have 3 finite")]
    [InlineData("[0.1, 0.3, 0.2]", "null", "X in scenario 0")]
    [InlineData("\"times\"", "\"tides\"", "damaged")]
    public void AFileThatCannotServeIsRefusedByName(string old, string changed, string reason)
    {
        string path = folder.Saved("bad.json", File.ReadAllText(FirstVersion).Replace(old, changed, StringComparison.Ordinal));
        Assert.All([path, reason], part =>
            Assert.Contains(part, Assert.Throws<ProblemException>(() => Plate.Heating().GuessFromJson(path)).Message)
        );
    }

    [Fact]
    public void NoDamageGivesAnyOtherException()
    {
        var (text, random, refused) = (File.ReadAllText(FirstVersion), new Random(1), 0);
        for (int trial = 0; trial < 400; trial++)
        {
            int at = random.Next(text.Length - 8);
            string path = folder.Saved(
                "damaged.json",
                text[..at] + ((string[])["", "null", "-", "1e999", "[]", "{}", "\"", "0"])[random.Next(8)] + text[(at + random.Next(8))..]
            );
            var error = Record.Exception(() => Plate.Heating().GuessFromJson(path));
            Assert.True(error is null or ProblemException, $"{error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 200, 399);
        Assert.Contains(
            "names no variable of Cart",
            Assert.Throws<ProblemException>(() => Cart.Over(1).GuessFromJson(FirstVersion)).Message
        );
    }
}
