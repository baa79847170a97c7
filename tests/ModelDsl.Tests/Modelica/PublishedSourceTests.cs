using System.Globalization;
using ModelDsl.Tests.CaseStudies;

namespace ModelDsl.Tests.Modelica;

public sealed class PublishedSourceTests
{
    private const string Circuit = "modelica/Circuit.mo";
    private const string VanDerPol = "modelica/VanDerPol.mop";
    private const string Report = "papers/lazutkin-2015-shooting-with-collocation.txt";

    [ReferenceFact(Circuit)]
    public void CapacitorsInParallelShareOneState()
    {
        double[] reading = UserCode.Run(
            Sources.Import(Read(Circuit), "Circuit.Filter").Code,
            "return [Problem.For(new Filter()).Horizon(2).Simulate().Value(Filter.Vars.reading.AtEnd)];"
        );
        Close.Relative(3.504607717, reading[0], 1e-7);
    }

    [ReferenceFact(VanDerPol)]
    public void TheOscillatorReachesTheOriginInTheLeastTime()
    {
        string imported = Sources.Import(Read(VanDerPol), "VanDerPol").Code;
        Close.Relative(2.28132, UserCode.Run(imported, "return [VanDerPol.Pose(100).Solve().EnsureOptimal().Objective];")[0], 1e-5);
    }

    /// <summary>Appendix A.1.4 as it is printed, with the starts, the inputs and the levels that the sample's test takes.</summary>
    [ReferenceFact(Report)]
    public void TheQuadrupleTankGivesTheAreasThatTheSampleDoes()
    {
        string report = Read(Report).Replace("`", "", StringComparison.Ordinal);
        string source = report[report.IndexOf("package QuadTankPack", StringComparison.Ordinal)..];
        string[][] rows = [.. ReferenceData.Lines("cases/quadruple-tank.csv").Skip(1).Take(61).Select(line => line.Split(','))];
        double[] Levels(int column) => Array.ConvertAll(rows, row => double.Parse(row[column], CultureInfo.InvariantCulture));
        double[] found = UserCode.Run(
            Sources.Import(source, "QuadTankPack.QuadTank_ParEst2").Code,
            """
            InputProfile Toggling(params double[] times) =>
                InputProfile.Steps([0, .. times], Enumerable.Range(0, times.Length + 1).Select(i => 5.0 + i % 2));
            var tanks = new QuadTank_ParEst2 { x1 = 0.06255, x2 = 0.06045, x3 = 0.02395, x4 = 0.02325 };
            (tanks.y1_meas, tanks.y2_meas, tanks.y3_meas, tanks.y4_meas) = (data[0], data[1], data[2], data[3]);
            var fit = tanks.ToProblem(60)
                .Given(QuadTank_ParEst2.Vars.u1, Toggling(3.3, 9.3, 15.3, 24.3, 36.3, 39.3, 42.3, 54.3, 57.3))
                .Given(QuadTank_ParEst2.Vars.u2, Toggling(0.3, 9.3, 21.3, 24.3, 27.3, 39.3, 42.3, 48.3, 51.3, 57.3))
                .Solve()
                .EnsureOptimal();
            var areas = new[] { QuadTank_ParEst2.Vars.a1, QuadTank_ParEst2.Vars.a2, QuadTank_ParEst2.Vars.a3, QuadTank_ParEst2.Vars.a4 };
            return [fit.Objective, .. areas.Select(area => fit.Value(area))];
            """,
            [Levels(3), Levels(4), Levels(5), Levels(6)]
        );
        Assert.All([8.399221e-5, 2.659253e-6, 2.705777e-6, 3.007316e-6, 2.933462e-6], (value, i) => Close.Relative(value, found[i]));
    }

    private static string Read(string file) => File.ReadAllText(Path.Combine(ReferenceData.Folder, file));
}
