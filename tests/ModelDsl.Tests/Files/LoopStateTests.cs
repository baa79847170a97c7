using ModelDsl.Tests.Control;
using static ModelDsl.Tests.Control.Heater.Vars;

namespace ModelDsl.Tests.Files;

public class LoopStateTests
{
    /// <summary>The file was saved after the first five steps of this loop. A new version gets a file of its own.</summary>
    [Theory]
    [InlineData("loop-state-1.json")]
    public void AStateOfEachVersionStillGoesOn(string name)
    {
        var problem = Heater.Tracking(intervals: 3).PenalizeMoves(U, 0.1).Measure(Y, 0.01).ModelNoise(X, 0.01).Prior(Gain, 1, 0.3);
        using Controller<Heater> controller = problem.Controller(), restored = problem.Controller();
        using Estimator<Heater> estimator = problem.Estimator(), restoredEstimator = problem.Estimator();
        static Signals<Heater> Readings(int step) => new() { [Y] = 0.1 + 0.03 * step, [U] = 0.1 };
        controller.Set(Target, 0.4);
        controller.SetBounds(X, 0, 0.45);
        controller.Forecast(Load, InputProfile.Steps([0, 2], [0, 0.1]));
        for (int step = 0; step < 5; step++)
            controller.Step(estimator.Step(Readings(step)));

        restored.Restore(Path.Combine(Checkout.Root, "tests", "ModelDsl.Tests", "Files", name), restoredEstimator);
        for (int step = 5; step < 9; step++)
        {
            double unbroken = controller.Step(estimator.Step(Readings(step)))[U];
            Assert.Equal(unbroken, restored.Step(restoredEstimator.Step(Readings(step)))[U], 1e-5);
        }
    }
}
