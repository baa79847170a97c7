namespace ModelDsl.Tests.CaseStudies;

/// <summary>Published files, read as they were published.</summary>
public sealed partial class PublicFileTests
{
    private const string SineFile = "data/tclab_sine_test_5min_period.csv";
    private const string StepFile = "data/tclab_step_test.csv";
    private const string BoehmFile = "data/boehm_measurements.tsv";

    [ReferenceFact(SineFile)]
    public void TheSineTestOfTheTemperatureLabHasSciPysOptimum()
    {
        var fit = Problem.For(new Lab()).Fit(Read(SineFile).Ignore("T2", "Q2")).Solve().EnsureOptimal();
        Assert.Equal(60.83286, fit.Objective, 1e-5);
        Assert.Equal(0.767905, fit.Value(Lab.Vars.Gain), 1e-6);
        Assert.Equal(151.735, fit.Value(Lab.Vars.HeaterLag), 1e-3);
        Assert.Equal(16.2352, fit.Value(Lab.Vars.SensorLag), 1e-4);
    }

    /// <summary>Its lines end in two carriage returns. The heater is constant, so the response has a closed form.</summary>
    [ReferenceFact(StepFile)]
    public void TheStepTestHasEveryRow()
    {
        var fit = Problem.For(new Lab { Ambient = 22.84 }).Fit(Read(StepFile).Only("T1", "Q1")).Solve().EnsureOptimal();
        Assert.Equal(File.ReadLines(Path.Combine(ReferenceData.Folder, StepFile)).Count(line => line.Length > 0) - 1, fit.Residuals.Count);
        var (a, b) = (fit.Value(Lab.Vars.HeaterLag), fit.Value(Lab.Vars.SensorLag));
        double Rise(double time) => 50 * fit.Value(Lab.Vars.Gain) * (1 - (a * Math.Exp(-time / a) - b * Math.Exp(-time / b)) / (a - b));
        Assert.All(fit.Residuals, residual => Assert.Equal(22.84 + Rise(residual.Time), residual.Fitted, 1e-4));
    }

    /// <summary>The reference is the benchmark collection's own (Hass and others 2019), which stopped a little short.</summary>
    [ReferenceFact(BoehmFile)]
    public void BoehmsDeviationsAreEstimated()
    {
        var fit = Problem
            .For(new Stat5())
            .Fit(Read(BoehmFile))
            .Measure(Stat5.Vars.pSTAT5A_rel, Stat5.Vars.Spread[0])
            .Measure(Stat5.Vars.pSTAT5B_rel, Stat5.Vars.Spread[1])
            .Measure(Stat5.Vars.rSTAT5A_rel, Stat5.Vars.Spread[2])
            .Solve()
            .EnsureOptimal();
        Assert.Equal(-138.222, fit.LogLikelihood, 1e-3);
        double[] spreads = [3.853, 6.591, 3.153];
        Assert.All(spreads, (spread, i) => Assert.Equal(spread, fit.Value(Stat5.Vars.Spread[i]), 3e-3));
    }

    private static Measurements Read(string file) => Measurements.FromCsv(Path.Combine(ReferenceData.Folder, file));

    [Model]
    internal sealed partial class Lab
    {
        [State] public double Heater = 0, Sensor = 0;
        [Control] public double Q1 = 0;
        [Parameter] public double Ambient = 22.2;
        [Parameter(Free = true, Min = 0)] public double Gain = 1, HeaterLag = 100, SensorLag = 10;

        [Derivative(nameof(Heater))] public double Heating => (Gain * Q1 - Heater) / HeaterLag;
        [Derivative(nameof(Sensor))] public double Sensing => (Heater - Sensor) / SensorLag;
        [Output] public double T1 => Ambient + Sensor;
    }

    /// <summary>The dimerization of STAT5A and STAT5B (Boehm and others 2014). N marks the nucleus.</summary>
    [Model]
    internal sealed partial class Stat5
    {
        private const double Volumes = 1.4 / 0.45;
        private const double Share = 0.107;

        [State] public double A = 207.6 * 0.693, B = 207.6 * 0.307, AB = 0, AA = 0, BB = 0, NAA = 0, NAB = 0, NBB = 0;
        [Parameter(Free = true, Min = 1e-5, Max = 1e5)] public double Decay = 0.03, Phosphorylation = 1e4;
        [Parameter(Free = true, Min = 1e-5, Max = 1e5)] public double MixedOut = 1e-3, PureOut = 0.01, MixedIn = 0.02, PureIn = 1e4;
        [Parameter(Free = true, Min = 0, Length = 3)] public double[] Spread = [1, 1, 1];
        [Time] public double Time = 0;

        [Derivative(nameof(A))] public double DA => -Rate * A * (2 * A + B) + (2 * PureOut * NAA + MixedOut * NAB) / Volumes;
        [Derivative(nameof(B))] public double DB => -Rate * B * (2 * B + A) + (2 * PureOut * NBB + MixedOut * NAB) / Volumes;
        [Derivative(nameof(AB))] public double DAB => Rate * A * B - MixedIn * AB;
        [Derivative(nameof(AA))] public double DAA => Rate * A * A - PureIn * AA;
        [Derivative(nameof(BB))] public double DBB => Rate * B * B - PureIn * BB;
        [Derivative(nameof(NAA))] public double DNAA => Volumes * PureIn * AA - PureOut * NAA;
        [Derivative(nameof(NAB))] public double DNAB => Volumes * MixedIn * AB - MixedOut * NAB;
        [Derivative(nameof(NBB))] public double DNBB => Volumes * PureIn * BB - PureOut * NBB;
        [Output] public double pSTAT5A_rel => 100 * (AB + 2 * AA * Share) / AllA;
        [Output] public double pSTAT5B_rel => 100 * (AB + 2 * BB * (1 - Share)) / AllB;
        [Output] public double rSTAT5A_rel => 100 * AllA / (AllA + AllB);

        private double Rate => 1.25e-7 * Math.Exp(-Decay * Time) * Phosphorylation;

        private double AllA => AB + (A + 2 * AA) * Share;

        private double AllB => AB + (B + 2 * BB) * (1 - Share);
    }
}
