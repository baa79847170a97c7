using System.Globalization;
using ModelDsl.Ranks;

namespace ModelDsl.Tests.Clusters;

/// <summary>Real ranks on this machine. Each run takes seconds to start, so it goes through several cases.</summary>
public sealed class MpiTests : IDisposable
{
    private const string OpenMpi =
        "mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca mpi_yield_when_idle 1 "
        + "--mca odls_base_sigkill_timeout 0";

    private readonly string folder = Directory.CreateTempSubdirectory("modeldsl").FullName;

    [MpiFact]
    public async Task WithoutALauncherThereIsOneRank()
    {
        string[] lines = (await Succeed("env", ranks: 1, "4 again"))[0];
        IsOptimum(4, lines[0]);
        Assert.Contains("only once", lines[1]);
    }

    [MpiFact]
    public async Task ThreeRanksOfOpenMpiShareOptimaAndFaults()
    {
        string[][] logs = await Succeed($"{OpenMpi} -n 3", ranks: 3, "4 throw cancel bad differ 2 leave leave");
        string[] lines = logs[0];
        Assert.Equal(lines, logs[1]);
        Assert.Equal(lines[..6], logs[2]);
        IsOptimum(4, lines[0]);
        Assert.Equal("InvalidOperationException: Rank 2 threw IOException: The disk is full.", lines[1]);
        Assert.StartsWith("Cancelled", lines[2]);
        Assert.StartsWith("ProblemException: On rank 2: Tolerance must be", lines[3]);
        Assert.StartsWith(
            "ProblemException: The ranks were given different problems: rank 2 differs from rank 0 in the scenarios.",
            lines[4]
        );
        IsOptimum(2, lines[5]);
        Assert.All([lines[6], lines[7]], line => Assert.StartsWith("InvalidOperationException: Rank 2 has disposed its world", line));
    }

    [MpiFact]
    public async Task TwoRanksOfMpichShareAnOptimumAndANullReference()
    {
        string[][] logs = await Succeed("mpirun.mpich -n 2", ranks: 2, "null 4");
        Assert.Equal(logs[0], logs[1]);
        Assert.StartsWith("InvalidOperationException: Rank 1 threw NullReferenceException", logs[0][0]);
        IsOptimum(4, logs[0][1]);
    }

    [MpiFact]
    public async Task AKilledRankEndsTheJob()
    {
        Assert.NotEqual(0, (await Run($"{OpenMpi} -n 2", "4 kill 4")).ExitCode);
        foreach (string[] lines in Logs(2))
            IsOptimum(4, Assert.Single(lines));
    }

    [MpiFact]
    public async Task AnotherLaunchersLibraryIsRefused()
    {
        var (exitCode, output) = await Run($"env MODELDSL_MPI=libmpich.so.12 {OpenMpi} -n 2", "4");
        Assert.NotEqual(0, exitCode);
        Assert.Contains("Open MPI's mpirun started 2 processes, but to the library, MPICH", output);
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private static void IsOptimum(int scenarios, string line)
    {
        var (alone, words) = (Tank.Filling(scenarios).Solve(Tank.Options), line.Split(' '));
        Assert.StartsWith("Optimal", line);
        Close.Relative(alone.Objective, double.Parse(words[1], CultureInfo.InvariantCulture), 1e-10);
        Close.Relative(alone.Value(Tank.Vars.Level.AtEnd, scenarios - 1), double.Parse(words[2], CultureInfo.InvariantCulture), 1e-8);
    }

    private string[][] Logs(int ranks) =>
        [.. Enumerable.Range(0, ranks).Select(rank => File.ReadAllLines(Path.Combine(folder, $"{rank}")))];

    private async Task<string[][]> Succeed(string launcher, int ranks, string cases)
    {
        var (exitCode, output) = await Run(launcher, cases);
        Assert.True(exitCode == 0, output);
        return Logs(ranks);
    }

    private Task<(int ExitCode, string Output)> Run(string launcher, string cases) =>
        Command.Run(folder, [.. launcher.Split(' '), "dotnet", typeof(Tank).Assembly.Location, folder, .. cases.Split(' ')]);
}
