using static ModelDsl.Tests.Problems.Cart.Vars;

namespace ModelDsl.Tests.Problems;

public class MalformedProblemTests
{
    private static readonly Problem<Cart> Posed = Problem.For(new Cart()).Horizon(1, 4).Minimize(Effort.Integral);

    /// <summary>By what the message must contain.</summary>
    private static readonly Dictionary<string, Func<object>> Faults = new()
    {
        ["no objective"] = () => Problem.For(new Cart()).Horizon(1).Solve(),
        ["no horizon, but X is a state"] = () => Problem.For(new Cart()).Minimize(X.AtEnd).Solve(),
        ["D is NaN"] = () => Problem.For(new Cart { D = double.NaN }).Horizon(1).Minimize(X.AtEnd).Solve(),
        ["The final time must be positive"] = () => Posed.Horizon(-1, 3),
        ["intervals must be from 1"] = () => Posed.Horizon(1, 0),
        ["Node time 2"] = () => Posed.Horizon([0, 2, 1]),
        ["are 2 and 1"] = () => Posed.FreeFinalTime(2, 1),
        ["outside 2 to 3"] = () => Posed.FreeFinalTime(2, 3).Solve(),
        ["Interval 0"] = () => Posed.FreeIntervalLengths(0.5, 1).Solve(),
        ["X.At(2) lies beyond"] = () => Posed.SubjectTo(X.At(2) <= 1).Solve(),
        ["X.At(0.5) names a fixed time"] = () => Posed.FreeFinalTime().SubjectTo(X.At(0.5) <= 1).Solve(),
        ["Effort changes with time"] = () => Posed.Minimize(Effort).Solve(),
        ["No value of X.AtEnd"] = () => X.AtEnd.Between(2, 1),
        ["NaN cannot be multiplied with X.AtEnd"] = () => X.AtEnd * double.NaN,
        ["X is a state"] = () => Posed.Recourse(X),
        ["D is a parameter without Free"] = () => Posed.Recourse(D),
        ["U has a given profile"] = () => Posed.Given(U, InputProfile.Constant(1)).Recourse(U).Solve(),
        ["The guess of U is NaN"] = () => Posed.Guess(U, _ => double.NaN).Solve(),
        ["The guess of X is Infinity"] = () => Posed.Guess(X, time => 1 / time).Solve(),
        ["not on U"] = () => Posed.StartAt(X, U.AtStart),
        ["level of Risk.CVaR"] = () => Risk.CVaR(95),
        ["Radau points"] = () => Method.Collocation(points: 6),
        ["number of steps"] = () => Integrator.RungeKutta4(0),
        ["Tolerance must be"] = () => Posed.Solve(new() { Tolerance = 0 }),
        ["Threads must be"] = () => Posed.Solve(new() { Threads = 0 }),
        ["1 follows 2"] = () => InputProfile.Steps([2, 1], [0, 0]),
        ["U was decided for each scenario"] = () =>
            Posed.Under([new Cart(), new Cart { D = 1 }]).Recourse(U).Solve().Simulate(Scenarios.Grid((D, [0.5]))),
    };

    public static TheoryData<string> Messages => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(Messages))]
    public void IsRefusedInTheUsersNames(string message) =>
        Assert.Contains(message, Assert.Throws<ProblemException>(Faults[message]).Message);
}
