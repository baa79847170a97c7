using ModelDsl.CompilerServices;
using ModelDsl.Tests.Uncertainty;
using static ModelDsl.Tests.Measuring.Rig.Vars;
using static ModelDsl.Tests.Uncertainty.ScenarioTables;

namespace ModelDsl.Tests.Measuring;

public class ListedMeasurementTests
{
    private const double Missing = double.NaN;

    [Fact]
    public void SequencesAreReadOnceAsAFileIs()
    {
        double[] times = [2, 0, 2], values = [5, Missing, 6];
        var measurements = Measurements.Of(times, (Y1, values), (U, [3, 1, Missing]), (Feed, [Missing, 4, 4]));
        times[0] = values[0] = 9;
        Assert.Equal("1: Y1(2)=5 Y1(2)=6 U[0 2]=[1 3] Feed=4", measurements.Describe(new Rig()));
        Assert.Equal(
            "The times, index 2: too late.",
            measurements.Bind(ModelDescriptor.Of(new Rig()))[0].Observations[1].TimeError("too late.").Message
        );
    }

    [Fact]
    public void ARefusalNamesTheQuantityAndTheIndex()
    {
        AssertRefused(() => Measurements.Of([0, -1], (Y1, [1, 2])), "The times, index 1", "not negative");
        AssertRefused(() => Measurements.Of([Missing], (Y1, [1])), "The times, index 0", "finite");
        AssertRefused(() => Measurements.Of([0, 1], (Y1, [1, double.PositiveInfinity])), "Y1, index 1", "not a finite number");
        AssertRefused(() => Measurements.Of([0, 1], (Y1, [1])), "Y1, index 1", "fewer values than the 2 times");
        AssertRefused(() => Measurements.Of([0, 1], (Y1, Enumerable.InfiniteSequence(0.0, 1))), "Y1, index 2", "more values");
        AssertRefused(() => Measurements.Of([1, 1], (Y1, [1, 2]), (U, [3, 4])), "U, index 1", "index 0 has 3");
        AssertRefused(() => Measurements.Of([0, 1], (Y1, [1, 2]), (Feed, [3, 4])), "Feed, index 1", "index 0 has 3");
        AssertRefused(() => Measurements.Of([0], (Y1, [Missing])), "Y1, index 0", "no row has a measured value");
    }

    [Fact]
    public void MalformedColumnsAreRefused()
    {
        AssertRefused(() => Measurements.Of<Rig>([0]), "no measured quantity");
        AssertRefused(() => Measurements.Of([0], (U, [1])), "no measured quantity");
        AssertRefused(() => Measurements.Of([], (Y1, [])), "no times");
        AssertRefused(() => Measurements.Of([0], (Y1, [1]), (Y1, [2])), "Y1 twice");
        AssertRefused(() => Measurements.Of([0], (K, [1])), "K is a free parameter");
        AssertRefused(() => Measurements.Of([0], (Clock, [1])), "Clock is the time");
        AssertRefused(() => Measurements.Of(null!, (Y1, [1])), "times", "null");
        AssertRefused(() => Measurements.Of<Rig>([0], (Y1, null!)), "Y1", "null");
        AssertRefused(() => Measurements.Of<Rig>([0], (null!, [1])), "column 0", "null");
    }

    [Fact]
    public void AnotherModelIsRefused() =>
        AssertRefused(() => Measurements.Of([0], (Y1, [1])).Describe(new Plant()), "are for Rig", "is Plant");
}
