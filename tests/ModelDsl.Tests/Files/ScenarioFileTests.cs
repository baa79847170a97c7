using System.Globalization;
using System.Text;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;
using ModelDsl.Tests.Uncertainty;
using static ModelDsl.Tests.Uncertainty.Plant.Vars;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Files;

public sealed partial class ScenarioFileTests : IDisposable
{
    private const string Clean = "Theta1,Theta2,Weight\n0.5,-2.25,1\n1e-3,4,3\n";

    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Theory]
    [InlineData(Clean)]
    [InlineData("Theta1;Theta2;Weight\r\n0,5;-2,25;1\r\n1E-3;4;3")]
    [InlineData("Theta1\tTheta2\tWeight\r0,5\t\u22122,25\t1\r0,001\t4\t3\r")]
    [InlineData("\"Theta1\",\"Theta2\",\"Weight\"\n\"0,5\", \"-2,25\" ,1\n.001,+4.,3\n")]
    [InlineData(" weight , THETA2 [MW] ,theta 1 (1/h)\n\n 25 , -2.25 , 0.5 \n  \n,,\n75,4,0.001\n,,\n")]
    [InlineData("Kinetics, March\nRuns,2\n\nTheta1,Theta2,Weight,\n0.5,-2.25,1,\n0.001,4,3,\n")]
    [InlineData("sep=;\nKinetics;;\nTheta1;Theta2;Weight\n[1/h];[mW];-\n0.5;-2.25;1\n0.001;4;3\n")]
    [InlineData("# Theta1,Theta2,Weight\n0.5,-2.25,1\n# second run\n0.001,4,3\n")]
    [InlineData("Theta1,Theta2,Weight\n,-,-\n0.5,-2.25,1\n0.001,4,3\n")]
    [InlineData("Theta1,Theta2,Weight\n０．５,－２．２５,１\n0.001,4,3\n")]
    [InlineData("Kinetics\n2024-01-30\nDate,Theta1,Theta2,Weight\n30/01/2024,0.5,-2.25,1\n31/01/2024,0.001,4,3\n")]
    [InlineData("```csv\n" + Clean + "```\n")]
    [InlineData("Plant,Theta1,,Theta2,Weight\n\"a, \"\"b\"\"\nc\",0.5,,-2.25,1\nd,0.001,,4,3\n")]
    [InlineData(",Scenario,Theta1,Theta2,Weight\n0,17,0.5,-2.25,5e307\n1,4,0.001,4,1.5e308\n")]
    public void EveryWayOfSavingGivesTheSame(string text) => AssertClean(Read(text));

    [Theory]
    [InlineData(65001, true)]
    [InlineData(65001, false)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1201, false)]
    [InlineData(12000, true)]
    [InlineData(1252, false)]
    public void EveryEncodingGivesTheSame(int codePage, bool mark)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var table = Read([.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes("Größe,A [mol/m³],T[1] [K]\n7,8,9\n")]);
        Assert.Equal([7, 8, 300, 9], new[] { Größe, A, T[0], T[1] }.Select(variable => table.Column(variable)[0]));
    }

    [Fact]
    public void AStrayByteSpoilsNoOtherLetter() =>
        Assert.Equal(["kühl", "süß"], Read([.. "Label,Größe\nk"u8, 0xFC, .. "hl,1\nsüß,2\n"u8]).Labels);

    [Theory]
    [InlineData("Theta1\n0,5\n1,250\n")]
    [InlineData("Title\nTheta1,\n0.5,\n1.250,\n")]
    [InlineData("Theta1;A\n0,500;1\n1,250;1\n")]
    public void ADoubtfulMarkFollowsTheRestOfTheFile(string text) => Assert.Equal([0.5, 1.25], Read(text).Column(Theta1));

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("\n ,, \n", "is empty")]
    [InlineData("Theta1,Theta2\n", "no rows")]
    [InlineData("1,2\n3,4\n", "row 1: the table needs a header")]
    [InlineData("PK\u0003\u0004", "workbook")]
    [InlineData("Theta1,Thetta2\n1,2\n", "row 1, column 2 (Thetta2)", "nearest name is Theta2")]
    [InlineData("Theta1,Thetta2\n1,NaN\n", "nearest name is Theta2")]
    [InlineData("T[2]\n1\n", "'T[2]'", "nearest name is T[")]
    [InlineData("Theta1,theta1\n1,2\n", "column 2", "twice")]
    [InlineData("Theta1,,Theta2\n1,2,3\n", "column 2", "no name")]
    [InlineData("Theta1,Theta2\n1,\n2,\n", "(Theta2)", "column is empty")]
    [InlineData("Theta1,Theta2\n1,2\n\n2,\n", "row 4, column 2 (Theta2)", "cell is empty")]
    [InlineData("Rate\n1\n", "Rate is a control")]
    [InlineData("Volume\n1\n", "Volume is a free parameter")]
    [InlineData("DA\n1\n", "DA is computed")]
    [InlineData("Weight\n1\n", "no column names")]
    [InlineData("Theta1,Theta2\n1,2\n3,abc\n", "row 3, column 2 (Theta2)", "'abc'")]
    [InlineData("Theta1,Theta2\nabc,def\n1,2\n", "row 2, column 1 (abc)", "below 'Theta1'")]
    [InlineData("Theta1,Theta2\nabc,def\n", "row 2, column 1 (Theta1)", "'abc'")]
    [InlineData("Label,Theta1\na,1\nb,oops\nc,2\n", "row 3, column 2 (Theta1)", "'oops'")]
    [InlineData("Theta1\n1\nTheta1\n2\n", "row 3, column 1 (Theta1)")]
    [InlineData("Theta1\n1\n#N/A\n2\n", "row 3", "'#N/A'")]
    [InlineData("Theta1,Theta2\nNaN,NaN\n1,2\n", "row 2", "not a finite")]
    [InlineData("Theta1,Theta2\n1,1e999\n", "not a finite")]
    [InlineData("Theta1,Theta2\n1,2\n3\n", "row 3: the row has 1 cells")]
    [InlineData("Theta1,Theta2\n1,2\n0,5,2,2\n", "row 3: the row has 4 cells", "semicolons")]
    [InlineData("Theta1,Weight\n1,2\n3,-1\n", "row 3, column 2 (Weight)", "-1")]
    [InlineData("Theta1,Weight\n1,0\n3,0\n", "(Weight)", "zero")]
    [InlineData("Theta2 [MW]\n1\n", "'MW'", "'mW'")]
    [InlineData("Theta1,Theta2\n0.5,\"1,234\"\n", "'1,234'", "thousands")]
    [InlineData("Theta1;Theta2\n0,5;1.234\n", "'1.234'", "thousands")]
    [InlineData("Theta1;Theta2\n0,5;1.234,5\n", "thousands")]
    [InlineData("Label,Theta1\na,1\nTotal,1\n", "row 3", "totals")]
    [InlineData("Theta1,Label\n1,5\" pipe\n2,6\" pipe\n", "row 2", "quote")]
    public void AFaultIsNamedWithItsPlace(string text, params string[] parts) => AssertRefused(() => Read(text), [path, .. parts]);

    [Fact]
    public void AFileThatCannotBeReadIsNamed()
    {
        AssertRefused(() => Scenarios.FromCsv(path + ".csv"), path, "no such file");
        AssertRefused(() => Scenarios.FromCsv(Path.GetTempPath()), "folder");
        AssertRefused(() => Scenarios.FromCsv(""), "empty");
        using (var stream = File.OpenWrite(path))
            stream.SetLength(FileBytes.MaxBytes + 1);
        AssertRefused(() => Scenarios.FromCsv(path), "limit of 256 MB");
        AssertRefused(
            () => Read(string.Concat(Enumerable.Repeat("a,", CsvLayout.MaxColumns + 1)) + "\n1,2,3\n"),
            path,
            "limit of 100000 columns"
        );
        byte[] crowded = new byte[CsvTable.MaxCells + 20];
        crowded.AsSpan().Fill((byte)'\n');
        "Theta1\n1\n2\n"u8.CopyTo(crowded);
        AssertRefused(() => new CsvTable(new TextFile(path, crowded)), path, "limit of 50000000 cells");
    }

    [Fact]
    public void TakeWeighsTheFirstRowsAnewAndTheFileIsReadOnce()
    {
        File.WriteAllText(path, "Theta1,Weight\n1,0\n2,1\n3,3\n4,9\n");
        var scenarios = Scenarios.FromCsv(path);
        File.Delete(path);

        Assert.Equal([0, 0.25, 0.75], scenarios.Take(3).Bind(new Plant()).Weights);
        Assert.Equal([9, 9], scenarios.Take(2).Bind(new Plant { Theta2 = 9 }).Column(Theta2));
        Assert.Equal(4, scenarios.Count);
        AssertRefused(() => scenarios.Take(3).Take(4), "Take(4)", "1 to 3", path);
        AssertRefused(() => scenarios.Take(0), "Take(0)");
        AssertRefused(() => scenarios.Take(1).Bind(new Plant()), "zero");
    }

    [Fact]
    public void ClashingNamesMustBeToldApart()
    {
        ScenarioTable Bind(string text)
        {
            File.WriteAllText(path, text);
            return Scenarios.FromCsv(path).Bind(new Crane());
        }

        AssertRefused(() => Bind("Weight\n1\n"), "Model.Weight", "Scenario.Weight");
        AssertRefused(() => Bind("ARM\n1\n"), "Arm or arm");
        var table = Bind("Model.Weight,Scenario.Weight,arm\n7,1,2\n8,3,2\n");
        Assert.Equal([7, 8, 2, 2, 0.25, 0.75], [.. table.Column(Crane.Vars.Weight), .. table.Column(Crane.Vars.arm), .. table.Weights]);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("ar-SA")]
    public void TheCultureChangesNothing(string culture)
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        try
        {
            AssertClean(Read(Clean.ToUpperInvariant()));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void RandomNumbersComeBackToTheLastBit()
    {
        var random = new Random(3);
        double[] numbers =
        [
            .. Enumerable
                .Range(0, 20_000)
                .Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64()) * (random.Next(2) * 2 - 1))
                .Where(double.IsFinite),
        ];
        string text = "Theta1;A\n" + string.Concat(numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture) + ";1\n"));
        Assert.Equal(numbers, Read(text).Column(Theta1));
        Assert.Equal(numbers, Read(text.Replace('.', ',')).Column(Theta1));
    }

    [Fact]
    public void DamagedFilesAreReadOrRefusedButNeverCrash()
    {
        string[] pieces =
        [
            ",",
            ";",
            "\t",
            "\"",
            "\n",
            "\r",
            " ",
            "[",
            "]",
            "(",
            ")",
            "#",
            "-",
            ".",
            "e",
            "0",
            "7",
            "\0",
            "\uFEFF",
            "\uFFFE",
            "\uFFFF",
            "\U0001F600",
            "NaN",
            "Theta1",
            "T[0]",
            "Weight",
            "```",
        ];
        var random = new Random(11);
        int accepted = 0;
        for (int trial = 0; trial < 4000; trial++)
        {
            List<byte> bytes = [.. (trial % 5 == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(trial % 7 == 0 ? "" : Clean)];
            for (int edits = random.Next(1, 7); edits > 0; edits--)
            {
                int at = random.Next(bytes.Count + 1), kind = random.Next(8);
                if (kind < 2)
                    bytes.RemoveRange(at, Math.Min(random.Next(8), bytes.Count - at));
                else
                    bytes.InsertRange(
                        at,
                        kind == 2 ? [(byte)random.Next(256)] : Encoding.UTF8.GetBytes(pieces[random.Next(pieces.Length)])
                    );
            }

            try
            {
                var file = new CsvTable(new TextFile("fuzz.csv", bytes.ToArray()));
                var table = FileScenarios.Bind(file, file.Count, new Plant(), ModelDescriptor.Of(new Plant()).Inputs(new Plant()));
                Assert.True(table.Values.Length > 0 && table.Values.All(double.IsFinite));
                Assert.Equal(1, table.Weights.Sum(), 1e-15);
                accepted++;
            }
            catch (ProblemException error)
            {
                Assert.StartsWith("fuzz.csv", error.Message);
            }
        }

        Assert.InRange(accepted, 50, 2000);
    }

    private static void AssertClean(ScenarioTable table) =>
        Assert.Equal(
            [0.5, 0.001, -2.25, 4, 0.25, 0.75],
            [.. table.Column(Theta1), .. table.Column(Theta2), .. table.Weights.Select(weight => Math.Round(weight, 15))]
        );

    private ScenarioTable Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private ScenarioTable Read(byte[] bytes)
    {
        File.WriteAllBytes(path, bytes);
        return Scenarios.FromCsv(path).Bind(new Plant());
    }

    [Model]
    internal sealed partial class Crane
    {
        [Parameter] public double Weight = 1, Arm = 1, arm = 1;

        [Output] public double Moment => Weight * (Arm + arm);
    }
}
