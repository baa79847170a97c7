using System.Diagnostics;
using ModelDsl;
using ModelDsl.Mpi;
using ModelDsl.Ranks;

// Usage: FOLDER CASE... Each rank writes a line for each case into a file of its own, since a launcher may interleave their output.
using var world = MpiWorld.Start();
using var log = new StreamWriter(Path.Combine(args[0], $"{world.Rank}")) { AutoFlush = true };
bool isLast = world.Rank == world.Size - 1;
var options = Tank.Options with { Cluster = world };
foreach (string name in args[1..])
{
    if (name == "leave" && isLast)
        return;
    try
    {
        log.WriteLine(Run(name));
    }
    catch (Exception error)
    {
        log.WriteLine($"{error.GetType().Name}: {error.Message}");
    }
}

string Run(string name)
{
    using var cancellation = new CancellationTokenSource();
    return name switch
    {
        "throw" => Midway(() => throw new IOException("The disk is full.")),
        "null" => Midway(() => _ = Environment.GetEnvironmentVariable("no such variable")!.Length),
        "cancel" => Midway(cancellation.Cancel),
        "kill" => Midway(() => Process.GetCurrentProcess().Kill()),
        "bad" => Solve(4, options with { Tolerance = isLast ? -1 : options.Tolerance }),
        "differ" => Solve(isLast ? 3 : 4, options),
        "leave" => Solve(4, options),
        "again" => $"{MpiWorld.Start()}",
        _ => Solve(int.Parse(name, null), options),
    };

    string Midway(Action act) =>
        Solve(
            4,
            options with
            {
                CancellationToken = cancellation.Token,
                Progress = progress => (isLast && progress.Iteration == 2 ? act : null)?.Invoke(),
            }
        );
}

static string Solve(int scenarios, SolveOptions options)
{
    var solution = Tank.Filling(scenarios).Solve(options);
    return $"{solution.Status} {solution.Objective} {solution.Value(Tank.Vars.Level.AtEnd, scenarios - 1)}";
}
