using MathNet.Numerics;
using ModelDsl.Tests.Measuring;

namespace ModelDsl.Tests.Problems;

public sealed class SizeTests
{
    [Fact]
    public void AProblemThatCannotFitIsRefusedWithItsSize()
    {
        var scenarios = Scenarios.Grid((Rig.Vars.Feed, Generate.LinearSpaced(1000, 1, 2)), (Rig.Vars.Y1, Generate.LinearSpaced(500, 1, 2)));
        var problem = Problem.For(new Rig()).Horizon(1, 1_000_000).Under(scenarios).Minimize(Rig.Vars.Y1.AtEnd);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(
            "A solve of 500,000 scenarios with 1,000,000 intervals needs at least 268 TB",
            Assert.Throws<ProblemException>(() => problem.Solve()).Message);
        Assert.Contains("at least 28 TB of memory", Assert.Throws<ProblemException>(() => problem.Simulate()).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }
}
