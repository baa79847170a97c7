using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Control;

/// <summary>What an estimator makes of one reading.</summary>
internal enum ReadingVerdict
{
    /// <summary>It is as expected, or missing.</summary>
    Usual,

    /// <summary>It is beyond the gate, and taken since it is the sensor's first.</summary>
    ContradictsStart,

    /// <summary>It is beyond the gate, and taken since those before it were so too.</summary>
    Changed,

    // The rest are left out.
    Invalid,
    Stuck,
    Outlier,
}

/// <summary>Judges the readings of one sensor or control by their range, their repeats and their innovations.</summary>
internal sealed class ReadingWatch
{
    /// <summary>The weight of the newest innovation in <see cref="spread"/>.</summary>
    private const double Forgetting = 0.3;

    /// <summary>The gate widens once the spread is this many times what the stated noise explains.</summary>
    private const double UsualSpread = 2;

    /// <summary>Noise can take a reading this many deviations beyond what is true.</summary>
    private const double NoiseReach = 10;

    /// <summary>A reading this many times its deviation has no digit left for its noise, so it can only be a code for a fault.</summary>
    private const double MaxPrecision = 1e16;

    /// <summary>A sensor is lively once it has given so many readings without a repeat.</summary>
    private const int LivelyReadings = 4;

    /// <summary>After a repeat, that takes so many: a coarse sensor repeats itself whenever the plant is calm.</summary>
    private const int LivelyReadingsAfterRepeat = 30;

    private readonly EstimatorOptions options;
    private readonly Bounds plausible;
    private double last = double.NaN;
    private int repeats;
    private int doubts;

    /// <summary>The value of <see cref="Taken"/> from which on the sensor is lively.</summary>
    private long livelyFrom = LivelyReadings;

    /// <summary>
    /// The root mean square of the innovations that were taken lately, in their standard deviations. Where the model is off, the next one
    /// is
    /// about as large, and is no outlier.
    /// </summary>
    private double spread;

    /// <param name="info">The quantity.</param>
    /// <param name="deviation">Of its noise; 0 for a control.</param>
    /// <param name="start">Its value in the instance.</param>
    /// <param name="options">The rules.</param>
    public ReadingWatch(QuantityInfo info, double deviation, double start, EstimatorOptions options)
    {
        this.options = options;
        Deviation = deviation;

        // A bound may be a limit that the plant does pass, so only what lies far beyond it cannot be true.
        double span = info.Max - info.Min;
        double size = ((double[])[info.Min, info.Max, info.Nominal, start]).Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        double reach =
            NoiseReach * deviation
            + (
                double.IsFinite(span) ? span / 2
                : size > 0 ? size
                : 1
            );
        double most = MaxPrecision * (deviation > 0 ? deviation : Math.Max(size, 1));
        plausible = new Bounds(info.Min - reach, info.Max + reach).Within(new(-most, most));
    }

    public double Deviation { get; }

    /// <summary>The valid range that the user has set, if any.</summary>
    public Bounds? Range { get; set; }

    public Bounds Valid => Range ?? plausible;

    /// <summary>The number of readings that have been taken.</summary>
    public long Taken { get; private set; }

    /// <summary>How many of the last that were taken were beyond the gate, in a row.</summary>
    public int Contradictions { get; set; }

    public bool IsValid(double reading) => double.IsFinite(reading) && reading >= Valid.Lower && reading <= Valid.Upper;

    /// <param name="reading">Not NaN.</param>
    /// <param name="surprise">Its distance from its prediction, in standard deviations; 0 if that is not known.</param>
    public ReadingVerdict Judge(double reading, double surprise)
    {
        if (!IsValid(reading))
            return ReadingVerdict.Invalid;
        repeats = reading == last ? int.CreateSaturating(repeats + 1L) : 0;
        last = reading;
        if (repeats > options.MaxRepeats)
            return ReadingVerdict.Stuck;

        bool isDoubted = Taken > 0 && surprise > options.Gate * Math.Max(1, spread / UsualSpread);

        // A lively sensor that leaps to one value and stays exactly there sends a code for a fault. No lasting change is so free of noise.
        if (repeats > 0 && Taken >= livelyFrom && (isDoubted || doubts > 0))
            return ReadingVerdict.Stuck;
        if (isDoubted && doubts < options.MaxOutliers)
        {
            doubts++;
            return ReadingVerdict.Outlier;
        }

        doubts = 0;
        spread = double.Hypot(Math.Sqrt(1 - Forgetting) * spread, Math.Sqrt(Forgetting) * surprise);
        Taken++;
        livelyFrom = repeats > 0 ? Taken + LivelyReadingsAfterRepeat : livelyFrom;
        Contradictions = surprise > options.Gate ? Contradictions + 1 : 0;
        if (surprise <= options.Gate)
            return ReadingVerdict.Usual;
        return Taken == 1 ? ReadingVerdict.ContradictsStart : ReadingVerdict.Changed;
    }

    public SavedWatch Save() =>
        new(Range is var (lower, upper) ? [lower, upper] : null, last, repeats, doubts, spread, Taken, livelyFrom, Contradictions);

    public void Recall(SavedWatch saved)
    {
        if (saved.Range is not null)
            Range = new(StateFile.OfLength(saved.Range, 2)[0], saved.Range[1]);
        last = saved.Last;
        repeats = saved.Repeats;
        doubts = saved.Doubts;
        spread = saved.Spread;
        Taken = saved.Taken;
        livelyFrom = saved.LivelyFrom;
        Contradictions = saved.Contradictions;
    }
}
