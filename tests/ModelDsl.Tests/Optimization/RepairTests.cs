using ModelDsl.Nlp;
using ModelDsl.Tests.CaseStudies;

namespace ModelDsl.Tests.Optimization;

public sealed class RepairTests
{
    [Fact]
    public void TheLogNamesEveryRepairThatActed()
    {
        using var log = new StringWriter();
        var repairs = Goddard.Posed().Solve(new() { Log = log }).EnsureOptimal().Result.Repairs;
        Assert.True(repairs.HasFlag(Repair.RefineMesh));
        Assert.All(Enum.GetValues<Repair>()[1..], repair => Assert.Equal(repairs.HasFlag(repair), Words(log).Contains($"{repair}")));
    }

    [Fact]
    public void ARepairThatIsSwitchedOffDoesNotAct()
    {
        var usual = Goddard.Posed().Solve();
        var plain = Goddard.Posed().Solve(new() { Disabled = Repair.RefineMesh });
        Assert.False(plain.Result.Repairs.HasFlag(Repair.RefineMesh));
        Assert.NotEqual(usual.Objective, plain.Objective);
    }

    private static string[] Words(StringWriter log) => log.ToString().Split([' ', ',', '\r', '\n']);
}
