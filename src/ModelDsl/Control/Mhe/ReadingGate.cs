using ModelDsl.CompilerServices;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Control;

/// <summary>Decides which of a step's readings enter the window, and says why the others do not. Only a finding allocates.</summary>
internal sealed class ReadingGate
{
    /// <summary>The most that one reading widens the model noise. Beyond that, a state is as good as free.</summary>
    private const double MaxWidening = 1e6;

    /// <summary>A change gets a window, and at least so many readings, before the parameters are blamed for it.</summary>
    private const int MinContradictions = 5;

    private readonly ModelDescriptor model;
    private readonly LoopMonitor monitor;
    private readonly int[] sensors;
    private readonly (double Value, double Variance)[] expected;
    private readonly double[] applied;

    /// <summary>Until there have been so many readings, a prediction rests on guesses, and tells nothing about them.</summary>
    private readonly int settlingReadings;

    /// <summary>By sensor, whether its first prediction rests on stated values, and on no guess or computed start.</summary>
    private readonly bool[] isStatedAtStart;

    public ReadingGate(ProblemSpec given, EstimatorOptions options, LoopMonitor monitor, int vagueUnknowns)
    {
        model = given.Model;
        this.monitor = monitor;
        settlingReadings = 2 * vagueUnknowns;
        sensors = [.. given.Sensors.Keys];
        bool IsStated(int state) => !given.Starts.ContainsKey(state) || given.Priors.ContainsKey(state);
        bool areAllStated = vagueUnknowns == 0 && model.Layout.States.All(IsStated);
        isStatedAtStart = [.. sensors.Select(quantity => model.Layout.States.Contains(quantity) ? IsStated(quantity) : areAllStated)];
        expected = [.. sensors.Select(_ => (double.NaN, double.NaN))];
        applied = new double[model.InputCount];
        Quantities = [.. sensors, .. model.Layout.Controls];
        Watches =
        [
            .. Quantities.Select(quantity => new ReadingWatch(
                model.Quantities[quantity],
                given.Sensors.GetValueOrDefault(quantity).Deviation,
                given.Scenarios.Common.ElementAtOrDefault(quantity),
                options
            )),
        ];
    }

    /// <summary>The sensors, then the controls.</summary>
    public int[] Quantities { get; }

    /// <summary>One for each of those.</summary>
    public ReadingWatch[] Watches { get; }

    /// <summary>What the findings since <see cref="Clear"/> make of the step.</summary>
    public StepStatus Status { get; private set; }

    /// <summary>Those findings; null if there are none.</summary>
    public string? Message { get; private set; }

    public void Clear()
    {
        Status = StepStatus.Ok;
        Message = null;
    }

    public void Note(StepStatus status, string finding)
    {
        Status = Status == StepStatus.Inconsistent ? Status : status;
        Message = Message is null ? finding : $"{Message} {finding}";
    }

    /// <summary>Returns the valid controls of some signals by slot, and NaN for the rest.</summary>
    /// <param name="signals">What has come.</param>
    /// <param name="leftOut">Takes the invalid ones, by quantity; null to pass over them in silence.</param>
    public double[] Controls<TModel>(Signals<TModel> signals, double[]? leftOut)
    {
        for (int i = sensors.Length; i < Quantities.Length; i++)
        {
            double value = signals.Read(Quantities[i]);
            applied[Quantities[i]] = Watches[i].IsValid(value) ? value : double.NaN;
            if (leftOut is not null && !double.IsNaN(value) && !Watches[i].IsValid(value))
                Report(i, value, ReadingVerdict.Invalid, 0, leftOut);
        }

        return applied;
    }

    /// <summary>Fills the open node's sample with the readings that count.</summary>
    /// <param name="measured">What has come.</param>
    /// <param name="tracker">Has the open node.</param>
    /// <param name="leftOut">Takes the other readings, by quantity.</param>
    public void Screen<TModel>(Signals<TModel> measured, WindowTracker tracker, double[] leftOut)
    {
        tracker.Expect(expected);
        long taken = 0;
        foreach (var watch in Watches)
            taken += watch.Taken;

        double[] sample = tracker.Newest.Sample;
        double widening = 1;
        for (int i = 0; i < sensors.Length; i++)
        {
            double reading = sample[sensors[i]] = measured.Read(sensors[i]);
            if (double.IsNaN(reading))
                continue;
            double innovation = Math.Abs(reading - expected[i].Value),
                uncertainty = Math.Sqrt(expected[i].Variance);
            double surprise = innovation / double.Hypot(uncertainty, Watches[i].Deviation);
            bool isPredicted = tracker.Window.Last == 0 ? isStatedAtStart[i] : taken >= settlingReadings;
            var verdict = Watches[i].Judge(reading, isPredicted && double.IsFinite(surprise) ? surprise : 0);
            if (verdict != ReadingVerdict.Usual)
                Report(i, reading, verdict, surprise, leftOut);
            if (verdict >= ReadingVerdict.Invalid)
                sample[sensors[i]] = double.NaN;

            // The plant has changed by more than its noise explains. With this much more of it, the estimate follows at once.
            if (verdict == ReadingVerdict.Changed && uncertainty > 0)
                widening = Math.Max(widening, Math.Min(innovation / uncertainty, MaxWidening));

            // Noise that has had to explain every reading of a window stands in for a wrong parameter.
            if (Watches[i].Contradictions <= Math.Max(MinContradictions, tracker.Window.Nodes.Count))
                continue;
            Watches[i].Contradictions = 0;
            tracker.ReopenParameters();
        }

        if (widening > 1)
            tracker.WidenNoise(widening);
    }

    /// <summary>Gives the open node the readings that are predicted, for the sensors that had one at the node before.</summary>
    public void Anticipate(WindowTracker tracker)
    {
        tracker.Expect(expected);
        for (int i = 0; i < sensors.Length; i++)
        {
            bool isExpected = !double.IsNaN(tracker.Closed.Sample[sensors[i]]) && double.IsFinite(expected[i].Value);
            tracker.Newest.Sample[sensors[i]] = isExpected ? expected[i].Value : double.NaN;
        }
    }

    private void Report(int index, double reading, ReadingVerdict verdict, double surprise, double[] leftOut)
    {
        string name = model.Name(Quantities[index]);
        var valid = Watches[index].Valid;
        string Distance() => Invariant($"is {surprise:G3} standard deviations from the expected {expected[index].Value:G6}");
        string finding = verdict switch
        {
            ReadingVerdict.Invalid when double.IsInfinity(reading) => "is infinite, and was left out",
            ReadingVerdict.Invalid => Invariant($"is outside its valid range from {valid.Lower:G6} to {valid.Upper:G6}, and was left out"),
            ReadingVerdict.Stuck => "has stopped changing, and was left out",
            ReadingVerdict.Outlier => $"{Distance()}, and was left out",
            ReadingVerdict.ContradictsStart => $"{Distance()}, so it contradicts the start. Check the starts and their priors",
            _ => $"{Distance()}, and was taken: the plant has changed, or the start, the model or the sensor is wrong",
        };
        bool isLeftOut = verdict >= ReadingVerdict.Invalid;
        Note(isLeftOut ? StepStatus.BadMeasurement : StepStatus.Inconsistent, Invariant($"The reading {reading:G6} of {name} {finding}."));
        if (!isLeftOut)
            return;
        leftOut[Quantities[index]] = reading;
        monitor.NoteLeftOut(name, verdict.ToString());
    }
}
