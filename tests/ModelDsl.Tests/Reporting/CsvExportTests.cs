using System.Globalization;
using ModelDsl.Specification;
using static ModelDsl.Tests.Reporting.Plate.Vars;

namespace ModelDsl.Tests.Reporting;

public sealed class CsvExportTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void EveryDigitSurvivesAnyCultureAndNoLabelIsAFormula()
    {
        var solution = Plate
            .Heating()
            .Under(Scenarios.FromCsv(folder.Saved("in.csv", "Label,Rate\n=1+1,0.7\n\"Köln, \"\"warm\"\"\",1.1\n")))
            .Solve()
            .EnsureOptimal();
        CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "~" } };
        solution.WriteCsv(folder["out.csv"]);
        var columns = new CsvTable(TextFile.Read(folder["out.csv"])).Columns.ToDictionary(column => column.Name.Key);
        Assert.Equal(["Scenario", "Label", "Weight", "Time", "U", "X", "Model.Weight", "Offset", "Rate"], columns.Keys);
        Assert.Equal(["'=1+1", "Köln, \"warm\""], columns["Label"].Texts.Distinct());
        Assert.Equal([.. solution.Times, .. solution.Times], columns["Time"].Numbers().ToArray());
        Assert.Equal([.. solution.Trajectory(Weight, 0), .. solution.Trajectory(Weight, 1)], columns["Model.Weight"].Numbers().ToArray());
        Assert.Equal(solution.Value(Offset), columns["Offset"].Numbers()[7]);
    }

    [Fact]
    public void NoSeparatorSplitsALabelIntoAFormula()
    {
        string labels = folder.Saved("in.csv", "Label,Rate\n\"a;=1+1\",0.7\n\"b\t @c|-2\",1.1\n");
        Plate.Heating().Under(Scenarios.FromCsv(labels)).Simulate().WriteCsv(folder["out.csv"]);
        string text = File.ReadAllText(folder["out.csv"]);
        Assert.Contains(",\"a;'=1+1\",", text);
        Assert.Contains(",\"b\t '@c|'-2\",", text);
    }

    [Fact]
    public void AWriteThatFailsLeavesTheOldFileAndNothingElse()
    {
        string path = folder.Saved("old.csv", "kept");
        Assert.Throws<InvalidOperationException>(() => AtomicFile.Write(path, stream =>
            {
                stream.WriteByte(1);
                throw new InvalidOperationException();
            }));
        Assert.Contains(
            "its folder does not exist",
            Assert.Throws<IOException>(() => Plate.Heating().Simulate().WriteCsv(folder["absent/out.csv"])).Message
        );
        Assert.Equal("kept", File.ReadAllText(path));
        Assert.Equal(["old.csv"], folder.Names);
    }
}
