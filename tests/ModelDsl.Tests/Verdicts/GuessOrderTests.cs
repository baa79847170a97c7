using ModelDsl.Tests.Reporting;
using static ModelDsl.Tests.Verdicts.TwoWays.Vars;

namespace ModelDsl.Tests.Verdicts;

/// <summary>Of two guesses for a variable, the later one chooses the minimum.</summary>
public sealed class GuessOrderTests : IDisposable
{
    private readonly Folder folder = new();
    private readonly Problem<TwoWays> problem = Problem.For(new TwoWays()).Horizon(1, 4).Minimize(Cost.Integral);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ASolutionReplacesAnEarlierCourse() => EndsAt(1, problem.Guess(U, _ => -2).Guess(Forward()));

    [Fact]
    public void ACourseReplacesAnEarlierSolution() => EndsAt(-1, problem.Guess(Forward()).Guess(U, _ => -2));

    [Fact]
    public void AFileReplacesAnEarlierCourse() => EndsAt(1, problem.Guess(U, _ => -2).GuessFromJson(ForwardFile()));

    [Fact]
    public void ACourseReplacesAnEarlierFile() => EndsAt(-1, problem.GuessFromJson(ForwardFile()).Guess(U, _ => -2));

    [Fact]
    public void ACourseReplacesAnEarlierCourse() => EndsAt(-1, problem.Guess(U, _ => 2).Guess(U, _ => -2));

    [Fact]
    public void TheLaterOfAFileAndASolutionWins()
    {
        var backward = problem.Guess(U, _ => -2).Solve().EnsureOptimal();
        EndsAt(1, problem.Guess(backward).GuessFromJson(ForwardFile()));
        EndsAt(-1, problem.GuessFromJson(ForwardFile()).Guess(backward));
    }

    private static void EndsAt(double end, Problem<TwoWays> guessed) => Close.Relative(end, guessed.Solve().EnsureOptimal().Value(X.AtEnd));

    private Solution<TwoWays> Forward() => problem.Solve().EnsureOptimal();

    private string ForwardFile()
    {
        Forward().WriteJson(folder["forward.json"]);
        return folder["forward.json"];
    }
}
