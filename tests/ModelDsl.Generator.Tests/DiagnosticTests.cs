using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Generator.Tests;

/// <summary>
/// In the sources, «n:code» marks where diagnostic n is expected. No other is allowed, from the generator or the compiler.
/// </summary>
public sealed partial class DiagnosticTests
{
    [Theory]
    [InlineData("[Model] class «1:M» { [Parameter] public double K; }")]
    [InlineData("class «1:Outer» { [Model] partial class M; }")]
    [InlineData("[Model] partial class «2:M»<T>;")]
    [InlineData("[Model] static partial class «2:M»;")]
    [InlineData("interface ILaw { double Of(); } [Model] partial class M(ILaw law) { [Output] double Y => «11:law.Of()»; }")]
    [InlineData("[Model] file partial class «2:M»;")]
    [InlineData("[Model] partial class «2:M» { int Vars; }")]
    [InlineData("[Model] partial class M { [Part] M? «3:Inner»; [Part] string «3:Text» = \"\"; [Part] List<M> «3:Many» = []; }")]
    [InlineData("class B { [Parameter] double k; } [Model] partial class M : B { [Parameter] double «3:k»; }")]
    [InlineData(
        "class P { [State] public double X; } [Model] partial class M { [Part] P A = new(), B = new(); "
            + "[Derivative(\"A.X\")] double DA => 1; [Derivative(\"B.X\")] double DB => 1; [Derivative(\"X\")] double «8:D» => 1; }"
    )]
    [InlineData(
        "[Model] partial class P { [Algebraic] public double Inlet; } [Model] partial class M { [Part] P Unit = new(); "
            + "[Residual] double Link => Unit.Inlet - 1; }"
    )]
    [InlineData(
        "[Model] partial class M { [Algebraic] double Z; [Residual] double R => Z; } class Program { object Use => M.Vars.Z.AtEnd; }"
    )]
    [InlineData(
        "[Model] partial class M { [State] public double «6:X»; [Output] double Y => «16:Environment.TickCount»; "
            + "} class Program { object Use => (M.Vars.X.AtEnd, M.Vars.Y, (ModelDsl.IModel)new M()); }"
    )]
    public void OfClasses(string source) => Expect(source);

    [Theory]
    [InlineData("[Reset(nameof(X), When = nameof(Gap))] double R => U;")]
    [InlineData("[Reset(nameof(X))] double «3:R» => 1;")]
    [InlineData("[Reset(nameof(U), When = nameof(X))] double «3:R» => 1;")]
    [InlineData("[Reset(nameof(X), When = nameof(D))] double «3:R» => 1;")]
    [InlineData("[Output] double Y => X - U; [Reset(nameof(X), When = nameof(Y))] double «3:R» => 1;")]
    [InlineData("[Reset(nameof(X), When = nameof(X))] double R => 1; [Reset(nameof(X), When = nameof(X))] double «3:Again» => 2;")]
    public void OfResets(string members) =>
        Expect(
            "[Model] partial class M { [State] double X; [Control] double U; [Derivative(nameof(X))] double D => U; "
                + $"[Output] double Gap => X - 1; {members} }}"
        );

    [Theory]
    [InlineData("«104:problem.SubjectTo(Vars.K <= 1)»; problem.Solve();")]
    [InlineData("«104:problem?.Horizon(1)»; new List<int>().ForEach(i => «104:problem.Horizon(i)»);")]
    [InlineData("if (problem is not null) «104:problem.Horizon(1).Minimize(Vars.K)»;")]
    [InlineData("var limit = Vars.K <= 1; «104:limit.Soft(1)»; «104:Solver.Ipopt.WithLimitedMemory()»;")]
    [InlineData("problem = problem.Horizon(1); _ = problem.Horizon(2); problem.Solve().EnsureOptimal();")]
    [InlineData("Action throws = () => problem.Horizon(-1); try { problem.Horizon(-1); } catch (ProblemException) { }")]
    public void OfCalls(string statements) =>
        Expect($"[Model] partial class M {{ [Parameter] double K; static void Use(Problem<M> problem) {{ {statements} }} }}");

    [Fact]
    public void AnEqualsSignInPlaceOfAnArrowIsNamed()
    {
        var error = Assert.Single(
            Compiler.Generate("[Model] partial class M { [State] double X; [Derivative(nameof(X))] double D = -X; }").Diagnostics
        );
        Assert.Contains("'D' is set once, with =", error.GetMessage(CultureInfo.InvariantCulture), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("[State] int «3:X»; [Derivative(nameof(X))] double D => X;")]
    [InlineData(
        "[Parameter] static double «3:K»; [Parameter] double «3:J» => 2; [Output] double «3:Y» { get; set; "
            + "} [Parameter, Control] double «3:U»;"
    )]
    [InlineData("[Output] double «3:F»(double x) => x; [Output] int «3:N» => 1; [Time] double[] «3:T» = [];")]
    [InlineData(
        "[Parameter] double[] «4:K» = null!; [Output] double «4:F»(int i) => i; [Parameter(Length = 2)] double «4:J»; "
            + "[Parameter(Length = -1)] double[] «4:L» = [];"
    )]
    [InlineData("[State] double[] X = new double[3]; [Derivative(nameof(X))] double «4:D» => 1;")]
    [InlineData("[State] double[] X = new double[3]; [Derivative(nameof(X))] double[] «4:D» => [1, 2];")]
    [InlineData(
        "[Parameter(«5:Min = 2», Max = 1)] double K; [Parameter(«5:Nominal = 0»)] double J; [Parameter(Min = 1, Max = 1)] double L;"
    )]
    [InlineData("[State] double «6:X»;")]
    [InlineData("[State] double X; [Derivative(nameof(X))] double A => 1; [Derivative(nameof(X))] double «7:B» => 2;")]
    [InlineData("[Parameter] double K; [Derivative(nameof(K))] double «8:D» => 1;")]
    [InlineData("[State] double X; [Algebraic] double Z; [Derivative(nameof(X))] double D => 1; [Residual] double «10:R» => X - 1;")]
    [InlineData("[State] double X; [Algebraic] double Z; [Derivative(nameof(X))] double D => Z; [Residual] double R => X - 1;")]
    [InlineData(
        "[State] double X; [Algebraic] double Z; [Control] double U; [Derivative(nameof(X))] double D => Z; "
            + "[Residual] double «23:R» => X - U;"
    )]
    [InlineData(
        "[State] double X; [Algebraic] double Z; [Derivative(nameof(X))] double D => Z; "
            + "[Residual] double «23:R» => Smooth.Abs(X, 0.1) - 1;"
    )]
    [InlineData("[Algebraic] double A, B; [Residual] double R => A - 1; [Residual] double «10:S» => «103:B > 0» ? A : 2 * A;")]
    [InlineData("[Algebraic] double A, B; [Residual] double R => A + B; [Residual] double S => A - 1;")]
    [InlineData(
        "[Control] double «102:U»; [Control] double[] «102:V» = [0, 0]; [Control] double W; [Output] double Y => V[0] + (W > 0 ? 1 : 2);"
    )]
    [InlineData(
        "const double Third = «101:1 / 3»; [Parameter] double K = «101:3 / 2»; "
            + "[Output(Length = 2)] double Y(int i) => «101:1 / 2» * K + «101:i / 2» * K + (double)(i / 2) + 4 / 2 * K + Third;"
    )]
    [InlineData("[Control] double U; [Parameter] double T; [Delayed(nameof(U), By = nameof(T))] double L;")]
    [InlineData("[State] double X; [Derivative(nameof(X))] double D => L; [Delayed(nameof(X))] double «3:L»;")]
    [InlineData("[Parameter] double K, T; [Delayed(nameof(K), By = nameof(T))] double «3:L»;")]
    [InlineData("[Time] double T; [Output] double Y => T; [Delayed(nameof(Y), By = nameof(T))] double «3:L»;")]
    [InlineData("[Parameter] double T; [Output] double[] Y => [T, T]; [Delayed(nameof(Y), By = nameof(T))] double «3:L»;")]
    [InlineData("[State] double X; [Next(nameof(X))] double N => X; [Derivative(nameof(X))] double «7:D» => X;")]
    [InlineData("[Parameter] double K; [Next(nameof(K))] double «8:N» => K;")]
    public void OfMembers(string members) => Expect($"[Model] partial class M {{ {members} }}");

    [Theory]
    [InlineData("return «12:mutable» + «12:Shared» + «12:Settable» + «12:other.Plain»;")]
    [InlineData(
        "«13:mutable» = 1; «13:X» += 1; «13:A[0]» = 2; «13:table[0]» = 3; Fill(A); return 0; "
            + "static void Fill(double[] a) { «13:a[1]» = 0; }"
    )]
    [InlineData("double F(double x) => x > 0 ? «14:F(x - 1)» : 0; return F(X);")]
    [InlineData("return «14:Y»;")]
    [InlineData("double x = X; «15:while» (x > 1) x /= 2; return x;")]
    [InlineData("double x = X; «15:for» (int i = 0; i < Count; i++) x += 2; return x;")]
    [InlineData("double x = X; «15:while» (true) { x /= 2; if (x < 1) return x; }")]
    [InlineData("«16:Console.WriteLine(X)»; return «16:Environment.TickCount» + «16:Native(X)»;")]
    [InlineData("return «17:A[2]» + «17:A[-1]» + «17:table[5]» + «17:A[^3]» + «17:A[1..4]»[0];")]
    [InlineData("return «18:unsized.Length» + new double[«18:Count»].Length + «18:unsized[Count]»;")]
    [InlineData("List<double> terms = []; if (Time > 0) «18:terms.Add(X)»; return terms.Sum();")]
    [InlineData("«11:try { return X; } finally { }»")]
    [InlineData("«11:goto end;» «11:end: return X;»")]
    [InlineData(
        "return «11:(float)X» + «11:Math.BitIncrement(X)» + «11:Math.Round(X, 2)» + «11:new Queue<double>()».Count + "
            + "«11:other.X» + «11:other.Fixed»;"
    )]
    [InlineData("«11:throw new NotImplementedException();»")]
    [InlineData("System.Diagnostics.Debug.Assert(X > 0); ArgumentOutOfRangeException.ThrowIfNegative(X); return X;")]
    [InlineData("return «103:X > 1» ? 1 : 0;")]
    [InlineData("return X switch { «103:< 300» => 0, _ => X };")]
    [InlineData("return «103:Math.Sign(X)» * 2.0;")]
    [InlineData("return «103:Math.Floor(X)»;")]
    [InlineData("return «103:X % 2»;")]
    [InlineData("if («103:X * X + 1 > 5») return X + 0.001; return X;")]
    [InlineData("return X > 0 ? Math.Sqrt(X) : 0;")]
    [InlineData("return X > 1e-9 ? Math.Sqrt(X) : 0;")]
    [InlineData("return «103:X > 1e-9» ? 1 + X : 0;")]
    [InlineData("\n#pragma warning disable MDSL103\nreturn X > 1 ? 1 : 0;")]
    [InlineData("return X > 2 ? Math.Pow(X - 2, 0.25) : 0;")]
    [InlineData("return Math.Sign(X - 1) * Math.Sqrt(Math.Abs(X - 1)) + (X > 3 ? 3 : X) + Math.Max(X, 0);")]
    [InlineData("return Math.Abs(X) < 1e-8 ? 1 : Math.Sin(X) / X;")]
    [InlineData("return (Time > 1 ? 1 : 0) + (A[0] > 1 ? X : 0);")]
    public void OfCode(string body) =>
        Expect(
            $$"""
            class Other { [Parameter] public double X; [Parameter] public double Fixed { get; init; } public double Plain; }

            [Model]
            partial class M
            {
                static double Shared;
                double mutable;
                double Settable { get; set; }
                int Count { get; init; }
                readonly double[] table = [1, 2], unsized;
                readonly Other other = new();
                [State] double X;
                [Time] double Time;
                [Parameter] double[] A = [1, 2];

                M(double[] values) => unsized = values;

                [System.Runtime.InteropServices.DllImport("m")] static extern double Native(double x);
                [Derivative(nameof(X))] double D => 1;
                [Output] double Y { get { {{body}} } }
            }
            """
        );

    [Fact]
    public void AJumpAtAFreeParameterIsReportedUnlessItIsAJumpInTime() =>
        Expect(
            """
            [Model]
            partial class Valve
            {
                [State] double X;
                [Time] double Time;
                [Parameter] double Opens;
                [Parameter(Free = true)] double Closes;
                [Derivative(nameof(X))] double Flow => (Time < Closes ? 1 : 0) + («103:Opens < Closes» ? 1 : 0);
            }
            """
        );

    [Fact]
    public void MessagesNameWhatIsInvolved()
    {
        string[] messages = Expect(
            """
            [Model]
            partial class Pendulum
            {
                [State] double X, Y;
                [Algebraic] double Tension;
                [Derivative(nameof(X))] double DX => Y;
                [Derivative(nameof(Y))] double DY => X;
                [Residual] double «10:Rod» => X * X + Y * Y - 1;
            }

            [Model]
            partial class «9:Rod»
            {
                [Algebraic] double[] T = new double[3];
                [Residual(Length = 2)] double Balance(int cell) => «17:T[cell + 2]»;
            }
            """
        );
        Assert.Contains(messages, message =>
            message.StartsWith(
                "No residual is left to determine 'Tension', because 'Rod' contains no unknown, with the states 'X', 'Y'.",
                StringComparison.Ordinal
            )
        );
        Assert.Contains(messages, message =>
            message.Contains("2 residuals ('Balance[0]', 'Balance[1]') but 3 unknowns ('T[0]', 'T[1]', 'T[2]')", StringComparison.Ordinal)
        );
        Assert.Contains(messages, message =>
            message.StartsWith("Index 3 is outside the 3 elements of 'T' in 'Balance[1]'.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void CodeThatDoesNotCompileNeverFailsTheGenerator()
    {
        // An editor shows the generator files that are cut short or have a piece missing.
        HashSet<string> failures = [];
        foreach (
            string feature in new[]
            {
                "Objects",
                "Parts",
                "LocalArrays",
                "Switches",
                "Constants",
                "Helpers",
                "Queries",
                "Loops",
                "Functions",
            }
        )
        {
            string source = FeatureTests.Source(feature);
            for (
                int cut = source.IndexOf("[Model]", StringComparison.Ordinal);
                cut < source.Length - 9;
                cut += Environment.GetEnvironmentVariable(RandomModelTests.LongRun) is null ? 101 : 1
            )
            {
                foreach (string damaged in new[] { source[..cut], source.Remove(cut, 9) })
                    failures.UnionWith(
                        Compiler
                            .Generate(damaged)
                            .Diagnostics.Where(diagnostic => diagnostic.Id is "MDSL020" or "CS8785")
                            .Select(diagnostic => diagnostic.GetMessage(CultureInfo.InvariantCulture))
                    );
            }
        }

        Assert.True(failures.Count == 0, string.Join("\n", failures));
    }

    [Fact]
    public void EveryDiagnosticIsDocumented()
    {
        string page = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "diagnostics.md"));
        var faults = typeof(ModelGenerator)
            .Assembly.GetTypes()
            .Single(type => type.Name == "Faults")
            .GetFields(BindingFlags.Public | BindingFlags.Static)
            .Select(field => (DiagnosticDescriptor)field.GetValue(null)!);
        Assert.Equal(
            faults.Select(fault => $"## {fault.Id}: {fault.Title}"),
            page.Split('\n').Where(line => line.StartsWith("## MDSL", StringComparison.Ordinal))
        );
    }

    /// <summary>Checks a marked source, and returns the messages.</summary>
    internal static string[] Expect(string marked)
    {
        List<string> expected = [];
        int removed = 0;
        string source = Mark()
            .Replace(marked, mark =>
            {
                string code = mark.Groups[2].Value;
                expected.Add($"MDSL{int.Parse(mark.Groups[1].Value, CultureInfo.InvariantCulture):000} {code} at {mark.Index - removed}");
                removed += mark.Length - code.Length;
                return code;
            });

        var generated = Compiler.Generate(source);
        var actual = generated
            .Diagnostics.Concat(source.Contains("Problem", StringComparison.Ordinal) ? Compiler.Analyze(generated.Output) : [])
            .Where(diagnostic => !diagnostic.IsSuppressed)
            .Select(diagnostic => (diagnostic.Id, Span: diagnostic.Location.SourceSpan))
            .Select(found => $"{found.Id} {source[found.Span.Start..found.Span.End]} at {found.Span.Start}");
        Assert.Equal(string.Join("\n", expected.Order()), string.Join("\n", actual.Order()));
        Assert.Empty(Compiler.Complaints(generated.Output.GetDiagnostics()));
        return [.. generated.Diagnostics.Select(diagnostic => diagnostic.GetMessage(CultureInfo.InvariantCulture))];
    }

    [GeneratedRegex(@"«(\d+):(.*?)»")]
    private static partial Regex Mark();
}
