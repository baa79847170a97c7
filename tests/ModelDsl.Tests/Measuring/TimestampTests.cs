using System.Globalization;
using System.Text;
using ModelDsl.CompilerServices;
using ModelDsl.Specification;
using ModelDsl.Tests.Uncertainty;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Measuring;

/// <summary>Dates and clock times in the time column. <see cref="Rig"/> counts in minutes.</summary>
public sealed partial class TimestampTests
{
    [Theory]
    [InlineData("Time", "2024-01-31T23:30:00|2024-02-01 01:00|2024-02-01T01:00:30.000", 0, 90, 90.5)]
    [InlineData("Time", "2024-03-31T01:30+01:00|2024-03-31T03:30+0200|2024-03-31 02:00:00 UTC|20240331T030000Z", 0, 60, 90, 150)]
    [InlineData("Time", "2024/2/28|2024/3/1 0:30|2024-02-29T24:00", 0, 2910, 2880)]
    [InlineData("Time", "12/01/2024 23:00|13/01/2024 01:00", 0, 120)]
    [InlineData("Time", "1/12/24 11:00 PM|1/13/24 12:30 AM|1/13/24 12:30:00\u202Fp.m.", 0, 90, 810)]
    [InlineData("Time", "01/02/2024 08:00|01/02/2024 09:00", 0, 60)]
    [InlineData("Time", "01.02.24 08:00:00,0|02.02.24 08:00:30,0", 0, 1440.5)]
    [InlineData("Time", "31-Jan-24|1 February 2024|Feb 2, 2024, 6:00 AM", 0, 1440, 3240)]
    [InlineData("Time [dd/mm/yyyy]", "01/02/2024|02/02/2024", 0, 1440)]
    [InlineData("Time (MM/DD/YY hh:mm)", "01/02/24|02/02/24", 0, 44640)]
    [InlineData("Timestamp", "2024-01-02|2024-01-01", 1440, 0)]
    [InlineData("Time", "8:15|08:45|13:00", 0, 30, 285)]
    [InlineData("Time", "0:00:00|0:00:30|36:00:00", 0, 0.5, 2160)]
    [InlineData("Time", "00:00.0|01:30.0|75:00.0", 0, 1.5, 75)]
    [InlineData("Time [mm:ss]", "0:00|1:30|1:00:00", 0, 1.5, 60)]
    [InlineData("Time [hh:mm]", "0:00|1:30", 0, 90)]
    public void EveryFormCountsFromTheEarliestRow(string name, string cells, params object[] minutes) =>
        Assert.Equal(minutes.Select(Convert.ToDouble), Times(Column(name, cells)));

    [Theory]
    [InlineData("01/02/2024|02/02/2024", 3, "Time [dd/mm/yyyy] or Time [mm/dd/yyyy]")]
    [InlineData("30/01/24|31/01/24", 3, "Time [dd/mm/yyyy] or Time [yyyy/mm/dd]")]
    [InlineData("13/01/2024|01/14/2024", 3, "another order")]
    [InlineData("2023-02-28|2023-02-29", 3, "no day of the calendar")]
    [InlineData("2024-01-01 08:00|2024-01-01 08:61", 3, "no date or time")]
    [InlineData("2024-01-01 08:00|15", 3, "no date or time")]
    [InlineData("2024-01-01 08:00|", 3, "the cell is empty")]
    [InlineData("2024-01-01 08:00|09:00", 3, "only one of them has a date")]
    [InlineData("2024-01-01 08:00Z|2024-01-01 09:00", 3, "only one of them has a time zone")]
    [InlineData("23:30|00:10", 3, "passes midnight")]
    [InlineData("0:00|1:30", 3, "Time [hh:mm] or Time [mm:ss]")]
    [InlineData("59:30|1:00:30", 2, "Time [hh:mm] or Time [mm:ss]")]
    [InlineData("0:10:00|0:20:00", 2, "a first row with the time 0:00:00")]
    [InlineData("45321.25|45323.5", 2, "dates that were saved as numbers")]
    [InlineData("1706601600|1706605200", 2, "dates that were saved as numbers")]
    public void WhatTheColumnCannotSettleIsRefused(string cells, int row, string reason) =>
        AssertRefused(() => Times(Column("Time", cells)), $"times.csv, row {row}, column 1 (Time)", reason);

    [Theory]
    [InlineData("Date,Time,Y1\n31.01.2024,23:30,1\n01.02.2024,00:10,2\n", 0, 40)]
    [InlineData("Run,Time,Y1\na,2024-01-01 08:00,1\nb,2024-01-05 09:00,2\na,2024-01-01 08:20,3\nb,2024-01-05 09:05,4\n", 0, 0, 20, 5)]
    [InlineData("Log\nTime,Y1\n[hh:mm],[g/L]\n08:00,\n08:05,NA\n08:30,1\n", 30)]
    [InlineData("Timestamp,t,Y1\n2024-01-01 08:00,5,1\n", 5)]
    [InlineData("t,Y1\n0,\n45000,1\n45100,2\n", 45000, 45100)]
    public void OtherColumnsAndRowsTakePart(string text, params object[] minutes) =>
        Assert.Equal(minutes.Select(Convert.ToDouble), Times(text));

    [Fact]
    public void TheModelGivesTheUnit()
    {
        const string Text = "Time,A\n2024-01-01 08:00,1\n2024-01-01 09:30,2\n";
        Assert.Equal([0, 1.5], Times(Text, new Hourly()));
        AssertRefused(() => Times(Text, new Plant()), "row 1, column 1", "[Time(Unit = \"h\")]");
        AssertRefused(() => Times(Text, new Yearly()), "'year'", "ms, s, min, h, d or week");
    }

    [Fact]
    public void RandomInstantsComeBackInEveryFormOrAreRefused()
    {
        string[] days =
        [
            "yyyy-MM-dd'T'",
            "yyyy/M/d ",
            "dd/MM/yyyy ",
            "M/d/yyyy ",
            "MM/dd/yy ",
            "dd-MM-yy ",
            "yy/MM/dd ",
            "d.M.yyyy ",
            "d-MMM-yy ",
            "MMMM d, yyyy ",
        ];
        string[] clocks = ["HH:mm:ss", "H:mm:ss.fff", "h:mm:ss tt", "HH:mm:sszzz"];
        var random = new Random(5);
        int accepted = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            string form = days[random.Next(days.Length)] + clocks[random.Next(clocks.Length)];
            var start = new DateTimeOffset(1990, 1, 1, 0, 0, 0, TimeSpan.Zero).AddSeconds(random.Next(1_500_000_000));
            int[] seconds = [0, .. Enumerable.Range(0, 3).Select(_ => random.Next(1 << random.Next(10, 25)))];
            string Cell(int second) =>
                start
                    .AddSeconds(second)
                    .ToOffset(TimeSpan.FromMinutes(form.EndsWith('z') ? 30 * random.Next(-20, 20) : 0))
                    .ToString(form, CultureInfo.InvariantCulture);
            try
            {
                Assert.Equal(seconds.Select(second => second / 60.0), Times(Column("Time", string.Join('|', seconds.Select(Cell)))));
                accepted++;
            }
            catch (ProblemException error)
            {
                Assert.Contains("more than one order", error.Message);
            }
        }

        Assert.InRange(accepted, 1000, 1490);
    }

    [Fact]
    public void DamagedFilesAreReadOrRefusedButNeverCrash()
    {
        string[] sound =
        [
            "Run,Time,Y1,Y1.Sd,U\na,2024-01-30T08:00:00.5+01:00,1,0.1,2\na,2024-01-31T09:00Z,NA,,3\nb,0001-01-01T00:00Z,2,0.1,\n",
            "Date;Time [hh:mm];Y1\n30/01/24;8:00 AM;1,5\n1/2/2024;11:00 PM;2\n",
            "t\tY1\tFeed\n0:00:00\t1\t2\n99999:59:59\t2\t2\n",
            "Time,Y1\n31 Dec 9999 23:00,1\n20240101T000000,2\n",
        ];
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
            ":",
            "/",
            "-",
            "+",
            ".",
            "T",
            "Z",
            "0",
            "00",
            "9",
            "13",
            "9999",
            "PM",
            "May",
            "\u0663",
            "\uFFFE",
            "\0",
            "NaN",
            "Time",
            "Date",
        ];
        var random = new Random(7);
        int accepted = 0;
        for (int trial = 0; trial < 4000; trial++)
        {
            string text = sound[trial % sound.Length];
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(text.Length);
                text = text.Remove(at, Math.Min(random.Next(3), text.Length - at)).Insert(at, pieces[random.Next(pieces.Length)]);
            }

            try
            {
                double[] times = Times(text);
                Assert.True(times.Length > 0 && times.All(time => double.IsFinite(time) && time >= 0), text);
                accepted++;
            }
            catch (ProblemException error)
            {
                Assert.StartsWith("times.csv", error.Message);
            }
        }

        Assert.InRange(accepted, 100, 3000);
    }

    private static string Column(string name, string cells) =>
        $"{name};Y1\n{string.Concat(cells.Split('|').Select((cell, row) => $"{cell};{row}\n"))}";

    /// <summary>The time of each measurement, in the order of the values.</summary>
    private static double[] Times(string text, IModel? model = null) =>
        [
            .. Measurements
                .FromCsv(new MemoryStream(Encoding.UTF8.GetBytes(text)), "times.csv")
                .Bind(ModelDescriptor.Of(model ?? new Rig()))
                .SelectMany(experiment => experiment.Observations)
                .OrderBy(seen => seen.Value)
                .Select(seen => seen.Time),
        ];

    [Model]
    internal sealed partial class Hourly
    {
        [State] public double A = 1;
        [Time(Unit = "Hours")] public double Time = 0;

        [Derivative(nameof(A))] public double DA => -A;
    }

    [Model]
    internal sealed partial class Yearly
    {
        [State] public double A = 1;
        [Time(Unit = "year")] public double Time = 0;

        [Derivative(nameof(A))] public double DA => -A;
    }
}
