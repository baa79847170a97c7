namespace ModelDsl.Tests.CaseStudies;

/// <summary>
/// Published optima, with default options. They come from other discretizations, so they are matched to the relative 1e-4
/// that their sources check, with enough intervals for piecewise controls to come that close.
/// </summary>
public class PublicProblemTests
{
    private static readonly Dictionary<string, (double Optimum, Func<SolveOptions, double> Solve)> Problems = new()
    {
        ["catalyst mixing"] = (-4.80556e-2, Objective(() => CatalystMixing.Posed())),
        ["Goddard"] = (1.01283, Objective(() => Goddard.Posed())),
        ["particle steering"] = (0.554577, Objective(() => Steering.Posed())),
        ["Bryson-Denham"] = (4, Objective(() => BrysonDenham.Posed())),
        ["hanging chain"] = (5.06848, Objective(() => HangingChain.Posed())),
        ["Van der Pol"] = (2.8672595, Objective(() => VanDerPol.Posed())),
        ["Van der Pol, least time"] = (2.2811587, Objective(() => VanDerPol.Fastest())),
        ["hypersensitive"] = (1.3308069, Objective(() => Hypersensitive.Posed())),
        ["Park-Ramirez, 15"] = (32.0277, Objective(() => ParkRamirez.Posed(15))),
        ["Park-Ramirez, 45"] = (32.5733, Objective(() => ParkRamirez.Posed(45))),
        ["shuttle"] = (34.1412, Objective(() => Shuttle.Posed())),
        ["shuttle, heating limit"] = (30.6255, Objective(() => Shuttle.Posed().SubjectTo(Shuttle.Vars.Heating.Always <= 70))),
    };

    public static TheoryData<string> Names => [.. Problems.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ShootingFindsThePublishedOptimum(string name) => Close.Relative(Problems[name].Optimum, Problems[name].Solve(new()), 1e-4);

    [Theory]
    [MemberData(nameof(Names))]
    public void CollocationAgreesWithShooting(string name) =>
        Close.Relative(Problems[name].Solve(new()), Problems[name].Solve(new() { Method = Method.Collocation() }));

    [Theory]
    [MemberData(nameof(Names))]
    public void SqpAgrees(string name) =>
        Close.Relative(Problems[name].Solve(new()), Problems[name].Solve(new() { Solver = Solver.Sqp }), 1e-5);

    [IpoptTheory]
    [MemberData(nameof(Names))]
    public void IpoptAgrees(string name) =>
        Close.Relative(Problems[name].Solve(new()), Problems[name].Solve(new() { Solver = Solver.Ipopt }));

    private static Func<SolveOptions, double> Objective<TModel>(Func<Problem<TModel>> problem)
        where TModel : IModel => options => problem().Solve(options).EnsureOptimal().Objective;
}
