using System.Globalization;

namespace ModelDsl.Tests.Verdicts;

/// <summary>
/// Random problems whose local minima are known by construction. Each is drawn in natural units, in which all is near 1, and is posed
/// in random ones. MODELDSL_PROPERTY_CASES sets the number of seeds for each family, and MODELDSL_PROPERTY_SEED the first of them.
/// </summary>
public class KnownOptimumTests
{
    private const int DefaultCases = 150;

    [Fact]
    public void ConvexProgramsEndAtTheirMinimum() => Check(draw => ConvexProgram.Solve(draw, isLinear: false));

    [Fact]
    public void LinearProgramsEndAtTheirVertex() => Check(draw => ConvexProgram.Solve(draw, isLinear: true));

    [Fact]
    public void DoubleWellsEndAtTheBottomOfAWell() => Check(RotatedProgram.SolveWells);

    [Fact]
    public void ConcaveCostsEndInACornerOfTheirBox() => Check(RotatedProgram.SolveBox);

    [Fact]
    public void QuadraticFormsOnASphereEndAtTheLeastEigenvector() => Check(RotatedProgram.SolveSphere);

    [Fact]
    public void LinearQuadraticControlEndsAtItsMinimum() => Check(LinearPlant.Solve);

    [Fact]
    public void ControlFromARidgeEndsInAWell() => Check(RidgeWalk.Solve);

    private static void Check(Func<Draw, string?> solve)
    {
        int count = Setting("MODELDSL_PROPERTY_CASES", DefaultCases);
        List<string> faults = [];
        foreach (int seed in Enumerable.Range(Setting("MODELDSL_PROPERTY_SEED", 1), count))
        {
            if (solve(new Draw(seed)) is { } fault)
                faults.Add($"Seed {seed}: {fault}");
        }

        Assert.True(faults.Count == 0, $"{faults.Count} of {count} cases fail.\n{string.Join('\n', faults)}");
    }

    private static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : otherwise;
}
