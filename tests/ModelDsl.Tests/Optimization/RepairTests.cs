using ModelDsl.Nlp;
using ModelDsl.Samples;

namespace ModelDsl.Tests.Optimization;

public sealed class RepairTests
{
    [Fact]
    public void TheLogNamesEveryRepairThatActed()
    {
        using var log = new StringWriter();
        var repairs = BatchReactor.Batch().Solve(new() { Log = log }).EnsureOptimal().Result.Repairs;
        Assert.True(repairs.HasFlag(Repair.RefineMesh));
        Assert.All(Enum.GetValues<Repair>()[1..], repair => Assert.Equal(repairs.HasFlag(repair), Words(log).Contains($"{repair}")));
    }

    [Fact]
    public void ARepairThatIsSwitchedOffDoesNotAct()
    {
        var usual = BatchReactor.Batch().Solve();
        var plain = BatchReactor.Batch().Solve(new() { Disabled = Repair.RefineMesh });
        Assert.False(plain.Result.Repairs.HasFlag(Repair.RefineMesh));
        Assert.NotEqual(usual.Objective, plain.Objective);
    }

    private static string[] Words(StringWriter log) => log.ToString().Split([' ', ',', '\r', '\n']);
}
