using System.IO.Compression;
using System.Text;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Measuring;

/// <summary>Files as plant historians, laboratories and spreadsheets write them.</summary>
public sealed partial class PlantFileTests
{
    [Theory]
    [InlineData("Time (seconds),Y1 [kg/m³]\n0,1\n120,3\n")]
    [InlineData("Time,Y1\nh,mg per mL\n0,1\n0.03333333333333333,3\n")]
    [InlineData("Time,Y1,Note\nmin,g L-1,\n0,1,first\n2,3,\n")]
    [InlineData("time_s,Y1 / mg/L\n0,1000\n120,3000\n")]
    [InlineData("Time in min;Y1 {g/l}\n0;1\n2;3\n")]
    [InlineData("Log of 3 March\n\nTime [min]   Y1 [g/L]\n----------   --------\n       0.0        1.0\n       2.0        3.0\n")]
    [InlineData("# t Y1\n0.0e+00 1.0e+00\n2.0e+00 3.0e+00\n")]
    [InlineData("Time                  Y1     Y2\n2024-03-04 08:00:00   1,0\n2024-03-04 08:02:00   3,0    NULL\n")]
    [InlineData("t,Y1\n0,1\n1,Bad\n1.2,NULL\n1.4,-9999\n1.6,#DIV/0!\n1.8,I/O Timeout\n2,3\n")]
    [InlineData("t,Y1,Quality\n0,1,Good\n1,0,Bad\n1.5,7,UncertainLastUsable\n2,3,good\n")]
    [InlineData("t,Y1,Y1.Quality\n0,1,192\n1,0,24\n2,3,216\n")]
    [InlineData("t,Y1,Y2,Name,Result\n0,1,-9999,a,high\n2,3,-9999,b,low\n")]
    [InlineData("Time,Time unit,Y1\n0,s,1\n120,s,3\n")]
    [InlineData("t,Y1\n,mg/L\n0,1000\n2,3000\n")]
    [InlineData("| t | Y1 |\n|---|---:|\n| 0 | 1 |\n| 2 | 3 |\n")]
    [InlineData("   t   Y1\n0  0  1.0\n1  1  NaN\n2  2  3.0\n")]
    [InlineData("t,Y1,Outlier\n0,1,\n1,50,x\n2,3,\n")]
    [InlineData("t,Y1,Unit\n0,1,g/L\n2,3000,mg/L\n")]
    [InlineData("t,Y1,Batch,Shift,Spare\n0,1,A,day,\n2,3,A,night,\n")]
    [InlineData("Tag,Time,Value\nY1,0,1\nY1,1,Bad\nY1,2,3\n")]
    [InlineData("Timestamp,TagName,Value,Unit,Status\n8:00,Y1,1000,mg/L,OK\n8:01,Y1,9,mg/L,Fault\n8:02,Y1,3,g/L,OK\n")]
    [InlineData("Timestamp,Y1\n1709539200,1\n1709539320,3\n")]
    [InlineData("DateTime,Y1\n45355.3333333333,1\n45355.3347222222,3\n")]
    [InlineData("Kinetic study of March\nRun 3 of 5\nt    Y1\n0     1\n2     3\n")]
    public void EveryWayOfExportingGivesTheSame(string text) => Assert.Equal("1: Y1(0)=1 Y1(2)=3", Read(text).Describe(new Rig()));

    [Theory]
    [InlineData("Batch,t,Y1\nA,0,1\nA,1,2\nB,0,3\nB,1,4\n", "A: Y1(0)=1 Y1(1)=2 | B: Y1(0)=3 Y1(1)=4")]
    [InlineData("Batch No.,Timestamp,Y1\n7,2024-03-04 08:00,1\n8,2024-03-05 08:00,3\n", "7: Y1(0)=1 | 8: Y1(0)=3")]
    [InlineData("t,Y1,Quality,Y2,Quality\n0,1,Bad,2,Good\n1,3,Good,4,Bad\n", "1: Y2(0)=2 Y1(1)=3")]
    [InlineData("t,T [°C],T.Sd\n0,20,0.5\n", "1: T(0)=293.15±0.5")]
    [InlineData("t,Y1 [mg/L],Y1.Sd\n0,2000,500\n", "1: Y1(0)=2±0.5")]
    [InlineData("Tag,t,Value,Sd\nU,0,5,\nY1,1,2,0.1\nY2,1,3,0.2\nU,2,6,\n", "1: Y1(1)=2±0.1 Y2(1)=3±0.2 U[0 2]=[5 6]")]
    [InlineData("U,Y1,Quality\n1,2,Good\n0,0,Bad\n3,4,Good\n", "row 2 (steady): Y1(0)=2 U[0]=[1] | row 4 (steady): Y1(0)=4 U[0]=[3]")]
    [InlineData("t,Y1\n0,-200\n1,-600\n2,-999\n", "1: Y1(0)=-200 Y1(1)=-600 Y1(2)=-999")]
    [InlineData("t,Y1,Replicate\n0,1,a\n1,2,a\n0,3,b\n1,4,b\n", "1: Y1(0)=1 Y1(0)=3 Y1(1)=2 Y1(1)=4")]
    public void ColumnsThatChangeTheMeaningAreHeeded(string text, string expected) =>
        Assert.Equal(expected, Read(text).Describe(new Rig()));

    [Theory]
    [InlineData("Vessel,t,Y1\nA,0,1\nA,1,2\nB,0,3\nB,1,4\n", ".SplitBy(\"Vessel\")")]
    [InlineData("ID,t,Y1\n1,0,1\n2,0,3\n1,1,2\n2,1,4\n", ".SplitBy(\"ID\")")]
    [InlineData("Pot,Time,Y1\nA,8:00,1\nA,8:10,1\nB,15:00,3\nB,15:10,3\n", ".SplitBy(\"Pot\")")]
    [InlineData("Date,t,Y1\n2024-03-04,0,1\n2024-03-04,1,2\n2024-03-05,0,3\n2024-03-05,1,4\n", ".SplitBy(\"Date\")")]
    [InlineData("Batch,t,Y1\nA,0,1\nA,1,2\nB,2,3\nB,3,4\n", "the times run on")]
    [InlineData("t,Y1,Quality\n0,1,A\n1,2,C\n", ".Quality(\"Quality\", good)")]
    [InlineData("t,Y1,Flag\n0,1,0\n1,2,1\n", ".Quality(\"Flag\", good)")]
    [InlineData("t,Y1,Zustand\n0,1,gut\n1,0,schlecht\n2,3,gut\n", "seems to mark bad values")]
    [InlineData("t,T,Scale\n0,20,C\n1,70,F\n", "seems to give units")]
    [InlineData("t,Y1,Pump\n0,1,On\n1,2,Fault\n", "seems to mark bad values")]
    [InlineData("t,Y1,U\n0,1,2\n1,2,Bad\n", ".Missing(\"Bad\")")]
    [InlineData("t,Y1\n0,1\n1,n.d.\n", "'n.d.' is not a number")]
    [InlineData("t,Y1 [mol/L]\n0,1\n", "No conversion is known")]
    [InlineData("Tag,t,Value\nY1,0,1\nFlow,0,2\n", "row 3, column 3 (Flow)")]
    [InlineData("Tag,Value\nY1,1\nY2,2\n", "needs a column of times")]
    [InlineData("t Y1 Y2\n0 1 2\n1 3\n", "row 3")]
    public void WhatIsNotSureIsRefused(string text, string reason) =>
        AssertRefused(() => Read(text).Describe(new Rig()), "log.csv", reason);

    [Fact]
    public void TheUserChoosesAndTheNotesTell()
    {
        var data = Read("Pot,Elapsed_s,TI-101,AI 7,Y2,U,QC\nA,0,68,1,5,2,a\nA,60,-1,2,5,off,a\nA,120,50,3,5,4,c\nB,0,32,40,5,3,b\n")
            .SplitBy("pot")
            .Rename("Elapsed_s", "Time")
            .Rename("TI-101", "T [degF]")
            .Rename("AI 7", Rig.Vars.Y1)
            .Only("U")
            .Quality("QC", "A", "B")
            .Missing("off", "-1")
            .ValidRange(Rig.Vars.Y1, 0, 10);
        var experiments = data.Bind(ModelDescriptor.Of(new Rig()));
        Assert.Equal(["A", "B"], experiments.Select(experiment => experiment.Name));
        Assert.Equal([293.15, 1, 2, 273.15], experiments.SelectMany(run => run.Observations).Select(seen => Math.Round(seen.Value, 10)));
        Assert.Equal([0, 0, 1], experiments[0].Observations.Select(seen => seen.Time));
        Assert.Equal([2], experiments[0].Inputs[0].Values);
        string notes = string.Join('\n', experiments[0].Notes.Select(note => note.Text));
        Assert.All(
            ["left out: 'Y2'", "from degF to K", "the code -1, in row 3", "as 'off'", "marked 'c' in QC, in row 4", "outside 0 to 10"],
            part => Assert.Contains(part, notes));
        AssertRefused(() => Read("t,Inlet_F\n0,1\n").Rename("Inlet_F", Rig.Vars.T).Describe(new Rig()), "'F' may be its unit");
        AssertRefused(() => data.Ignore("Y3").Describe(new Rig()), "no column or tag 'Y3'", "The nearest is 'Y2'");
    }

    [Fact]
    public void AValueFarOutsideItsBoundsIsNeverUsedSilently()
    {
        DataNote[] Notes(double level) =>
            Measurements.Of([0, 1, 2], (Tank.Vars.Level, [0.4, level, 0.9])).Bind(ModelDescriptor.Of(new Tank()))[0].Notes;
        Assert.Empty(Notes(-0.02));
        Assert.True(Assert.Single(Notes(1.8)).IsDoubt);
        AssertRefused(() => Notes(65), "index 1", "65 lies far outside the bounds of Level, 0 to 1");
    }

    [Theory]
    [InlineData("°F", "C", 212, 100)]
    [InlineData("deg C", "K", 0, 273.15)]
    [InlineData("degC/min", "K/h", 1, 60)]
    [InlineData("kJ/(kg·K)", "J/g K", 4.2, 4.2)]
    [InlineData("m3/h", "L/min", 6, 100)]
    [InlineData("µM", "mol m^-3", 1000, 1)]
    [InlineData("1/h", "min⁻¹", 60, 1)]
    [InlineData("ML", "L", 500, 0.5)]
    [InlineData("MW", "kW", 2, 2000)]
    [InlineData("psi", "kPa", 1, 6.894757293168)]
    [InlineData("%", "-", 50, 0.5)]
    [InlineData("rpm", "rad/s", 30, Math.PI)]
    public void UnitsAreConverted(string from, string to, double value, double expected) =>
        Assert.Equal(expected, UnitConversion.Between(from, to)!.Value(value), 1e-10);

    [Theory]
    [InlineData("barg", "bar")]
    [InlineData("g/kg", "mol/mol")]
    [InlineData("mw", "kW")]
    [InlineData("Nm3/h", "m3/h")]
    [InlineData("m", "min")]
    public void DoubtfulUnitsAreNot(string from, string to) => Assert.Null(UnitConversion.Between(from, to));

    [Fact]
    public void AWorkbookIsReadAsItsSheetShowsIt()
    {
        static string Text(string cell, string text) => $"""<c r="{cell}" t="inlineStr"><is><t>{text}</t></is></c>""";
        string rows = $"""
            <row r="2">{Text("A2", "Time")}{Text("B2", "Y1")}</row>
            <row r="3"><c r="A3" s="1"><v>45355.25</v></c><c r="B3"><v>1.234</v></c></row>
            <row r="4"><c r="A4" s="1"><v>45355.375</v></c>{Text("B4", "Bad")}</row>
            <row r="5"><c r="A5" s="1"><v>45355.5</v></c><c r="B5"><f>1+2</f><v>3</v></c></row>
            """;
        Assert.Equal("1: Y1(0)=1.234 Y1(360)=3", Measurements.FromWorkbook(Book(rows, "")).Describe(new Rig()));
        Assert.Equal("1: Y1(0)=1.234 Y1(360)=3", Measurements.FromWorkbook(Book("", rows), "s2").Describe(new Rig()));
        AssertRefused(() => Measurements.FromWorkbook(Book(rows, rows)), "the sheets 'S1', 'S2'");
        AssertRefused(() => Measurements.FromWorkbook(Book(rows.Replace("Bad", "low"), "")).Describe(new Rig()), "'S1', row 4");
        AssertRefused(() => Measurements.FromWorkbook(new MemoryStream(Book(rows, "").ToArray()[..300])), "cannot be read");
    }

    private static Measurements Read(string text) => Measurements.FromCsv(new MemoryStream(Encoding.UTF8.GetBytes(text)), "log.csv");

    /// <summary>The least that makes a workbook of two sheets. Style 1 is a date with its time.</summary>
    private static MemoryStream Book(string first, string second)
    {
        const string Schemas = "http://schemas.openxmlformats.org";
        const string Main = $"xmlns=\"{Schemas}/spreadsheetml/2006/main\"";
        const string Links = $"{Schemas}/officeDocument/2006/relationships";
        const string Date = """<xf numFmtId="22" applyNumberFormat="1"/>""";
        var stream = new MemoryStream();
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry($"xl/{name}").Open());
                writer.Write(xml);
            }

            string Each(Func<int, string> part) => part(1) + part(2);
            string sheets = Each(i => $"""<sheet name="S{i}" sheetId="{i}" r:id="r{i}"/>"""),
                links = Each(i => $"""<Relationship Id="r{i}" Target="worksheets/sheet{i}.xml"/>""");
            Add("workbook.xml", $"""<workbook {Main} xmlns:r="{Links}"><sheets>{sheets}</sheets></workbook>""");
            Add("_rels/workbook.xml.rels", $"""<Relationships xmlns="{Schemas}/package/2006/relationships">{links}</Relationships>""");
            Add("styles.xml", $"""<styleSheet {Main}><cellXfs><xf numFmtId="0"/>{Date}</cellXfs></styleSheet>""");
            Add("worksheets/sheet1.xml", $"<worksheet {Main}><sheetData>{first}</sheetData></worksheet>");
            Add("worksheets/sheet2.xml", $"<worksheet {Main}><sheetData>{second}</sheetData></worksheet>");
        }

        stream.Position = 0;
        return stream;
    }

    [Model]
    internal sealed partial class Tank
    {
        [State(Min = 0, Max = 1)] public double Level = 0.5;

        [Derivative(nameof(Level))] public double Draining => -Level;
    }
}
