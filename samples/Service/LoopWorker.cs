using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using static ModelDsl.Service.Tank.Vars;

namespace ModelDsl.Service;

/// <summary>Estimates and moves at every scan, and saves its state each time.</summary>
internal sealed partial class LoopWorker(LoopSettings settings, ITagServer plant, IHostApplicationLifetime host, ILogger<LoopWorker> logger)
    : BackgroundService
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(0.4 * Tank.Period);

    private readonly Problem<Tank> problem = Pose(settings);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var estimator = problem.Estimator(new() { Name = settings.Name, Logger = logger, Deadline = Deadline, MaxRepeats = 3 });
        using var controller = problem.Controller(new() { Name = settings.Name, Logger = logger, Deadline = Deadline });
        foreach (var reading in settings.Readings)
            estimator.SetValidRange(problem.Handle(reading.Quantity), reading.Min, reading.Max);
        Restore(controller, estimator);

        try
        {
            await foreach (var scan in plant.ScansAsync(stoppingToken))
            {
                FollowOperator(controller, scan);
                var estimate = await estimator.StepAsync(Readings(scan));
                var move = await controller.StepAsync(estimate);

                // The move goes out first. A kill in between then costs the loop one scan's readings, and the plant nothing.
                await plant.WriteAsync(settings.Moves.ToDictionary(tag => tag.Tag, tag => move[tag.Quantity]), stoppingToken);
                Save(controller, estimator);
                LogStep(scan.Time, estimate[Level], move[Valve]);
            }
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            // The host is shutting down, and the state is saved.
        }

        Environment.ExitCode = 0;
        host.StopApplication();
    }

    private static Problem<Tank> Pose(LoopSettings settings)
    {
        var stated = Problem
            .For(new Tank())
            .Horizon(10 * Tank.Period, intervals: 10)
            .Minimize(Cost.Integral)
            .PenalizeMoves(Valve, 5)
            .Prior(Level, 1, 0.5)
            .Prior(Inflow, 0, 2e-3)
            .ModelNoise(Level, 5e-3)
            .ModelNoise(Inflow, 2e-4);
        return settings.Readings.Aggregate(stated, (sensed, tag) => sensed.Measure(sensed.Handle(tag.Quantity), tag.Deviation));
    }

    private Signals<Tank> Readings(Scan scan)
    {
        var signals = new Signals<Tank> { Time = scan.Time };
        foreach (var reading in settings.Readings)
            signals[reading.Quantity] = scan[reading.Tag];
        foreach (var move in settings.Moves)
            signals[move.Quantity] = scan[move.Tag];
        return signals;
    }

    /// <summary>A set-point or a limit that is missing or makes no sense stays as it was.</summary>
    private void FollowOperator(Controller<Tank> controller, Scan scan)
    {
        foreach (var setPoint in settings.SetPoints.Where(setPoint => double.IsFinite(scan[setPoint.Tag])))
            controller.Set(problem.Handle(setPoint.Quantity), scan[setPoint.Tag]);
        foreach (var move in settings.Moves)
        {
            var control = problem.Handle(move.Quantity);
            try
            {
                controller.SetBounds(control, scan[move.MinTag], scan[move.MaxTag]);
            }
            catch (ProblemException refusal)
            {
                LogRefused("The operator's limits are ignored.", refusal.Message);
            }
        }
    }

    private void Restore(Controller<Tank> controller, Estimator<Tank> estimator)
    {
        try
        {
            if (File.Exists(settings.StateFile))
                controller.Restore(settings.StateFile, estimator);
        }
        catch (ProblemException refusal)
        {
            LogRefused("The loop starts afresh.", refusal.Message);
        }
    }

    /// <summary>A full disk is no reason to stop controlling.</summary>
    private void Save(Controller<Tank> controller, Estimator<Tank> estimator)
    {
        try
        {
            controller.Save(settings.StateFile, estimator);
        }
        catch (IOException failure)
        {
            LogRefused("The state is not saved.", failure.Message);
        }
    }

    [LoggerMessage(LogLevel.Information, "Time {Time}: level {Level:F4}, valve {Valve:F4}")]
    private partial void LogStep(double time, double level, double valve);

    [LoggerMessage(LogLevel.Warning, "{Consequence} {Reason}")]
    private partial void LogRefused(string consequence, string reason);
}
