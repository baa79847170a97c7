using System.Text;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis.CSharp;
using ModelDsl.Tool;

namespace ModelDsl.Tests.Modelica;

public sealed partial class RefusalTests
{
    /// <summary>The fault is in the second line.</summary>
    [Theory]
    [InlineData("model M Real x; equation\n x = ; end M;", "Syntax")]
    [InlineData("model M Real x = 1;\n end N;", "`end N` closes the class M")]
    [InlineData("model M\n /* Real x; end M;", "not closed")]
    [InlineData("model M Real x; equation\n x = y; end M;", "y is not declared")]
    [InlineData("model M\n Real x(strat = 1) = 1; end M;", "no attribute strat")]
    [InlineData("model M model A end A;\n A a(k = 1); end M;", "A has no k")]
    [InlineData("model M model A final parameter Real k = 1; end A;\n A a(k = 2); end M;", "final")]
    [InlineData("model M Real x = 1,\n y; end M;", "No equation is left to determine y")]
    [InlineData("model M Real x = 1; equation\n 2 * x = time; end M;", "one too many")]
    [InlineData("model M Real x[2] = {1, 2},\n y = x[3]; end M;", "index 3")]
    [InlineData("model M Real x[2]; equation\n x = {1, 2, 3}; end M;", "two sides differ")]
    [InlineData("model M Real x; equation\n x = time > 1; end M;", "a Boolean")]
    [InlineData("model M\n parameter Real a = b, b = a; end M;", "depends on itself")]
    [InlineData("model M\n parameter Real a; end M;", "a has no value")]
    [InlineData("model M parameter Real a = 1; equation\n assert(a < 0, \"Too large\"); end M;", "Too large")]
    [InlineData("model M Real x(start = 1, fixed = true); initial equation\n x = 2; equation der(x) = 1; end M;", "contradicts")]
    [InlineData("model M input Real u; Real x; equation\n x = der(u); end M;", "derivative of u")]
    [InlineData("model M Real x; equation\n x = delay(time, time, 1); end M;", "delay whose time varies")]
    [InlineData("model M equation when time > 1 then\n terminate(\"Done\"); end when; end M;", "terminate")]
    [InlineData("model M input Real u; Real x; equation der(x) = 1;\n when u > 1 then reinit(x, 0); end when; end M;", "reads an input")]
    [InlineData("model M\n Integer n; equation n = if time > 1 then pre(n) else 2; end M;", "its own pre()")]
    [InlineData("model M function f input Real x; output Real y;\n external \"C\"; end f; Real z = f(time); end M;", "external function f")]
    [InlineData("model M function f input Real x; output Real y;\n algorithm y := f(x); end f; Real z = f(time); end M;", "recursion")]
    [InlineData("model M Real x; algorithm x := time;\n while x > 1 loop x := x / 2; end while; end M;", "needs a counter")]
    [InlineData("model M connector C flow Real f;\n stream Real s; end C; C c; end M;", "omcompiler")]
    [InlineData("model M\n Modelica.Blocks.Sources.Sine sine; end M;", "openmodelica.org")]
    [InlineData("optimization M(finalTime(free = true)) Real x = time; constraint\n x(0.5) = 1; end M;", "free finalTime")]
    [InlineData("optimization M Real x = time; constraint\n x(2) = 1; end M;", "outside the horizon")]
    [InlineData("optimization M(\n objectve = 1) end M;", "no objectve")]
    [InlineData("\nmodel M M inner_; end M;", "contains or extends itself")]
    [InlineData("\nmodel M extends M; end M;", "contains or extends itself")]
    [InlineData("model M\n Real x[1000000000]; end M;", "100,000")]
    [InlineData("model M\n Real x = sum(fill(time, 90000, 90000, 90000)); end M;", "too large")]
    public void AFaultIsNamedWithItsFileAndLine(string source, string words)
    {
        string message = Refusal(source);
        Assert.StartsWith("M.mo(2): error: ", message);
        Assert.Contains(words, message);
    }

    [Theory]
    [InlineData("model M Real x = ", "(")]
    [InlineData("model M Real x = ", "if true then 1 else ")]
    [InlineData("model M Real x", "(a")]
    [InlineData("model M equation ", "if true then ")]
    [InlineData("", "package P ")]
    public void DeepNestingIsRefused(string start, string opening) =>
        Assert.Contains("nested more than 100 deep", Refusal(start + Repeated(opening, 500)));

    [Fact]
    public void AnEndlessSumIsRefused() => Assert.Contains("5,000", Refusal($"model M Real x = 1{Repeated("+1", 6000)}; end M;"));

    [Fact]
    public void AWrongNameIsAnsweredWithTheRightOnes() =>
        Assert.Contains("It has P.M, P.B.", Refusal("package P model M end M; block B end B; end P;"));

    /// <summary>Any other exception fails the test. <c>MODELDSL_PROPERTY_CASES</c> sets the number of seeds.</summary>
    [Theory]
    [InlineData("Plants.mo")]
    [InlineData("Tasks.mop")]
    public void AMutatedSourceIsRefusedOrBecomesCSharp(string file)
    {
        string package = Path.GetFileNameWithoutExtension(file);
        string text = Sources.Text(file);
        string[] tokens = [.. Tokens().Matches(text).Select(token => token.Value)];
        string[] models = [.. SnapshotTests.Classes.Cast<object[]>().Select(row => (string)row[0]).Where(tokens.Contains)];
        int cases = int.TryParse(Environment.GetEnvironmentVariable("MODELDSL_PROPERTY_CASES"), out int given) ? given : 100;
        int imported = 0;
        foreach (int seed in Enumerable.Range(0, cases))
        {
            var random = new Random(seed);
            string model = models[seed % models.Length];
            string mutated = Mutated(tokens, model, random);
            var failure = Record.Exception(() =>
            {
                string code = Sources.Import(mutated, $"{package}.{model}").Code;
                Assert.Empty(CSharpSyntaxTree.ParseText(code).GetDiagnostics());
                imported++;
            });
            Assert.True(failure is null or ImportException { At: not null }, $"Seed {seed}: {failure}");
        }
        Assert.InRange(imported, 1, cases - 1);
    }

    private static string Refusal(string source) => Assert.Throws<ImportException>(() => Sources.Import(source)).Message;

    private static string Repeated(string text, int count) => new StringBuilder().Insert(0, text, count).ToString();

    /// <summary>Most changes put a token in place of one of its kind, and in the model itself, so that they get past the parser.</summary>
    private static string Mutated(string[] tokens, string model, Random random)
    {
        string[] words = [.. tokens];
        var (first, last) = random.Next(4) == 0 ? (0, words.Length) : (Array.IndexOf(words, model), Array.LastIndexOf(words, model));
        int[] places = [.. Enumerable.Range(first, last - first).Where(i => !string.IsNullOrWhiteSpace(words[i]))];
        for (int changes = random.Next(1, 3); changes > 0; changes--)
        {
            int at = places[random.Next(places.Length)];
            string[] alike = [.. places.Select(i => tokens[i]).Where(other => KindOf(other) == KindOf(tokens[at]))];
            words[at] = random.Next(10) switch
            {
                0 => "",
                1 => $"{(char)random.Next(0x2030)}",
                2 => tokens[random.Next(tokens.Length)],
                3 => $"{random.GetItems(["der", "pre", "sum", "zeros", "sqrt", "-", "1 / "], 1)[0]}({tokens[at]})",
                4 => random.GetItems(["0", "-1", "1e308", "time", "true", "\"\"", "{}", "{1, 2}", "end", "0 / 0"], 1)[0],
                _ => alike[random.Next(alike.Length)],
            };
        }
        return string.Concat(words);
    }

    private static int KindOf(string token) =>
        char.IsDigit(token[0]) ? 0
        : char.IsLetter(token[0]) ? (token.Length < 3 ? 1 : 2)
        : "+-*/^<>".Contains(token[0], StringComparison.Ordinal) ? 3
        : 4;

    [GeneratedRegex(@"[0-9.]*[0-9]|\w+|\s+|.")]
    private static partial Regex Tokens();
}
