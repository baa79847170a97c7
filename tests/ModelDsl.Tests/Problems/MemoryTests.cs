namespace ModelDsl.Tests.Problems;

/// <summary>These measure the whole process, so no other test runs beside them.</summary>
[CollectionDefinition(nameof(MemoryTests), DisableParallelization = true)]
[Collection(nameof(MemoryTests))]
public class MemoryTests
{
    [Fact]
    public void TenThousandSolvesLeaveMemoryFlat()
    {
        static (long Managed, long All) After(int solves)
        {
            // Each starts at its optimum, since it is the setting up that allocates.
            for (int k = 0; k < solves; k++)
                Problem
                    .For(
                        new Bet
                        {
                            A = k % 3,
                            B = 5,
                            D = k % 3,
                        }
                    )
                    .Minimize(Bet.Vars.Cost)
                    .Solve()
                    .EnsureOptimal();
            GC.Collect();
            GC.WaitForPendingFinalizers();
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            return (GC.GetTotalMemory(forceFullCollection: false), Environment.WorkingSet);
        }

        var (before, after) = (After(1000), After(9000));
        Assert.InRange(after.Managed - before.Managed, long.MinValue, 9000 * 100);
        Assert.InRange(after.All - before.All, long.MinValue, 9000 * 3000);
    }
}
