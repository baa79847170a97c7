using ModelDsl.Tests.Architecture;

/// <summary>The entry point of a test's child process. The runtime looks for this name, in no namespace.</summary>
internal static class StartupHook
{
    public static void Initialize() => CheckedBufferTests.Overrun(Environment.GetEnvironmentVariable(CheckedBufferTests.FaultVariable)!);
}
