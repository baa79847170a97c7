using System.Text;
using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Control;

public sealed class RestoreTests : IDisposable
{
    private const int Steps = 12;

    private static readonly SolveOptions OneThread = new() { Threads = 1 };

    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    private static Problem<Heater> Watched(int intervals = 4, double gain = 1) =>
        Heater
            .Tracking(new() { Wave = 0.2, Gain = gain }, intervals)
            .PenalizeMoves(U, 0.1)
            .SubjectTo(X.Always <= 0.7)
            .Measure(Y, 0.01)
            .ModelNoise(X, 0.01)
            .Prior(X, 0.2, 0.1)
            .Prior(Gain, 1, 0.3);

    public void Dispose() => Directory.Delete(folder, recursive: true);

    // A correction is made with the factors of an optimum, which a restored loop finds again to the solver's tolerance.
    [Theory]
    [InlineData("plain", 0)]
    [InlineData("shrinking", 0)]
    [InlineData("linearized", 0)]
    [InlineData("jumps", 0)]
    [InlineData("collocation", 0)]
    [InlineData("scenarios", 0)]
    [InlineData("direct", 1e-6)]
    [InlineData("shifted", 1e-6)]
    public void ALoopThatIsRestoredAtEveryStepGivesTheMovesOfTheUnbrokenRun(string kind, double tolerance)
    {
        double[] unbroken = Run(kind, stops: _ => false);
        foreach (var stops in new Func<int, bool>[] { _ => true, step => step == 5 })
            Assert.Equal(unbroken, Run(kind, stops), (left, right) => Math.Abs(left - right) <= tolerance);
    }

    [Fact]
    public void ACutDamagedOrForeignStateIsRefusedAndHarmsNothing()
    {
        using var plant = Watched().Plant(seed: 1);
        using Controller<Heater> controller = Watched().Controller(), twin = Watched().Controller();
        using Estimator<Heater> estimator = Watched().Estimator(), estimatorsTwin = Watched().Estimator();
        void StepBoth()
        {
            var move = controller.Step(estimator.Step(plant.Measured));
            Assert.Equal(twin.Step(estimatorsTwin.Step(plant.Measured))[U], move[U]);
            plant.Step(move);
        }

        void Refused(byte[] state, string reason) =>
            Assert.Contains(reason, Assert.Throws<ProblemException>(() => controller.Restore(new MemoryStream(state), estimator)).Message);

        StepBoth();
        byte[] good = Saved(stream => controller.Save(stream, estimator));
        StepBoth();
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            Refused(good[..random.Next(good.Length - 1)], "cannot be restored");
            byte[] flipped = [.. good];
            flipped[random.Next(good.Length - 1)] ^= 1;
            Refused(flipped, "cannot be restored");
        }

        using var cart = Cart.Regulated(4).Controller();
        using var longer = Watched(intervals: 5).Controller();
        using var otherSensors = Watched().Measure(X, 0.1).Estimator();
        Refused(Saved(stream => cart.Save(stream)), "it is of the model 'Cart', not of Heater");
        Refused(Saved(stream => longer.Save(stream)), "5 intervals to 1.5");
        Refused(Saved(stream => controller.Save(stream)), "it holds no estimator");
        Refused(Saved(estimator.Save), "it holds no controller");
        Refused(Saved(stream => twin.Save(stream, otherSensors)), "its sensors include 'X'");
        Refused(Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(good).Replace("\"version\":1", "\"version\":2")), "format version 2");
        Refused("Time,X\n0,1\n"u8.ToArray(), "it is not what Save");
        Assert.Contains("none.json", Assert.Throws<ProblemException>(() => controller.Restore(Path.Combine(folder, "none.json"))).Message);
        for (int step = 0; step < 5; step++)
            StepBoth();
    }

    [Fact]
    public void AProgramThatIsTunedAnewKeepsItsOwnValuesAndTakesWhatWasSet()
    {
        string path = Path.Combine(folder, "state.json");
        using var old = Watched().Controller();
        old.Set(Target, 0.3);
        double previous = old.Step(Heater.At(0.2, 0.1))[U];
        old.Save(path);

        var tuned = Watched(gain: 2).PenalizeMoves(U, 1).SubjectTo(Y.AtEnd <= 0.28);
        using Controller<Heater> restored = tuned.Controller(), fresh = tuned.Controller();
        restored.Restore(path);
        restored.Plan().EnsureOptimal();
        fresh.Set(Target, 0.3);
        double expected = fresh.Step(new() { [X] = 0.3, [Y] = 0.15, [U] = previous, Time = 0.3 })[U];
        Assert.Equal(expected, restored.Step(Heater.At(0.3, 0.15))[U], 1e-5);
        Assert.Equal([path], Directory.GetFiles(folder));
    }

    [Fact]
    public void StatesFollowEachOtherInOneStream()
    {
        using var controller = Watched().Controller();
        using var estimator = Watched().Estimator();
        double gain = estimator.Step(new() { [Y] = 0.1 })[Gain];
        using var stream = new MemoryStream();
        controller.Save(stream);
        estimator.Save(stream);
        stream.Position = 0;
        controller.Restore(stream);
        estimator.Restore(stream);
        Assert.Equal(stream.Length, stream.Position);
        Assert.Equal(gain, estimator.Fit().Value(Gain), 1e-7);
    }

    private static byte[] Saved(Action<Stream> save)
    {
        using var stream = new MemoryStream();
        save(stream);
        return stream.ToArray();
    }

    /// <summary>The moves and estimates of a loop in which everything that a user can set is set once, and a reading is wild.</summary>
    private static double[] Run(string kind, Func<int, bool> stops)
    {
        var solve = kind == "collocation" ? OneThread with { Method = Method.Collocation(2, 1) } : OneThread;
        var correction = kind switch
        {
            "direct" => Correction.Direct,
            "shifted" => Correction.Shifted,
            "linearized" or "jumps" => Correction.Linearized,
            _ => Correction.None,
        };
        Controller<Heater> NewController() =>
            (kind == "jumps" ? Watched().Jump(X, at: 1.3, by: 0.05) : Watched(kind == "shrinking" ? Steps : 4))
                .Controller(
                    new()
                    {
                        Solve = solve,
                        Shrinking = kind == "shrinking",
                        Correction = correction,
                    }
                );
        Estimator<Heater> NewEstimator() =>
            Watched(3)
                .Estimator(
                    new()
                    {
                        Solve = solve,
                        FullInformation = kind == "shrinking",
                        Correction = kind == "direct" ? Correction.Direct : Correction.None,
                    }
                );

        using var plant = Watched(gain: 1.2).Plant(seed: 3);
        var (controller, estimator) = (NewController(), NewEstimator());
        List<double> seen = [];
        for (int step = 0; step < Steps; step++)
        {
            if (step == 2)
                controller.Set(Target, 0.8);
            if (step == 3 && kind == "scenarios")
                controller.Under(Scenarios.Grid((Wave, [0, 0.2, 0.3])));
            if (step == 4)
                controller.Forecast(Load, InputProfile.Linear([1, 2, 2, 3], [0, 0.2, -0.1, 0]));
            if (step == 8)
                controller.SetBounds(U, -0.2, 0.3);
            controller.Prepare();
            if (stops(step))
            {
                using var state = new MemoryStream(Saved(stream => controller.Save(stream, estimator)));
                controller.Dispose();
                estimator.Dispose();
                (controller, estimator) = (NewController(), NewEstimator());
                controller.Restore(state, estimator);
            }

            var estimate = estimator.Step(new() { [Y] = step == 6 ? 3 : plant.Measured[Y], [U] = plant.Measured[U] });

            // The controller must know the time from its own state.
            estimate[Time] = double.NaN;
            var move = controller.Step(estimate);
            seen.AddRange([move[U], move.Time, (int)move.Status, estimate[X], estimate[Gain], (int)estimate.Status]);
            estimator.Prepare(move);
            plant.Step(move);
        }

        controller.Dispose();
        estimator.Dispose();
        return [.. seen];
    }
}
