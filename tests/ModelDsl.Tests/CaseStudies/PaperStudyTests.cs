using ModelDsl.CompilerServices;
using ModelDsl.Samples;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>The papers' case studies from the papers' guesses, against references from CasADi with Ipopt.</summary>
public class PaperStudyTests
{
    private static readonly SolveOptions Collocation = new() { Method = Method.Collocation() };

    [Theory]
    [InlineData(50, 7.813802)]
    [InlineData(400, 7.811350)]
    public void DielectrophoresisTakesTheLeastTime(int intervals, double time) => BothMethods(Dielectrophoresis.Transfer(intervals), time);

    [Fact]
    public void FreeIntervalLengthsFindTheSwitchOfDielectrophoresis()
    {
        var solution = Dielectrophoresis.Transfer().FreeIntervalLengths(0.01, 1).Solve().EnsureOptimal();
        Assert.InRange(solution.FinalTime, 7.8112, 7.8120);
        Assert.All(solution.Times.Zip(solution.Times.Skip(1)), span => Assert.InRange(span.Second - span.First, 0.01 - 1e-7, 1 + 1e-7));
        Assert.Equal(2, solution.Simulate().Value(Dielectrophoresis.Vars.Position.AtEnd), 1e-6);
    }

    [Theory]
    [InlineData(11, 21.757523)]
    [InlineData(60, 21.822341)]
    public void TheStirredTankEarnsTheMost(int intervals, double earnings) => BothMethods(StirredTank.Operation(intervals), earnings);

    [Theory]
    [InlineData(2, 11.700558)]
    [InlineData(4, 11.725562)]
    [InlineData(10, 11.726342)]
    [InlineData(100, 11.727379)]
    public void ThePressureReactorYieldsTheMost(int intervals, double yield) => BothMethods(PressureReactor.Batch(intervals), yield);

    [Theory]
    [InlineData(0, 70793.526, 4.5759, 7.3251)]
    [InlineData(5, 71254.382, 4.7288, 7.3629)]
    [InlineData(50, 71587.92, 4.8351, 7.3929)]
    public void TheEvaporatorIsTheCheapest(int count, double cost, double heater, double condenser)
    {
        var solution = BothMethods(Under(Evaporator.Design(), "evaporator", count), cost);
        Assert.Equal(heater, solution.Value(Evaporator.Vars.HeaterSize), 1e-4);
        Assert.Equal(condenser, solution.Value(Evaporator.Vars.CondenserSize), 1e-4);
    }

    [Theory]
    [InlineData(0, 20496.20, 0.72118)]
    [InlineData(3, 20414.85, 0.72466)]
    [InlineData(5, 20441.91, 0.72469)]
    public void TheColumnIsTheCheapest(int count, double cost, double diameter)
    {
        var problem = Under(Distillation.Design(), "distillation", count);
        foreach (var method in (Method[])[Method.MultipleShooting(), Method.Collocation(points: 3, elements: 1)])
        {
            var solution = problem.Solve(new() { Method = method }).EnsureOptimal();
            Close.Relative(cost, solution.Objective, 1e-5);
            Assert.Equal(diameter, solution.Value(Distillation.Vars.Diameter), 1e-5);
        }
    }

    /// <summary>The published optimum has a control value at each of 150 collocation points.</summary>
    [Fact]
    public void TheCombinedCycleStartsAsPublished()
    {
        Close.Relative(
            17492.4655,
            CombinedCycle.StartUp(150).Solve(new() { Method = Method.Collocation(points: 3, elements: 1) }).EnsureOptimal().Objective,
            1e-3
        );
        Close.Relative(17492.4655, CombinedCycle.StartUp(150).Solve().EnsureOptimal().Objective, 1e-3);
    }

    [IpoptTheory]
    [InlineData("default")]
    [InlineData("collocation3")]
    public void IpoptAgreesOnTheSameProgram(string method)
    {
        Agree(Dielectrophoresis.Transfer());
        Agree(StirredTank.Operation(11));
        Agree(PressureReactor.Batch());
        Agree(CombinedCycle.StartUp(20));
        Agree(Under(Evaporator.Design(), "evaporator", 5), fromOptimum: true);


        // From the papers' guesses Ipopt does not reliably finish the evaporator, so it confirms the optimum.
        void Agree<TModel>(Problem<TModel> problem, bool fromOptimum = false)
            where TModel : IModel
        {
            var options = new SolveOptions { Method = Transcription.Programs.MethodOf(method) };
            var own = problem.Solve(options).EnsureOptimal();
            Close.Relative(
                own.Objective,
                (fromOptimum ? problem.Guess(own) : problem)
                    .Solve(options with { Solver = Solver.Ipopt, MaxIterations = 200 })
                    .EnsureOptimal()
                    .Objective
            );
        }
    }

    /// <summary>
    /// The tunings have no effect on the nominal column, so with them Ipopt's Newton matrix is singular and its steps wander.
    /// They are held at our values, and Ipopt finds the rest without our multipliers.
    /// </summary>
    [IpoptTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void IpoptConfirmsTheColumn(bool collocates)
    {
        var options = new SolveOptions { Method = collocates ? Method.Collocation(points: 3, elements: 1) : Method.MultipleShooting() };
        var own = Distillation.Design().Solve(options).EnsureOptimal();
        Quantity<Distillation>[] tunings =
        [
            Distillation.Vars.BottomGain, Distillation.Vars.TopGain, Distillation.Vars.BottomResetTime, Distillation.Vars.TopResetTime,
        ];
        var held = Distillation.Design().Guess(own).SubjectTo([.. tunings.Select(tuning => tuning.EqualTo(own.Value(tuning)))]);
        Close.Relative(own.Objective, held.Solve(options with { Solver = Solver.Ipopt, MaxIterations = 20 }).EnsureOptimal().Objective);
    }

    private static Problem<TModel> Under<TModel>(Problem<TModel> problem, string file, int count)
        where TModel : IModel => count == 0 ? problem : problem.Under(ScenarioFiles.Read(file).Take(count));

    private static Solution<TModel> BothMethods<TModel>(Problem<TModel> problem, double reference)
        where TModel : IModel
    {
        var solution = problem.Solve().EnsureOptimal();
        Close.Relative(reference, solution.Objective);
        Close.Relative(reference, problem.Solve(Collocation).EnsureOptimal().Objective);
        return solution;
    }
}
