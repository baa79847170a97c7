using ModelDsl.Numerics;

namespace ModelDsl.Tests.Architecture;

/// <summary>Plants faults that the test build must catch. They also show that the checked run has loaded that build.</summary>
public sealed class CheckedBufferTests
{
    internal const string FaultVariable = "MODELDSL_PLANTED_FAULT";

    private const int Length = 5;

    [CheckedBuffersTheory]
    [InlineData("read past an array")]
    [InlineData("write past a slab")]
    [InlineData("write past a worker's scratch")]
    public async Task AnOverrunByOneElementEndsTheProcess(string fault)
    {
        string tests = typeof(CheckedBufferTests).Assembly.Location;
        var (exitCode, output) = await Command.Run(
            AppContext.BaseDirectory,
            ["sh", "-c", "ulimit -c 0; exec env \"$@\"", "sh", $"DOTNET_STARTUP_HOOKS={tests}", $"{FaultVariable}={fault}", "dotnet", tests]
        );
        Assert.NotEqual(0, exitCode);
        Assert.Contains("The last element is 0.", output);
        Assert.Contains(nameof(AccessViolationException), output);
        Assert.Contains(nameof(Overrun), output);
    }

    [CheckedBuffersTheory]
    [InlineData(-1)]
    [InlineData(3)]
    public unsafe void TheIndexOfASlabIsChecked(int index)
    {
        using var arena = new Arena();
        var slabs = arena.Slabs<double>(3, Length);
        Assert.Throws<IndexOutOfRangeException>(() => (nint)slabs[index]);
    }

    [CheckedBuffersTheory]
    [InlineData(0)]
    [InlineData(512)]
    public unsafe void BeforeAnArrayAReadGivesNaNAndAWriteIsReported(int length)
    {
        var arena = new Arena();
        double* array = arena.Apart().Allocate<double>(length);
        Assert.Equal(double.NaN, array[-1]);
        array[-1] = 0;
        Assert.Throws<InvalidOperationException>(arena.Dispose);
    }

    /// <summary>Runs in a process of its own, since the runtime cannot go on after an access violation.</summary>
    internal static unsafe void Overrun(string fault)
    {
        using var arena = new Arena();
        double* array = fault switch
        {
            "read past an array" => arena.Allocate<double>(Length),
            "write past a slab" => arena.Slabs<double>(100, Length)[1],
            _ => arena.Scratch<double>(2, Length)[0],
        };
        Console.WriteLine($"The last element is {array[Length - 1]}.");
        if (fault.StartsWith("read", StringComparison.Ordinal))
            Console.WriteLine(array[Length]);
        else
            array[Length] = 1;
    }
}

/// <summary>A test that is reported as skipped, except in the run against the test build.</summary>
public sealed class CheckedBuffersTheoryAttribute : TheoryAttribute
{
    public CheckedBuffersTheoryAttribute()
    {
        if (Environment.GetEnvironmentVariable("MODELDSL_CHECKED_BUFFERS") is null)
            Skip = "It needs the build with checked buffers: run .ci/checked-buffers.";
    }
}
