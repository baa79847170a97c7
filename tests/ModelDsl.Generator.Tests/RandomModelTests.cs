using System.Globalization;
using ModelDsl.Generator.Tests.Harness;
using ModelDsl.Generator.Tests.RandomModels;

namespace ModelDsl.Generator.Tests;

public sealed class RandomModelTests
{
    /// <summary>The environment variable that gives the number of models of a long run.</summary>
    internal const string LongRun = "MODELDSL_RANDOM_MODELS";

    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(1, int.Parse(Environment.GetEnvironmentVariable(LongRun) ?? "4", CultureInfo.InvariantCulture))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void KernelsAgreeWithTheClass(int seed)
    {
        string source = RandomModel.Write(seed),
            path = Path.Combine(AppContext.BaseDirectory, $"FailedModel{seed}.cs");
        File.WriteAllText(path, source);
        Agreement.Check(Compiler.Generate(source), seed);
        File.Delete(path);
    }
}
