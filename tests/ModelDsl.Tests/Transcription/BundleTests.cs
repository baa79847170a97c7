using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Tests.Transcription;

/// <summary>Stages that share a vector, against the same stages one at a time.</summary>
public class BundleTests
{
    /// <summary>Enough for a first bundle, a bundle of like stages and a short last one, also at eight lanes.</summary>
    private const int Intervals = 17;

    private static readonly Mesh[] UnevenMeshes = [Mesh.Even(2), new([0.3, 1]), Mesh.Whole, Mesh.Even(2), new([0.1, 0.5, 1])];

    [Theory]
    [InlineData("rk4", 2)]
    [InlineData("rk4", 8)]
    [InlineData("default", 4)]
    [InlineData("radau3", 4)]
    [InlineData("collocation1", 4)]
    public void OneScenarioGivesTheSameNumbersInBundles(string method, int lanes)
    {
        Compare<Lanes1>(Regular().Resolve(), method, lanes);
        Compare<Lanes1>(Irregular().Resolve(), method, lanes);
    }

    [Fact]
    public void TwoScenariosGiveTheSameNumbersInBundles()
    {
        Mixer[] scenarios = [new(), new() { Load = 0.9, X = [0.1, 0.2, 0.3] }];
        Compare<Lanes2>(Regular().Under(scenarios).Resolve(), "rk4", 8);
        Compare<Lanes2>(Irregular().Under(scenarios).Recourse(Mixer.Vars.U).Resolve(), "rk4", 8);
    }

    [Fact]
    public void AStageThatIsNotFiniteSpoilsNoOther()
    {
        using var point = new ProgramPoint<Lanes1>(Regular().Resolve(), "rk4");
        var spoilt = point.Layout.Stages[5];
        ProgramPoint<Lanes1>.At(point.Variables, 0, spoilt.FirstVariable) = double.NaN;

        point.Redo(MeshesOf(point), lanes: 4);

        var notFinite = point.Values(0)[..^1].Index().Where(row => !double.IsFinite(row.Item)).Select(row => row.Index);
        Assert.Equal(Enumerable.Range(spoilt.FirstRow, spoilt.Defects), notFinite);
    }

    [Fact]
    public void LikeStagesShareTheirLinks()
    {
        var spec = Regular().Resolve();
        var plans = new NlpStructure(spec, Timeline.Of(spec), ExplicitScheme.Classical, collocates: false).Plans;

        // The first stage reads given states, and the last has no shot.
        Assert.Equal([false, true, true, true, false], Bundle.Of(plans, 4).Select(bundle => bundle.Calls.All(call => call.IsUniform)));
    }

    private static Problem<Mixer> Regular() =>
        Problem.For(new Mixer()).Horizon(2, Intervals).Minimize(Mixer.Vars.Effort.Integral + Mixer.Vars.Stress.AtEnd);

    /// <summary>Time and controls change within each segment, and only some stages have a row at their node.</summary>
    private static Problem<Mixer> Irregular() =>
        Regular()
            .FreeFinalTime()
            .PiecewiseLinear(Mixer.Vars.U)
            .PenalizeMoves(Mixer.Vars.V, 0.4)
            .SubjectTo(Mixer.Vars.Stress.At(0.3) <= 2, Mixer.Vars.Effort.At(0.5) + Mixer.Vars.Stress.At(1) <= 4);

    private static Mesh[] MeshesOf<T>(ProgramPoint<T> point)
        where T : unmanaged, ILanes<T> => [.. point.Layout.Stages[..^1].Select((_, k) => UnevenMeshes[k % UnevenMeshes.Length])];

    private static void Compare<T>(ProblemSpec spec, string method, int lanes)
        where T : unmanaged, ILanes<T>
    {
        using var point = new ProgramPoint<T>(spec, method);
        Mesh[] even = [.. MeshesOf(point).Select(_ => Mesh.Even(2))];
        foreach (var meshes in (Mesh[][])[even, MeshesOf(point)])
        {
            point.Redo(meshes, T.Count);
            double[] alone = point.Numbers();
            point.Redo(meshes, lanes);
            Assert.Equal(alone, point.Numbers(), (left, right) => Math.Abs(left - right) <= 1e-10 * (1 + Math.Abs(left)));
        }
    }
}
