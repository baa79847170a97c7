using System.Diagnostics.Metrics;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Control;

/// <summary>What a long-running program needs of a loop.</summary>
public sealed class ServiceTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void SignalsGoByNameAndThroughJson()
    {
        var signals = new Signals<Heater> { Time = 1.5, ["X"] = 0.1 + 0.2, [Heater.Tracking().Handle("U")] = -1 };
        string json = JsonSerializer.Serialize(signals);
        Assert.Equal("""{"Time":1.5,"X":0.30000000000000004,"U":-1}""", json);
        var read = JsonSerializer.Deserialize<Signals<Heater>>(json)!;
        Assert.Equal((1.5, signals[X], double.NaN, -1), (read[Time], read[X], read["Y"], read[U]));
        Assert.Equal(["Time", "X", "U"], read.As<Lagging>().Select(entry => entry.Key));
        Assert.Contains("The nearest name is Gain", Assert.Throws<ProblemException>(() => signals["gian"]).Message);
        var otherUnit = Assert.Throws<ProblemException>(() => new Signals<CooledReactor>().As<TwoLags>());
        Assert.Contains("is in K in CooledReactor, but in C", otherUnit.Message);
    }

    [Theory]
    [InlineData(Correction.None)]
    [InlineData(Correction.Linearized)]
    public void ATimeAmongTheSignalsSetsTheControllersTime(Correction correction)
    {
        // The wave has the period 2 pi, and the forecast is back at its first value.
        var problem = Heater.Tracking(new() { Wave = 0.3 }).Given(Load, InputProfile.Steps([0, 10, 20], [0, 1, 0]));
        using Controller<Heater> early = problem.Controller(new() { Correction = correction }), late = problem.Controller();
        for (int step = 0; step < 3; step++)
        {
            var state = Heater.At(0.45, 0.45);
            double expected = early.Step(state)[U];
            state.Time = step == 0 ? 10 * Math.PI : double.NaN;
            var move = late.Step(state);
            Assert.Equal(expected, move[U], correction == Correction.None ? 1e-5 : 0.02);
            Assert.Equal(10 * Math.PI + 0.3 * step, move.Time, 1e-12);
        }
    }

    [Fact]
    public void AShrinkingHorizonBeginsWhereTheTimeSays()
    {
        using var controller = Heater.Tracking().Controller(new() { Shrinking = true });
        var move = controller.Step(new() { Time = 2.1, [X] = 0.4, [Y] = 0.45 });
        Assert.Equal(Heater.Tracking(new() { X = 0.4, Y = 0.45 }, intervals: 3).Solve().Value(U.AtStart), move[U], 1e-5);
    }

    [Fact]
    public void BoundsThatAreSetReplaceTheStatedOnes()
    {
        using var controller = Heater.Tracking().SubjectTo(X.Always <= 0.3).Controller();
        double Move() => controller.Step(Heater.At(0.2, 0.1))[U];
        double Optimum(params Constraint<Heater>[] limits) => Heater.Tracking().SubjectTo(limits).Solve().Value(U.AtStart);
        controller.SetBounds(X, double.NegativeInfinity, 0.4);
        Assert.Equal(Optimum(X.Always <= 0.4), Move(), 1e-5);
        controller.SetBounds(U, -5, 0.25);
        Assert.Equal(0.25, Move(), 1e-5);
        controller.SetBounds(U, -0.1, -0.1);
        Assert.Equal((StepStatus.Ok, -0.1), controller.Step(Heater.At(0.2, 0.1)) is var held ? (held.Status, held[U]) : default);
        Assert.Contains("its own bounds, -1 and 1", Assert.Throws<ProblemException>(() => controller.SetBounds(U, 2, 3)).Message);
        Assert.Contains("Load is given", Assert.Throws<ProblemException>(() => controller.SetBounds(Load, 0, 1)).Message);
        controller.SetBounds(U, double.NegativeInfinity, double.PositiveInfinity);
        controller.SetBounds(X, double.NegativeInfinity, double.PositiveInfinity);
        Assert.Equal(Optimum(), Move(), 1e-5);
    }

    [Fact]
    public async Task StepsAreAwaitedLoggedAndCounted()
    {
        string name = Guid.NewGuid().ToString();
        List<string> counted = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == "ModelDsl")
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>((instrument, _, tags, _) =>
        {
            if (name.Equals(tags[0].Value))
                counted.Add($"{instrument.Name} {tags[1].Value} {tags[2].Value}");
        });
        listener.Start();

        var log = new Lines();
        var problem = Heater.Tracking().Measure(Y, 0.01);
        using var estimator = problem.Estimator(new() { Logger = log, Name = name });
        using var controller = problem.Controller(new() { Logger = log, Name = name });
        await controller.StepAsync(await estimator.StepAsync(new() { [Y] = 1e30 }));
        Assert.Equal(
            ["modeldsl.readings.left_out Y Invalid", "modeldsl.steps estimator BadMeasurement", "modeldsl.steps controller Ok"],
            counted
        );
        Assert.Equal([LogLevel.Warning, LogLevel.Debug], log.Select(line => line.Level));
        Assert.Contains("The reading 1E+30 of Y is outside", log[0].Text);

        Assert.Equal(problem.Solve().Objective, (await problem.SolveAsync()).Objective);
        Assert.Equal(SolveStatus.Cancelled, (await problem.SolveAsync(cancellationToken: new(canceled: true))).Status);
    }

    [Fact]
    public void AStudysPlantMayBeOfAnotherClass()
    {
        var model = Problem.For(new Lagging()).Horizon(5, 10).Minimize(Lagging.Vars.Cost.Integral).PenalizeMoves(Lagging.Vars.U, 0.5);
        var watched = model.Measure(Lagging.Vars.X, 0.01).Prior(Lagging.Vars.Bias, 0, 1).ModelNoise(Lagging.Vars.Bias, 0.1);
        var plants = Problem.For(new TwoLags()).Horizon(40, 80);
        var study = plants.RunClosedLoop(_ => model.Controller(), () => watched.Estimator());
        Assert.Equal(1, study.Value(TwoLags.Vars.X.AtEnd), 1e-5);
        Assert.Equal(0.6 / 1.3, study.Value(TwoLags.Vars.U.AtEnd), 1e-5);

        string Refusal(Action run) => Assert.Throws<ProblemException>(run).Message;
        Assert.Contains("decides Force", Refusal(() => plants.RunClosedLoop(_ => Cart.Regulated(2).Controller())));
        Assert.Contains("its state Y", Refusal(() => plants.RunClosedLoop(_ => Heater.Tracking().Controller())));
        var blind = plants.Measure(TwoLags.Vars.Z, 0);
        Assert.Contains("reads X", Refusal(() => blind.RunClosedLoop(_ => model.Controller(), () => watched.Estimator())));
    }

    [Theory]
    [InlineData(0.3, "bad")]
    [InlineData(2, "good")]
    public void AStudysBannerIsGreenOnlyIfItsLimitsHold(double limit, string verdict)
    {
        string path = Path.Combine(folder, "study.html");
        var study = Heater.Tracking().SubjectTo(X.Always <= limit).RunClosedLoop(_ => Heater.Tracking().Controller());
        study.WriteReport(path);
        string page = File.ReadAllText(path);
        Assert.Empty(study.Faults);
        Assert.Contains($"<p class=\"{verdict}\">", page);

        // Five plans each of X, Y, U and Load.
        Assert.Equal(20, page.Split("<polyline class=\"plan\"").Length - 1);
    }

    private sealed class Lines : List<(LogLevel Level, string Text)>, ILogger
    {
        public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter
        ) => Add((logLevel, formatter(state, exception)));
    }
}

/// <summary>The plant that <see cref="Lagging"/> only roughly describes.</summary>
[Model]
public partial class TwoLags
{
    [State] public double Z;
    [State] public double X;
    [Control] public double U;
    [Parameter(Unit = "C")] public double Temperature = 20;

    [Derivative(nameof(Z))] public double DZ => (U - Z) / 0.2;
    [Derivative(nameof(X))] public double DX => (1.3 * Z + 0.02 * Temperature - X) / 2.5;
}
