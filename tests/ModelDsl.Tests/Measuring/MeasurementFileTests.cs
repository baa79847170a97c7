using ModelDsl.CompilerServices;
using ModelDsl.Tests.Uncertainty;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Measuring;

public sealed partial class MeasurementFileTests : IDisposable
{
    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Theory]
    [InlineData("t,Y1,Y2\n0,1.5,\n0.5,,3\n")]
    [InlineData("TIME [min];y1 (g/L);Y2\r\n0;1,5;#N/A\r\n0,5;N/A;3\r\n")]
    [InlineData("Trial of March\n\nclock\tY1\tY2\n[min]\t[g/L]\t-\n-0\t1.5\tNaN\n0.5\tnan\t3\n")]
    [InlineData("\"\",\"time\",\"Y1\",\"Y2\"\n\"1\",0,1.5,NA\n\"2\",0.5,NA,3\n")]
    [InlineData("Y2,Note,Y1,Z,t\n3,late,,,0.5\n#N/A,,1.5,,0\n")]
    public void EveryWayOfSavingGivesTheSame(string text) => Assert.Equal("1: Y1(0)=1.5 Y2(0.5)=3", Read(text).Describe(new Rig()));

    [Theory]
    [InlineData("t,X[1],Z,Rate,T\n1,2,3,4,5\n", "1: X[1](1)=2 Z(1)=3 Rate(1)=4 T(1)=5")]
    [InlineData("t,Y1\n2,9\n0.1,8\n2,7\n0.1,6\n", "1: Y1(0.1)=8 Y1(0.1)=6 Y1(2)=9 Y1(2)=7")]
    [InlineData("t,U,Y1\n3,5,\n0,4,\n1,,7\n3,5,8\n3,,9\n", "1: Y1(1)=7 Y1(3)=8 Y1(3)=9 U[0 3]=[4 5]")]
    [InlineData("t,Feed,Y1.Start [g/L],x[0].start,Y1\n1,,2,,7\n2,3,2,4,8\n", "1: Y1(1)=7 Y1(2)=8 Feed=3 Y1=2 X[0]=4")]
    [InlineData("t,Y1.Sd,Y1,Y2,Y2_sd,Z,Z.Sigma\n1,0.1,2,3,0.2,4,0.3\n2,NA,NA,,,,0\n", "1: Y1(1)=2±0.1 Y2(1)=3±0.2 Z(1)=4±0.3")]
    [InlineData(
        "Experiment,t,U,Feed,Y1\nhot,0,1,5,2\ncold,0,3,,4\nhot,1,,,6\n",
        "hot: Y1(0)=2 Y1(1)=6 U[0]=[1] Feed=5 | cold: Y1(0)=4 U[0]=[3]"
    )]
    [InlineData("run;t;Y1\n1.100;0;2,5\n1.1;0;3\n1.100;1;4\n", "1.100: Y1(0)=2.5 Y1(1)=4 | 1.1: Y1(0)=3")]
    [InlineData("Run,t,Y1\nkühl,0,1\nku\u0308hl\u200B,1,2\n", "kühl: Y1(0)=1 Y1(1)=2")]
    [InlineData("U,Feed,T\n1,2,3\n,4,5\n", "row 2 (steady): T(0)=3 U[0]=[1] Feed=2 | row 3 (steady): T(0)=5 U[0]=[1] Feed=4")]
    [InlineData("Run,Y1\na,1\nb,2\na,3\n", "a, row 2 (steady): Y1(0)=1 | b (steady): Y1(0)=2 | a, row 4 (steady): Y1(0)=3")]
    public void EachColumnPlaysItsRole(string text, string expected) => Assert.Equal(expected, Read(text).Describe(new Rig()));

    [Theory]
    [InlineData("t,Y1,K\n0,1,2\n", 1, 3, "K is a free parameter")]
    [InlineData("t,Y1,Area\n0,1,2\n", 1, 3, "Area is a constant")]
    [InlineData("t,Balance\n0,1\n", 1, 2, "Balance is a residual")]
    [InlineData("t,Y1,Feet\n0,1,2\n", 1, 3, "The nearest name is Feed")]
    [InlineData("t [kg],Y1\n0,1\n", 1, 1, "in 'min'")]
    [InlineData("t,Time,Y1\n0,0,1\n", 1, 2, "named twice")]
    [InlineData("t,Y1,Y1.Sd,Y1_sd\n0,1,2,3\n", 1, 4, "named twice")]
    [InlineData("t,Y1,Z.Start\n0,1,2\n", 1, 3, "Z is not a state")]
    [InlineData("t,Y1,U.Sd\n0,1,2\n", 1, 3, "U is not a measured quantity")]
    [InlineData("t,Y2,Y1.Sd\n0,1,2\n", 1, 3, "no column of its values")]
    [InlineData("t,U\n0,1\n", 1, 2, "no column names a measured quantity")]
    [InlineData("Time of day,Y1\n12:00,1\n", 1, 1, "Name the column Time")]
    [InlineData("Run name,t,Y1\na,0,1\n", 1, 1, "Name the column Experiment")]
    [InlineData("t,Y1\n0,1\n,2\n", 3, 1, "the cell is empty")]
    [InlineData("t,Y1\n0,1\n\n-1,2\n", 4, 1, "not negative")]
    [InlineData("t,Y1\n0,1\nNaN,2\n", 3, 1, "not a finite number")]
    [InlineData("t,Y1\n0,1\n0:30,2\n", 3, 1, "not a number")]
    [InlineData("t,Y1\n0,NA\n1,<0.1\n", 3, 2, "'<0.1' is not a number")]
    [InlineData("t,Y1\n0,1\n1,1e999\n", 3, 2, "not a finite number")]
    [InlineData("t,Y1,U\n0,1,2\n1,1,NA\n", 3, 3, "'NA' is not a number")]
    [InlineData("t,Y1,Feed\n0,1,2\n1,1,NaN\n", 3, 3, "not a finite number")]
    [InlineData("t,Y1,U\n1,1,2\n0,1,5\n1,1,3\n", 4, 3, "the value is 3, but row 2 has 2")]
    [InlineData("t,Y1,Feed\n1,1,2\n0,1,3\n", 3, 3, "the value is 3, but row 2 has 2")]
    [InlineData("t,Y1,Y1.Start\n0,1,2\n1,1,3\n", 3, 3, "one value in each experiment")]
    [InlineData("t,Y1,Y1.Sd\n0,1,1\n1,1,0\n", 3, 3, "must be positive")]
    [InlineData("t,Y1,Y1.Sd\n0,1,1\n1,1,\n", 3, 3, "the standard deviation is missing")]
    [InlineData("t,Y1,Y1.Sd\n0,1,Infinity\n", 2, 3, "not a finite number")]
    [InlineData("Run,t,Y1\na,0,1\n,1,2\n", 3, 1, "the cell is empty")]
    [InlineData("Run,t,Y1\n1,0,1\nNA,1,2\n", 3, 1, "marks a missing value")]
    [InlineData("Run,t,Y1\nhot,0,1\nHOT.,1,2\n", 3, 1, "'HOT.' is nearly the label 'hot' of row 2")]
    [InlineData("Run,t,Y1\nRun 1,0,1\nRun1,1,2\n", 3, 1, "nearly the label")]
    [InlineData("t,Y1\n0,\n1,NA\n", 2, 2, "no row has a measured value")]
    [InlineData("Run,t,Y1\na,0,1\nb,0,\n", 3, 3, "the experiment 'b' has no measured value")]
    [InlineData("U,Y1\n1,2\n3,\n", 3, 2, "the row has no measured value")]
    public void ARefusalNamesItsCell(string text, int row, int column, string reason) =>
        AssertRefused(() => Read(text).Describe(new Rig()), $"{path}, row {row}, column {column} (", reason);

    [Theory]
    [InlineData("Y1,t\n1,9\n2,3\n", "row 3, column 2 (t)")]
    [InlineData("U,Y1\n1,9\n", "row 2, column 2 (Y1)")]
    public void AnObservationKnowsTheCellOfItsTime(string text, string cell) =>
        Assert.Equal(
            $"{path}, {cell}: too late.",
            Read(text).Bind(ModelDescriptor.Of(new Rig()))[0].Observations[0].TimeError("too late.").Message
        );

    [Fact]
    public void ACapitalTIsTheTimeUnlessTheModelHasOne() => Assert.Equal("1: A(1)=2", Read("T,A\n1,2\n").Describe(new Plant()));

    [Fact]
    public void TheModelsOwnNamesWin() =>
        Assert.Equal("a: t(1)=2 t_sd(1)=4 Run=3", Read("Experiment,TIME,t,Run,t_sd\na,1,2,3,4\n").Describe(new Namesakes()));

    private Measurements Read(string text)
    {
        File.WriteAllText(path, text);
        return Measurements.FromCsv(path);
    }

    [Model]
    internal sealed partial class Namesakes
    {
        [State] public double t = 1;
        [State] public double t_sd = 1;
        [Parameter] public double Run = 1;
        [Time] public double time = 1;

        [Derivative(nameof(t))] public double First => Run * time;
        [Derivative(nameof(t_sd))] public double Second => t;
    }
}
