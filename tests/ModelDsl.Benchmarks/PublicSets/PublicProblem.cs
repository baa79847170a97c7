namespace ModelDsl.Benchmarks.PublicSets;

/// <summary>A problem whose model is compiled at run time, so that it and its solution are dynamic.</summary>
/// <param name="Group">The problems that are counted together.</param>
/// <param name="Name">The name within the group.</param>
/// <param name="Pose">Makes the problem.</param>
/// <param name="IsRight">Whether an Optimal solution has a right value.</param>
internal sealed record PublicProblem(string Group, string Name, Func<dynamic> Pose, Func<dynamic, bool> IsRight)
{
    public Attempt Try(Solver solver, TimeSpan limit)
    {
        dynamic problem = Pose();
        using var deadline = new CancellationTokenSource(limit);
        var options = new SolveOptions { Solver = solver, Threads = 1, CancellationToken = deadline.Token };
        try
        {
            dynamic solution = problem.Solve(options);
            SolveStatus status = solution.Status;
            bool isRight = status == SolveStatus.Optimal && IsRight((object)solution);
            return new(status, isRight, (int)solution.Iterations);
        }
        catch (ProblemException)
        {
            return new(Status: null, IsRight: false, Iterations: 0);
        }
    }
}

/// <summary>How one solver did on one problem. There is no status if it refused the problem.</summary>
internal sealed record Attempt(SolveStatus? Status, bool IsRight, int Iterations)
{
    public bool IsWrong => Status == SolveStatus.Optimal && !IsRight;

    public string Verdict => IsWrong ? "Optimal elsewhere" : Status?.ToString() ?? "Refused";
}
