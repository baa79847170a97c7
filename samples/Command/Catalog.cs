using MathNet.Numerics.Distributions;

namespace ModelDsl.Samples.Command;

/// <summary>Each sample, and how the command runs it.</summary>
internal static class Catalog
{
    private static readonly string[] SolveOptionNames = ["--out", "--scenarios", "--method", "--solver", "--threads"];

    /// <summary>The samples that are one solve: the problem, its scenarios, and what is worth showing of its solution.</summary>
    private static readonly OrderedDictionary<string, Func<Request, bool>> Solves = new()
    {
        ["batch-reactor"] = request =>
            Report.Run(
                Under(
                    BatchReactor.Batch().Recourse(BatchReactor.Vars.Rate),
                    request,
                    800,
                    "batch-reactor",
                    (BatchReactor.Vars.Theta1, 0.45, 0.55),
                    (BatchReactor.Vars.Theta2, 2.15, 2.25)
                ),
                request,
                BatchReactor.Vars.Profit.AtEnd,
                BatchReactor.Vars.B.AtEnd,
                BatchReactor.Vars.Rate.AtStart,
                BatchReactor.Vars.Rate.AtEnd
            ),
        ["evaporator"] = request =>
            Report.Run(
                Under(
                    Evaporator.Design(),
                    request,
                    5,
                    "evaporator",
                    (Evaporator.Vars.FeedFlow, 9.75, 10.25),
                    (Evaporator.Vars.FeedFlowStep, -0.25, 0.25),
                    (Evaporator.Vars.FeedComposition, 4.75, 5.25),
                    (Evaporator.Vars.FeedCompositionStep, -0.25, 0.25)
                ),
                request,
                Evaporator.Vars.HeaterSize,
                Evaporator.Vars.CondenserSize,
                Evaporator.Vars.CompositionGain,
                Evaporator.Vars.PressureGain,
                Evaporator.Vars.SteamBias,
                Evaporator.Vars.SquaredError.Integral
            ),
        ["distillation"] = request =>
            Report.Run(
                Under(
                    Distillation.Design(),
                    request,
                    3,
                    "distillation",
                    (Distillation.Vars.FeedFlow, 0.95, 1.05),
                    (Distillation.Vars.FeedFlowStep, -0.05, 0.05),
                    (Distillation.Vars.FeedComposition, 0.43, 0.47),
                    (Distillation.Vars.FeedCompositionStep, -0.02, 0.02)
                ),
                request,
                Distillation.Vars.Diameter,
                Distillation.Vars.BoilupBias,
                Distillation.Vars.RefluxBias,
                Distillation.Vars.SquaredError.Integral
            ),
        ["air-separation"] = request =>
            request.Trays switch
            {
                5 => Report.Run(
                    Under(AirSeparation5.Transition(), request, 8, count => AirSeparation5.Uncertainty(count)),
                    request,
                    AirSeparation5.Vars.Feed.AtStart,
                    AirSeparation5.Vars.Feed.AtEnd
                ),
                17 => Report.Run(
                    Under(AirSeparation17.Transition(), request, 8, count => AirSeparation17.Uncertainty(count)),
                    request,
                    AirSeparation17.Vars.Feed.AtStart,
                    AirSeparation17.Vars.Feed.AtEnd
                ),
                _ => Report.Run(
                    Under(AirSeparation39.Transition(), request, 4, count => AirSeparation39.Uncertainty(count)),
                    request,
                    AirSeparation39.Vars.Feed.AtStart,
                    AirSeparation39.Vars.Feed.AtEnd
                ),
            },
        ["crystallizer"] = request =>
            Report.Run(
                Under(
                    Crystallizer.Batch(),
                    request,
                    10,
                    "crystallizer",
                    (Crystallizer.Vars.Kb, 3.494e6, 5.494e6),
                    (Crystallizer.Vars.B, 2.03, 2.05),
                    (Crystallizer.Vars.Kg1, 0.06726, 0.07926),
                    (Crystallizer.Vars.G1, 1.47, 1.49),
                    (Crystallizer.Vars.Kg2, 0.5445, 0.6645),
                    (Crystallizer.Vars.G2, 1.73, 1.75)
                ),
                request,
                Crystallizer.Vars.Cost.AtEnd,
                Crystallizer.Vars.MeanLength.AtEnd,
                Crystallizer.Vars.AspectRatio.AtEnd,
                Crystallizer.Vars.Concentration.AtEnd,
                Crystallizer.Vars.Temperature.AtEnd
            ),

        ["design"] = request =>
            Report.Run(
                Under(
                    Design.Summed(request.File is { } path ? Scenarios.FromCsv(path).Count : request.Count ?? 1000),
                    request,
                    1000,
                    "design",
                    (Design.Vars.Alpha, 0.5, 10),
                    (Design.Vars.Beta, 1, 9.2),
                    (Design.Vars.Gamma, 1, 8.5)
                ),
                request,
                Design.Vars.P,
                Design.Vars.Operation
            ),
        ["data-sets"] = request =>
            Report.Run(
                request.File is null
                    ? DataSets.Estimation(request.Count ?? 16)
                    : throw Request.Refusal("data-sets makes its own data, and takes a count but no file."),
                request,
                DataSets.Vars.Common[1],
                DataSets.Vars.Own[1],
                DataSets.Vars.Squares
            ),

        // The papers have no uncertainty in these. Their scenarios, if any are asked for, vary one value a little.
        ["pressure-reactor"] = request =>
            Report.Run(
                Under(PressureReactor.Batch(), request, null, Sampled((PressureReactor.Vars.Temperature, 395, 405))),
                request,
                PressureReactor.Vars.D.AtEnd,
                PressureReactor.Vars.Pressure.AtEnd,
                PressureReactor.Vars.Feed.Integral
            ),
        ["dielectrophoresis"] = request =>
            Report.Run(
                Under(
                    Dielectrophoresis.Transfer().Recourse(Dielectrophoresis.Vars.Voltage),
                    request,
                    null,
                    Sampled((Dielectrophoresis.Vars.Position, 0.95, 1.05))
                ),
                request,
                Dielectrophoresis.Vars.Voltage.AtStart,
                Dielectrophoresis.Vars.Dipole.AtEnd
            ),
        ["stirred-tank"] = request =>
            Report.Run(
                Under(StirredTank.Operation(), request, null, Sampled((StirredTank.Vars.X1, 0.17, 0.21))),
                request,
                StirredTank.Vars.Earnings.Integral,
                StirredTank.Vars.Light.AtStart
            ),
        ["combined-cycle"] = request =>
            Report.Run(
                Under(CombinedCycle.StartUp(), request, null, Sampled((CombinedCycle.Vars.Rotor, 685, 692))),
                request,
                CombinedCycle.Vars.Load.AtEnd,
                CombinedCycle.Vars.Pressure.AtEnd,
                CombinedCycle.Vars.Stress.AtEnd
            ),
    };

    /// <summary>The samples that print a report of their own, each with the options that it takes.</summary>
    private static readonly OrderedDictionary<string, (Func<Request, bool> Run, string[] Options)> Studies = new()
    {
        ["crystallizer-loop"] = Printing(
            request => Strategies.Run(request.IsPaperSize, Console.Out, request.Wants, request.Options.CancellationToken),
            "--paper",
            "--strategy"
        ),
        ["dead-time"] = (request => PipeHeater.Run(request.Options, Console.Out), ["--method", "--solver", "--threads"]),
        ["fed-batch"] = (request => FedBatch.Run(request.Options, Console.Out), ["--method", "--solver", "--threads"]),
        ["batch-design"] = Printing(
            request => DesignReview.Run(request.Options, request.Output is { } name ? $"{name}.html" : null, Console.Out),
            "--out",
            "--method",
            "--threads"
        ),
        ["quadruple-tank"] = (
            request => OutletFit.Run(request.Data, request.Options, Console.Out),
            ["--data", "--method", "--solver", "--threads"]
        ),
        ["tubular-reactor"] = Printing(
            request => RealTimeIteration.Run(request.Wanted<Correction>(), request.OptionsWith(RealTimeIteration.Method), Console.Out),
            "--strategy",
            "--method",
            "--threads"
        ),
    };

    public static IEnumerable<string> Names => Solves.Keys.Concat(Studies.Keys);

    public static bool Takes(string sample, string option) =>
        Studies.TryGetValue(sample, out var study)
            ? study.Options.Contains(option)
            : SolveOptionNames.Contains(option) || (sample, option) is ("air-separation", "--trays");

    /// <summary>Returns whether the sample succeeded.</summary>
    public static bool Run(Request request) =>
        Studies.TryGetValue(request.Sample, out var study) ? study.Run(request) : Solves[request.Sample](request);

    /// <summary>A study that succeeds by coming to its end.</summary>
    private static (Func<Request, bool>, string[]) Printing(Action<Request> run, params string[] options)
    {
        return (Succeeds, options);

        bool Succeeds(Request request)
        {
            run(request);
            return true;
        }
    }

    /// <summary>The first rows of the sample's own file or, for more scenarios than it has, draws from the same ranges.</summary>
    private static Problem<TModel> Under<TModel>(
        Problem<TModel> problem,
        Request request,
        int count,
        string file,
        params (Quantity<TModel>, double, double)[] ranges
    )
        where TModel : IModel =>
        request.File is null && ScenarioFiles.Read(file) is var rows && (request.Count ?? count) <= rows.Count
            ? problem.Under(rows.Take(request.Count ?? count))
            : Under(problem, request, count, Sampled(ranges));

    private static Problem<TModel> Under<TModel>(Problem<TModel> problem, Request request, int? count, Func<int, Scenarios<TModel>> sample)
        where TModel : IModel =>
        request.File is { } path ? problem.Under(Scenarios.FromCsv(path))
        : (request.Count ?? count) is { } wanted ? problem.Under(sample(wanted))
        : problem;

    private static Func<int, Scenarios<TModel>> Sampled<TModel>(params (Quantity<TModel> Variable, double Min, double Max)[] ranges) =>
        count =>
            Scenarios.LatinHypercube(
                count,
                seed: 1,
                [.. ranges.Select(range => (range.Variable, (IUnivariateDistribution)new ContinuousUniform(range.Min, range.Max)))]
            );
}
