namespace ModelDsl.Tests.Inspection;

public partial class CheckerTests
{
    [Fact]
    public void ASoundModelPassesAtRandomPoints()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 200; trial++)
        {
            double Any() => trial % 2 == 0 ? 0.1 + 2 * random.NextDouble() : Math.Exp(-12 + 14 * random.NextDouble());
            var report = Derivatives.Check(
                new Kettle
                {
                    A = Any(),
                    Wall = [Any(), -Any()],
                    Z = -Any(),
                    Rate = Any(),
                    Theta1 = Any(),
                    Theta2 = Any(),
                    Time = Any(),
                }
            );
            Assert.True(report.Passed, $"Trial {trial}: {report}");
        }
    }

    [Fact]
    public void NarrowFeaturesAndLargeTermsRaiseNoAlarm()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 200; trial++)
        {
            var report = Derivatives.Check(
                new Awkward { T = 350 + Math.Exp(-12 * random.NextDouble()), C = Math.Exp(-25 * random.NextDouble()) }
            );
            Assert.True(report.Passed, $"Trial {trial}: {report}");
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(100)]
    public void AWrongSuppliedDerivativeIsNamed(double x)
    {
        Assert.True(Derivatives.Check(new Cube(3, 6) { X = x }).Passed);
        Assert.StartsWith("The derivative of Y by X is", Assert.Single(Derivatives.Check(new Cube(3.001, 6) { X = x }).Faults));
        Assert.StartsWith(
            "The second derivative of Y by X and X is",
            Assert.Single(Derivatives.Check(new Cube(3, 6.001) { X = x }).Faults)
        );
        Assert.Contains("is 0, but differences give", Derivatives.Check(new Cube(0, 0) { X = x }).ToString());
    }

    [Fact]
    public void EveryKindOfMemberIsComparedWithTheClass()
    {
        // The counter is the one thing here that the class and the generated code do not share.
        int calls = 0;
        var report = Derivatives.Check(new Owner { Parts = [new(new(_ => ++calls, _ => 0, _ => 0))] });
        Assert.Equal(
            ["Parts[0].Change[0]", "Parts[0].Change[1]", "Parts[0].Property", "Parts[0].Method", "Parts[0].Array[0]", "Parts[0].Array[1]"],
            report.Faults.Select(fault => fault.Split(' ')[0])
        );
        Assert.All(report.Faults, fault => Assert.Contains("in generated code, but the class computes", fault));
        Assert.True(Derivatives.Check(new Owner { Parts = [new(new(Math.Exp, Math.Exp, Math.Exp))] }).Passed);
    }

    [Fact]
    public void EdgesOfTheDomainAreReported()
    {
        Assert.Equal("Root is NaN.", Assert.Single(Derivatives.Check(new Edges { X = -1 }).Faults));
        Assert.Equal("The derivative of Root by X is Infinity.", Assert.Single(Derivatives.Check(new Edges { X = 0 }).Faults));
        Assert.Contains("not smooth here", Assert.Single(Derivatives.Check(new Edges { X = 2 }).Faults));
        Assert.Contains("not finite on both sides", Derivatives.Check(new Kettle { Rate = 0 }).ToString());
    }

    [Model]
    internal sealed partial class Cube(double slope, double curvature)
    {
        private readonly ExternalFunction cube = new(x => x * x * x, x => slope * x * x, x => curvature * x);

        [Parameter] public double X;

        [Output] public double Y => cube.Invoke(X);
    }

    [Model]
    internal sealed partial class Awkward
    {
        [Parameter] public double T, C, Width = 1e-3;

        [Output] public double Switch => Math.Log(C) + Smooth.Step(T - 350, Width) + T * T;
        [Output] public double Heating => 7.2e10 * Math.Exp(-8750 / T) * C + 1e5 * (300 - T);
        [Output] public double Offset => 1e6 + Math.Sin(T) - 1e6;
    }

    [Model]
    internal sealed partial class Edges
    {
        [Control] public double X;

        [Output] public double Root => Math.Sqrt(X);
        [Output] public double Kink => Math.Max(X, 2);
        [Output] public double Nothing => Math.Sin(X) * Math.Sin(X) + Math.Cos(X) * Math.Cos(X) - 1;
    }

    [Model]
    internal sealed partial class Owner
    {
        [Part(Length = 1)] public Secretive[] Parts = [];
    }

    internal sealed class Secretive(ExternalFunction function)
    {
        private readonly ExternalFunction function = function;

        [State] public double[] X = [1, 2];

        [Output] private double Property => function.Invoke(X[0]);
        [Derivative(nameof(X))] private double Change(int index) => function.Invoke(X[index]);
        [Output] private double Method() => function.Invoke(X[1]);
        [Output] private double[] Array() => [function.Invoke(X[0]), function.Invoke(X[1])];
    }
}
