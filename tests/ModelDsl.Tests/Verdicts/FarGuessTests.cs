using ModelDsl.Nlp;

namespace ModelDsl.Tests.Verdicts;

/// <summary>Fits from guesses that are decades off end where those from the true values do.</summary>
public sealed class FarGuessTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(0, true)]
    public void ARateThatIsFarTooFastIsFound(double guess, bool collocates)
    {
        var options = new SolveOptions { Method = collocates ? Method.Collocation() : Method.MultipleShooting() };
        Recovers(new ChargingCapacitor(), new() { Resistance = guess, Supply = guess }, ChargingCapacitor.Vars.Voltage, 0.02, options);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(0.06, 380)]
    public void ARateWithoutBoundsIsFound(double rate, double room) =>
        Recovers(new CoolingCup(), new() { Rate = rate, Room = room }, CoolingCup.Vars.Temperature, 1800);

    [Fact]
    public void ARidgeOfTwoParametersIsFollowedBack() =>
        Recovers(new EnzymeAssay(), new() { MaxRate = 1e9, Saturation = 1e10 }, EnzymeAssay.Vars.Substrate, 20);

    [Fact]
    public void AGuessAtWhichTheModelFailsIsReplaced() => Recovers(new LeakingDrum(), new() { Hole = 1 }, LeakingDrum.Vars.Level, 1200);

    [Fact]
    public void RanksSearchAlike()
    {
        var problem = Fit(new ChargingCapacitor(), new() { Resistance = 1, Supply = 1 }, ChargingCapacitor.Vars.Voltage, 0.02, 3);
        var alone = problem.Solve().EnsureOptimal();
        Assert.True(alone.Result.Repairs.HasFlag(Repair.FarStart));
        foreach (var solution in Clusters.ThreadCluster.Run(2, cluster => problem.Solve(new() { Cluster = cluster, Threads = 1 })))
            Close.Relative(alone.Objective, solution.EnsureOptimal().Objective);
    }

    private static void Recovers<TModel>(TModel truth, TModel guess, Quantity<TModel> measured, double end, SolveOptions? options = null)
        where TModel : IModel
    {
        var near = Fit(truth, truth, measured, end).Solve(options).EnsureOptimal();
        Assert.False(near.Result.Repairs.HasFlag(Repair.FarStart));
        var far = Fit(truth, guess, measured, end).Solve(options).EnsureOptimal();
        Close.Relative(near.Objective, far.Objective, 1e-4);
        Assert.Empty(far.Unidentifiable);
    }

    private static Problem<TModel> Fit<TModel>(TModel truth, TModel guess, Quantity<TModel> measured, double end, int experiments = 1)
        where TModel : IModel
    {
        const int Readings = 16;
        double[] times = [.. Enumerable.Range(1, Readings).Select(i => end * i / Readings)];
        var run = Problem.For(truth).Horizon(end, Readings).Simulate().EnsureCompleted();
        double[] Noisy(int seed) => [.. times.Select((time, i) => run.Value(measured.At(time)) * (1 + 1e-3 * Math.Sin(i * i + seed)))];
        var data = Enumerable.Range(1, experiments).Select(seed => Measurements.Of(times, (measured, Noisy(seed))));
        return Problem.For(guess).Horizon(end, Readings).Fit(data);
    }
}
