using System.Text.Json.Serialization;
using ModelDsl.Samples;

namespace ModelDsl.Benchmarks.Solving;

internal enum Study
{
    Batch,
    SharedBatch,
    SampledBatch,
    Evaporator,
    Distillation,
    Crystallizer,
    Air17,
    Air17Collocated,
    Air39,
}

/// <summary>A solve, described so that another process can do it.</summary>
internal sealed record Trial(Study Study, int Scenarios)
{
    public int Threads { get; init; } = 2;

    /// <summary>Of the batch reactor.</summary>
    public int Intervals { get; init; } = 25;

    /// <summary>The index among <see cref="IpoptSettings.All"/>, or null for the default solver.</summary>
    public int? Ipopt { get; init; }

    /// <summary>Whether the first solve is followed by warm ones, whose median counts.</summary>
    public bool Repeats { get; init; } = true;

    /// <summary>A solve is stopped after this many seconds.</summary>
    public double Patience { get; init; } = 600;

    /// <summary>The peers' discretization: RK4 with 4 steps, or this many elements of 3 points in each interval.</summary>
    [JsonIgnore]
    public int? Elements =>
        Study switch
        {
            Study.Evaporator or Study.Distillation or Study.Air17Collocated => 1,
            Study.Crystallizer => 2,
            _ => null,
        };

    /// <summary>Reads the scenarios and poses the problem.</summary>
    public Func<Outcome> Prepare() =>
        Study switch
        {
            Study.Batch => Solve(BatchBenchmark.Problem(Scenarios).Horizon(1, Intervals)),
            Study.SharedBatch => Solve(BatchReactor.Batch().Under(ScenarioFiles.Read("batch-reactor").Take(Scenarios))),
            Study.SampledBatch => Solve(BatchBenchmark.Sampled(Scenarios)),
            Study.Evaporator => Solve(DesignBenchmark.Evaporators(Scenarios)),
            Study.Distillation => Solve(DesignBenchmark.Columns(Scenarios)),
            Study.Crystallizer => Solve(DesignBenchmark.Crystallizers(Scenarios)),
            Study.Air39 => Solve(AirSeparation39.Transition().Under(AirSeparation39.Uncertainty(Scenarios))),
            _ => Solve(AirSeparation17.Transition().Under(AirSeparation17.Uncertainty(Scenarios))),
        };

    private Func<Outcome> Solve<TModel>(Problem<TModel> problem)
        where TModel : IModel =>
        () =>
        {
            using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(Patience));
            return Outcome.Of(
                problem,
                new()
                {
                    Method =
                        Elements is { } elements ? Method.Collocation(points: 3, elements)
                        : Study is Study.Air17 or Study.Air39 ? Method.MultipleShooting()
                        : BatchBenchmark.Options.Method,
                    Solver = Ipopt is { } setting ? IpoptSettings.All[setting].Solver : Solver.InteriorPoint,
                    Threads = Threads,
                    CancellationToken = limit.Token,
                }
            );
        };
}
