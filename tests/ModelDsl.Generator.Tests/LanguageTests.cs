using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>Corners of C# in which a reader of code easily differs from the compiler.</summary>
public sealed class LanguageTests
{
    [Theory]
    [InlineData("static readonly double Start = 2; [Control] double[] U = [Start, Start]; [Output] double F => U[0] * U[1] * Start;")]
    [InlineData(
        "static double[] Slow() { double s = 0; for (int i = 0; i < 5_000_000; i++) s += 1e-7; return [s]; "
            + "} static readonly double[] C = Slow(); [Output] double F => C[0] * X;"
    )]
    [InlineData("readonly double[] c; public M() { c = new double[2]; c[1] = 3; } [Output] double F => c.Sum() * X;")]
    [InlineData("readonly int n = 2; public M() => n = 3; [Output] double F => n * X + Math.Pow(X, n) + new[] { X, Y, X * X, X * Y }[n];")]
    [InlineData(
        "interface ILaw { double At(double x); } class Linear(double k) : ILaw { public double At(double x) => k * x; "
            + "} readonly ILaw law = new Linear(3); [Output] double F => law.At(X * Y);"
    )]
    [InlineData(
        "internal class A { public virtual double At(double x) => x; } internal class B : A { public readonly double K = 2; "
            + "public override double At(double x) => K * x * x; } readonly A a = new B(); [Output] double F => a.At(X);"
    )]
    [InlineData("static readonly Func<double, double> Square = x => x * x; [Output] double F => Square(X) * Square(Y);")]
    [InlineData(
        "readonly (double A, int N)[] terms = [(2, 1), (3, 2)]; [Output] double F { get { double s = 0; "
            + "foreach (var (a, n) in terms) s += a * Math.Pow(X, n); return s; } }"
    )]
    [InlineData("readonly double[][] k = [[1, 2], [3]]; [Output] double F => k.Sum(row => row.Sum() * X) + k[1][0] * Y;")]
    [InlineData(
        "enum Mode { A, B } Mode Kind { get; init; } = Mode.B; readonly float gain = 0.1f; "
            + "[Output] double F => Kind switch { Mode.A => X, Mode.B => gain * Y * Y, _ => 0 };"
    )]
    [InlineData(
        "readonly Table1D[] Values = [new Table1D([0, 1, 2], [1, 3, 2])]; Table1D Jacobian = new([0, 1], [1, 2]); "
            + "[Output] double F => Values[0].At(X) * Jacobian.At(Y);"
    )]
    [InlineData(
        "double this[int i] => i == 0 ? X : Y; double Lazy { get => field * X; } = 2; [Output] double F => this[0] * this[1] * Lazy;"
    )]
    [InlineData(
        "[Output] double F { get { var l = new List<double> { X }; for (int i = 0; i < 2; i++) l.Add(l[^1] * Y); "
            + "l.AddRange(l.Take(1).ToArray()); return l.Sum() / l.Count; } }"
    )]
    [InlineData(
        "[Output] double F { get { double k = X; var q = Enumerable.Range(1, 2).Select(i => i * k); k *= Y; "
            + "return q.Append(X).Prepend(Y).Aggregate((a, b) => a * b); } }"
    )]
    [InlineData(
        "[Output] double F { get { var f = new Func<double>[2]; for (int i = 0; i < 2; i++) { double c = X * i + Y; "
            + "f[i] = () => c; } return f[0]() * f[1](); } }"
    )]
    [InlineData("[Output] double F { get { Func<double, double> f = X > 0 ? Math.Sin : x => x * Y; return f(X); } }")]
    [InlineData("[Output] double F { get { double a = X; return a + (a = Y) * a++ - --a; } }")]
    [InlineData(
        "[Output] double F { get { double[] a = [X, Y], b = a, c = a[..]; int i = 0; b[i++] *= Y; a[i] += a[--i]; "
            + "Array.Copy(a, c, 1); return a[0] * b[1] + c[0] * c[1]; } }"
    )]
    [InlineData(
        "struct P { public double V; public void Twice() => V *= 2; } static void Set(out P p, double v) => p.V = v; "
            + "[Output] double F { get { Set(out var p, X); P q = p; q.Twice(); P[] r = [q]; r[0].Twice(); return p.V * q.V * r[0].V; "
            + "} }"
    )]
    [InlineData(
        "record R(double A, double B) { public double C { get; } = A * B; "
            + "} [Output] double F => new R(X, Y) with { A = Y } is var r ? r.A * r.C : 0;"
    )]
    [InlineData(
        "[Output] double F => (X > 0, Y > 0) switch { (true, true) => X * Y, (false, _) => X * X, _ => Y } + ((1, X > 0) == (1, "
            + "true) ? X : Y);"
    )]
    [InlineData(
        "[Output] double F { get { int n = 0; double s = 0; foreach (double v in new[] { X, Y }) if (v > 0) { n++; s += v * v; "
            + "} return n == 0 ? 0 : s / n; } }"
    )]
    [InlineData(
        "[Output] double F { get { for (int i = 0; i < 2; i++) for (int j = 0; j < 2; j++) { if (X > i + j) continue; "
            + "if (Y > j) break; if (X < -i) return X * j + Y * Y * i; } return X * Y; } }"
    )]
    public void KernelsAgreeWithTheClass(string members) =>
        Agreement.Check(
            Compiler.Generate($"[Model] partial class M {{ [Time] double X; [Parameter(Free = true)] double Y; {members} }}"),
            widths: [4, 4, 4]
        );

    [Theory]
    [InlineData(
        "static class E { extension(double x) { public double Squared => x * x; public double Times(double y) => x * y; "
            + "} } [Model] partial class M { [Control] double X; [Output] double F => X.Squared.Times(X); }"
    )]
    [InlineData("class B<T> { [Control] public double X; [Output] public double F => X * X; } [Model] partial class M : B<int>;")]
    [InlineData(
        "[Model] partial class M { [Control] double x; [Output] double F => x * x; "
            + "} [Model] partial class m { [Control] double X; [Output] double F => X; }"
    )]
    [InlineData(
        "[Model] partial class M { [State(Length = 0)] double[] X = []; [Derivative(nameof(X))] double D(int i) => X[i]; "
            + "[Output(Length = 0)] double F(int i) => 1; }"
    )]
    [InlineData(
        "[Model] partial class M { [Control] public partial double X { get; set; } public partial double X { get => field; "
            + "set => field = value; } [Output] double F => G(); private partial double G(); private partial double G() => X * X; }"
    )]
    public void DeclarationsOfEveryKindAreRead(string source) => Agreement.Check(Compiler.Generate(source), widths: [2]);
}
