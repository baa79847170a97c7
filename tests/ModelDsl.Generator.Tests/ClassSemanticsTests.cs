using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>Code whose meaning rests on fine points of C#. The kernel must give what the class does.</summary>
public sealed class ClassSemanticsTests
{
    private const string Helpers = """
        #define CHOSEN
        using System.Diagnostics;
        using System.Numerics;

        interface ITally { double Sum { get; set; } void Add(double x); }
        struct Tally : ITally
        {
            public double Sum { get; set; }
            public void Add(double x) { var before = this; Sum += x; Sum += before.Sum; }
        }

        static partial class Helpers
        {
            public static double ByValue<T>(T tally, double x) where T : ITally { tally.Add(x); tally.Sum *= x; return tally.Sum; }
            public static void ByReference<T>(ref T tally, double x) where T : ITally => tally.Add(x);
            public static double Boxed<T>(T tally, double x) where T : ITally { ITally b = tally; b.Add(x); return b.Sum - tally.Sum; }
            public static T Mean<T>(T a, T b) where T : INumber<T> { a += T.One; return (a > b ? -a : a * b) / T.CreateChecked(2); }
            [Conditional("NEVER")] public static void Never(ref double x) => x = 0;
            [Conditional("NEVER"), Conditional("CHOSEN")] public static void Chosen(ref double x) => x *= x;
            public static double Hooked(double x) { Hook(x); return x; }
            static partial void Hook(double x);
        }
        """;

    [Theory]
    [InlineData("return Helpers.ByValue(new Tally(), X);")]
    [InlineData("var tally = new Tally(); Helpers.ByReference(ref tally, X); Helpers.ByValue(tally, X); return tally.Sum;")]
    [InlineData("ITally first = new Tally(), second = first; second.Sum = X; first.Add(X); return second.Sum;")]
    [InlineData("return Helpers.Boxed(new Tally { Sum = 1 }, X);")]
    [InlineData("return Helpers.Mean(X, 3) + Helpers.Mean(X, 1);")]
    [InlineData("double x = X; Helpers.Never(ref x); Helpers.Chosen(ref x); return Helpers.Hooked(x);")]
    public void TheKernelAgreesWithTheClass(string body)
    {
        string source = $"{Helpers} [Model] partial class M {{ [Parameter] double X = 1.4; [Output] double Y() {{ {body} }} }}";
        Assert.Empty(Derivatives.Check((IModel)Compiler.Generate(source).Load().CreateInstance("M")!).Faults);
    }
}
