using System.Globalization;
using System.Reflection;
using ModelDsl.CompilerServices;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>Points at which derivative code is easily NaN or wrong, in scalar and vector code.</summary>
public sealed class PitfallTests
{
    private const string Source = """
        [Model]
        public partial class Pitfalls
        {
            readonly double[] c = [3, 5, 7, 11];
            readonly double order = 2;
            readonly Table1D zeros = new([0, 1, 2], [0, 0, 0]);
            readonly Table2D zeros2 = new([0, 1], [0, 1], new double[2, 2]);

            [Control] public double X;
            [Parameter] public double Exponent = 2.2;
            [Parameter] public double Y;

            [Output] public double Guarded => X > 0 ? Math.Sqrt(X) : 0;
            [Output] public double GuardedInside => Math.Sqrt(Math.Max(X, 0));
            [Output] public double GuardedPower => Math.Pow(X > 0 ? X : 0, 1.5) + X;
            [Output] public double GuardedQuotient => X == 0 ? 1 : Math.Sin(X) / X;
            [Output] public double Series => Enumerable.Range(0, 4).Sum(k => c[k] * Math.Pow(X, k));
            [Output] public double Square => Math.Pow(X, 2);
            [Output] public double SquareByField => Math.Pow(X, order);
            [Output] public double Fractional => Math.Pow(X, 1.875);
            [Output] public double ByParameter => Math.Pow(X, Exponent);
            [Output] public double Logistic => 1 / (1 + Math.Exp(-50 * (X - 20)));
            [Output] public double Scaled => 3 / (2 + c[0] * Math.Exp(-50 * (X - 20)) * (1 + X));
            [Output] public double Gompertz => Math.Exp(-Math.Exp(1000 - X));
            [Output] public double Pulse => 1 / Math.Pow(Math.Cosh(X - 1000), 2);
            [Output] public double SmoothStep => Smooth.Step(X - 20, 0.02);
            [Output] public double StepOfOverflow => Smooth.Step(-Math.Exp(1000 - X), 1);
            [Output] public double[] BesideOverflow => [Math.Exp(1000 - X), 1 / Math.Exp(1000 - X)];
            [Output] public double Table => zeros.At(X) + zeros2.At(X, X);
            [Output] public double Half => 1 / 2 * X;
            [Output] public double Norm => Math.Sqrt(X * X + Y * Y);
            [Output] public double[] Pair => [Math.Sqrt(X) * Math.Log(X), X * X * X];
        }
        """;

    private static readonly Lazy<Assembly> Compiled = new(() => Compiler.Generate(Source).Load());

    private static IModel Model => (IModel)Compiled.Value.CreateInstance("Pitfalls")!;

    [Theory]
    [InlineData("Guarded", -1, 0, 0, 0)]
    [InlineData("Guarded", 4, 2, 0.25, -1.0 / 32)]
    [InlineData("GuardedInside", -1, 0, 0, 0)]
    [InlineData("GuardedInside", 0, 0, 0, 0)]
    [InlineData("GuardedPower", -1, -1, 1, 0)]
    [InlineData("GuardedQuotient", 0, 1, 0, 0)]
    [InlineData("Series", 0, 3, 5, 14)]
    [InlineData("Square", -1, 1, -2, 2)]
    [InlineData("Square", 0, 0, 0, 2)]
    [InlineData("SquareByField", -1, 1, -2, 2)]
    [InlineData("SquareByField", 0, 0, 0, 2)]
    [InlineData("SquareByField", 1e-200, 0, 2e-200, 2)]
    [InlineData("Fractional", 0, 0, 0, double.PositiveInfinity)]
    [InlineData("ByParameter", 0, 0, 0, 0)]
    [InlineData("Logistic", 0, 0, 0, 0)]
    [InlineData("Logistic", 5.82, 0, 0, 0)]
    [InlineData("Logistic", 10, 0, 0, 0)]
    [InlineData("Logistic", 20, 0.5, 12.5, 0)]
    [InlineData("Logistic", 40, 1, 0, 0)]
    [InlineData("Scaled", 0, 0, 0, 0)]
    [InlineData("Gompertz", 0, 0, 0, 0)]
    [InlineData("Pulse", 0, 0, 0, 0)]
    [InlineData("SmoothStep", 0, 0, 0, 0)]
    [InlineData("StepOfOverflow", 0, 0, 0, 0)]
    [InlineData("BesideOverflow[1]", 0, 0, 0, 0)]
    [InlineData("Table", 0.3, 0, 0, 0)]
    [InlineData("Table", -7, 0, 0, 0)]
    [InlineData("Half", 3, 0, 0, 0)]
    [InlineData("Pair[1]", -1, -1, 3, -6)]
    public void HasTheRightValueSlopeAndCurvature(string output, double x, double value, double slope, double curvature)
    {
        foreach (int width in KernelRun.Widths)
        {
            var (values, slopes, curvatures) = At(output, x, width);
            Assert.All(values, actual => Assert.Equal(value, actual, 1e-12));
            Assert.All(slopes, actual => Assert.Equal(slope, actual, 1e-12));
            Assert.All(curvatures, actual => Assert.Equal(curvature, actual, 1e-12));
        }
    }

    [Fact]
    public void ADerivativeThatDoesNotExistIsNaNAndItsOperationIsNamed()
    {
        Assert.All(KernelRun.Widths.SelectMany(width => At("Norm", 0, width).Slopes), slope => Assert.True(double.IsNaN(slope)));
        Assert.Equal("Math.Sqrt(X * X + Y * Y)", Model.Descriptor.Quantities.Single(quantity => quantity.Name == "Norm").Hazards);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    [InlineData("tr-TR")]
    public void TheCultureDoesNotChangeTheSource(string name)
    {
        string expected = Compiler.Generate(Source).Source;
        var original = CultureInfo.CurrentCulture;

        // The separators are set here too, since a machine without ICU knows no culture's.
        var culture = (CultureInfo)
            (
                CultureInfo.GetCultures(CultureTypes.SpecificCultures).FirstOrDefault(known => known.Name == name)
                ?? CultureInfo.InvariantCulture
            ).Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (",", "\u2212");
        CultureInfo.CurrentCulture = culture;
        try
        {
            Assert.Equal(expected, Compiler.Generate(Source).Source);
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }

    [Fact]
    public void AnInnerSumIsShared()
    {
        var generated = Compiler.Generate(
            """
            [Model]
            public partial class Dense
            {
                const int N = 500;
                [Parameter(Free = true, Length = N)] public double[] X = new double[N];

                [Output] public double Sum
                {
                    get
                    {
                        double outer = 0;
                        for (int i = 0; i < N; i++)
                        {
                            double inner = 0;
                            for (int j = 0; j < N; j++) inner += Math.Cos(X[j]);
                            outer += Math.Pow(inner + i * X[i], 2);
                        }

                        return outer;
                    }
                }
            }
            """
        );
        var shape = Agreement.Check(generated, widths: [1]).Single().Kernels[1];
        Assert.Equal(500 * 501 / 2, shape.HessianRows.Length);
        Assert.InRange(shape.ParameterOperations + shape.HessianOperations, 1, 6 * shape.HessianRows.Length);
    }

    // The last lane is at x and the others are elsewhere. Each derivative is taken from every method that gives it.
    private static (double[] Values, double[] Slopes, double[] Curvatures) At(string output, double x, int width)
    {
        const int X = 1;
        var model = Model;
        var row = model.Descriptor.Quantities.Single(quantity => quantity.Name == output);
        var shape = model.Descriptor.Kernels[row.Kernel];
        double[] inputs = model.Descriptor.Inputs(model);
        Probe Probe(double at) =>
            new(
                [0, at, .. inputs[2..]],
                [.. Enumerable.Range(0, shape.Rows).Select(i => i == row.Row ? 1.0 : 0)],
                [.. inputs.Select((_, slot) => slot == X ? 1.0 : 0)]
            );
        var run = KernelRun.Of(model, row.Kernel, [.. Enumerable.Range(1, width).Select(lane => Probe(lane == width ? x : lane))])[^1];
        double slope = Enumerable.Sum(run.Jacobian.Where((_, entry) => shape.JacobianRows[entry] == row.Row));
        return (
            [run.Values[row.Row], run.JacobianValues[row.Row]],
            [slope, run.Forward[row.Row], run.Reverse[X]],
            [Enumerable.Sum(run.Hessian), run.ForwardOverReverse[X]]
        );
    }
}
